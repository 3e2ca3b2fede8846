#include "inversion/fit/spectral_misfits.hpp"

#include <algorithm>

#include "inversion/fit/trace_misfits.hpp"

namespace anisofwi {
namespace {

using Value = std::complex<double>;

/// One shot's misfit. It leaves −∂misfit/∂predicted in `descent`.
double spectral_shot_misfit(const Misfit& misfit, std::span<const Value> observed, std::span<const Value> residual,
                            std::span<Value> descent) {
  std::vector<double> sizes(observed.size());
  std::ranges::transform(observed, sizes.begin(), [](Value value) { return std::abs(value); });
  const double typical = median_of_live(sizes);
  const double threshold = misfit.threshold * typical;
  double sum = 0.0;
  for (std::size_t i = 0; i < observed.size(); ++i) {
    if (misfit.kind == MisfitKind::huber) {
      const double size = std::abs(residual[i]);
      const double clipped = std::min(size, threshold);
      sum += clipped * (size - 0.5 * clipped);
      descent[i] = size > 0.0 ? clipped / size * residual[i] : 0.0;
    } else if (sizes[i] > 0.0) {  // Normalised, a single value is its phase: the misfit is 1 − cos of the difference.
      const Value predicted = observed[i] - residual[i];
      const double size = std::hypot(std::abs(predicted), 1e-12 * typical);
      const double cosine = (std::conj(predicted / size) * observed[i]).real() / sizes[i];
      sum += 1.0 - cosine;
      descent[i] = (observed[i] / sizes[i] - cosine * predicted / size) / size;
    }
  }
  return sum;
}

double custom_shot_misfit(const MisfitFunction& measure, int shot, double frequency, std::span<const Value> observed,
                          std::span<const Value> residual, std::span<Value> descent) {
  std::ranges::transform(observed, residual, descent.begin(), std::minus<>());
  const std::size_t size = 2 * observed.size();
  const double value = measure({shot,
                                {observed.size(), 2},
                                0.0,
                                frequency,
                                {reinterpret_cast<double*>(descent.data()), size},
                                {reinterpret_cast<const double*>(observed.data()), size}});
  for (Value& derivative : descent) derivative = -derivative;
  return value;
}

/// A change δ of the prediction y changes the best factor on it by (δᴴ·r − yᴴ·δ) / ‖y‖².
void add_change_of_wavelet(std::span<const Value> observed, std::span<const Value> residual, std::span<Value> descent) {
  Value along;
  double energy = 0.0;
  for (std::size_t i = 0; i < observed.size(); ++i) {
    along += std::conj(descent[i]) * (observed[i] - residual[i]);
    energy += std::norm(observed[i] - residual[i]);
  }
  for (std::size_t i = 0; energy > 0.0 && i < observed.size(); ++i)
    descent[i] += (along * residual[i] - std::conj(along) * (observed[i] - residual[i])) / energy;
}

}  // namespace

double measure_spectral_misfit(const Misfit& misfit, double frequency, WaveletEstimate estimate,
                               std::span<const std::size_t> first_trace, std::span<const Value> observed,
                               std::span<Value> residual) {
  double sum = 0.0;
  if (misfit.kind == MisfitKind::least_squares) {
    for (const Value value : residual) sum += std::norm(value);
    return 0.5 * sum;
  }
  std::vector<Value> descent(residual.size());
  for (std::size_t shot = 0; shot + 1 < first_trace.size(); ++shot) {
    const auto part = [&](auto all) { return all.first(first_trace[shot + 1]).subspan(first_trace[shot]); };
    sum += misfit.custom != nullptr
               ? custom_shot_misfit(*misfit.custom, static_cast<int>(shot), frequency, part(observed), part(residual),
                                    part(std::span(descent)))
               : spectral_shot_misfit(misfit, part(observed), part(residual), part(std::span(descent)));
    if (estimate == WaveletEstimate::per_shot)
      add_change_of_wavelet(part(observed), part(residual), part(std::span(descent)));
  }
  if (estimate == WaveletEstimate::common) add_change_of_wavelet(observed, residual, descent);
  std::ranges::copy(descent, residual.begin());
  return sum;
}

}  // namespace anisofwi
