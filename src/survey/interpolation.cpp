#include "survey/interpolation.hpp"

#include <cmath>

#include "core/numbers.hpp"

namespace anisofwi {
namespace {

constexpr int radius = 4;
constexpr double kaiser_shape = 6.31;

/// The Bessel function I0 by its series. std::cyl_bessel_i takes twenty times as long, for every receiver.
double bessel_i0(double x) {
  double term = 1.0;
  double sum = 1.0;
  for (int k = 1; k <= 16; ++k) sum += term *= square(0.5 * x / k);
  return sum;
}

}  // namespace

Interpolation windowed_sinc(double position) {
  const double nearest = std::round(position);
  if (std::abs(position - nearest) < 1e-6) return {static_cast<int>(nearest), {1.0}};

  Interpolation result{static_cast<int>(std::floor(position)) - radius + 1, {}};
  const double window_peak = bessel_i0(kaiser_shape);
  for (int k = 0; k < 2 * radius; ++k) {
    const double distance = result.first + k - position;
    const double window = bessel_i0(kaiser_shape * std::sqrt(1.0 - square(distance / radius))) / window_peak;
    result.weights.push_back(window * std::sin(pi * distance) / (pi * distance));
  }
  return result;
}

Interpolation mirrored_sinc(double position, double mirror, double sign) {
  Interpolation sinc = windowed_sinc(position);
  if (sinc.first > 0) return sinc;
  Interpolation folded{0, std::vector<double>(product(2, radius))};
  for (int k = 0; k < count_of(sinc.weights); ++k) {
    const int node = sinc.first + k;
    if (node == mirror && sign < 0.0) continue;  // An odd field is zero there.
    const bool imaged = node < mirror;
    folded.weights[imaged ? std::lround(2.0 * mirror - node) : node] += (imaged ? sign : 1.0) * sinc.weights[k];
  }
  return folded;
}

Interpolation one_sided_interpolation(double position) {
  Interpolation sinc = windowed_sinc(position);
  if (sinc.first >= 0) return sinc;
  const int count = position < 1.5 ? 5 : 6;
  Interpolation lagrange{0, std::vector<double>(count, 1.0)};
  for (int node = 0; node < count; ++node) {
    for (int other = 0; other < count; ++other) {
      if (other != node) lagrange.weights[node] *= (position - other) / (node - other);
    }
  }
  return lagrange;
}

}  // namespace anisofwi
