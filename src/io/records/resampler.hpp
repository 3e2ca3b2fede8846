#pragma once

#include <span>
#include <vector>

#include "survey/survey.hpp"

namespace anisofwi {

/// Takes traces from one time axis to another that lies within it, by a Kaiser-windowed sinc. Onto a longer step it
/// also low-passes: the gain is within 0.1% of 1 up to 0.78 of the new Nyquist frequency, and below 0.1% above that
/// frequency. Samples that coincide at equal steps are copied.
class Resampler {
 public:
  /// How far the filter reaches each way, in the longer of the two steps.
  static constexpr int radius = 24;

  Resampler(const TimeAxis& from, const TimeAxis& to);

  /// Adds `weight` times the resampled trace to `sum`.
  void add(std::span<const float> trace, float weight, std::span<float> sum) const;

 private:
  int reach_ = 0;
  std::vector<int> firsts_;
  std::vector<float> taps_;  ///< 2 · reach_ + 1 for each new sample.
};

/// Whether two steps differ by no more than a header's rounding.
bool same_step(double a, double b);

}  // namespace anisofwi
