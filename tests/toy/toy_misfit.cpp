// A whole misfit in one file: Cauchy's, Σ ½·c²·ln(1 + r²/c²), with c a share of the largest observed value.
#include <cmath>

#include "misfit/misfit.hpp"

namespace anisofwi {
namespace {

double cauchy_misfit(const ShotPair& pair, const Settings& settings) {
  const double width = settings.number("width") * largest_magnitude(pair.observed);
  double sum = 0.0;
  for (std::size_t i = 0; i < pair.predicted.size(); ++i) {
    const double residual = pair.predicted[i] - pair.observed[i];
    sum += 0.5 * width * width * std::log1p(std::pow(residual / width, 2));
    pair.predicted[i] = sample_weight(pair) * residual / (1.0 + std::pow(residual / width, 2));
  }
  return sample_weight(pair) * sum;
}

Misfit cauchy() {
  return {.name = "cauchy", .measure = cauchy_misfit, .keys = {{"width", type::positive(), 0.1, "The share c."}}};
}

const bool cauchy_is_registered = misfit_registry().add(cauchy());

}  // namespace
}  // namespace anisofwi
