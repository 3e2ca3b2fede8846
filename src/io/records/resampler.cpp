#include "io/records/resampler.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace anisofwi {

bool same_step(double a, double b) {
  return std::abs(a - b) <= 1e-6 * a;
}

Resampler::Resampler(const TimeAxis& from, const TimeAxis& to) : firsts_(to.samples) {
  const double shift = (to.start - from.start) / from.step;
  const double ratio = same_step(from.step, to.step) ? 1.0 : to.step / from.step;
  if (ratio == 1.0 && std::abs(shift - std::round(shift)) < 1e-3) {
    std::iota(firsts_.begin(), firsts_.end(), static_cast<int>(std::round(shift)));
    taps_.assign(to.samples, 1.0F);
    return;
  }

  constexpr double kaiser_shape = 7.0;
  constexpr int window_points = 1024;
  static const std::vector<double> window = [] {
    std::vector<double> values(window_points + 2);
    for (int i = 0; i <= window_points; ++i) {
      values[i] = std::cyl_bessel_i(0.0, kaiser_shape * std::sqrt(1.0 - square(1.0 * i / window_points)));
    }
    return values;
  }();
  const double cutoff = ratio > 1.0 ? 0.9 / ratio : 1.0;  // Of the old Nyquist frequency.
  const double width = radius * std::max(ratio, 1.0);
  reach_ = static_cast<int>(std::ceil(width));
  std::vector<double> row(2 * reach_ + 1);
  for (int n = 0; n < to.samples; ++n) {
    const double position = shift + n * ratio;
    firsts_[n] = static_cast<int>(std::round(position));
    for (int k = 0; k < count_of(row); ++k) {
      const double distance = std::abs(firsts_[n] + k - reach_ - position);
      const double at = distance / width * window_points;
      const auto point = static_cast<int>(at);
      const double sinc = distance == 0.0 ? 1.0 : std::sin(pi * cutoff * distance) / (pi * cutoff * distance);
      row[k] = point < window_points ? sinc * std::lerp(window[point], window[point + 1], at - point) : 0.0;
    }
    const double total = std::accumulate(row.begin(), row.end(), 0.0);
    for (const double tap : row) taps_.push_back(static_cast<float>(tap / total));
  }
}

void Resampler::add(std::span<const float> trace, float weight, std::span<float> sum) const {
  // Beyond its ends the trace goes on as its own image through the end point, so a record that is cut off does not
  // ring.
  const int last = count_of(trace) - 1;
  std::vector<float> padded(trace.size() + product(2, reach_));
  std::ranges::copy(trace, padded.begin() + reach_);
  for (int k = 1; k <= reach_; ++k) {
    padded[reach_ - k] = 2.0F * trace.front() - trace[std::min(k, last)];
    padded[reach_ + last + k] = 2.0F * trace.back() - trace[std::max(last - k, 0)];
  }
  const std::size_t length = 2 * reach_ + 1;
  for (std::size_t n = 0; n < sum.size(); ++n) {
    const auto taps = std::span(taps_).subspan(n * length, length);
    sum[n] += weight * std::inner_product(taps.begin(), taps.end(), &padded[std::clamp(firsts_[n], 0, last)], 0.0F);
  }
}

}  // namespace anisofwi
