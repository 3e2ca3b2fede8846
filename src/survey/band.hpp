#pragma once

#include <cmath>
#include <string>

#include "survey/survey.hpp"

namespace anisofwi {

/// A stage's zero-phase filter. Its gain is 1/(1 + (f/max)^12) · 1/(1 + (min/f)^12).
struct Band {
  double min = 0.0;
  double max = HUGE_VAL;

  [[nodiscard]] bool passes_all() const { return min == 0.0 && max == HUGE_VAL; }
  [[nodiscard]] double gain(double frequency) const;
  /// A transform length at which the filter's response does not wrap around into a trace.
  [[nodiscard]] int padded_length(const TimeAxis& time) const;
  /// "0 to 3 Hz"
  [[nodiscard]] std::string describe() const;
};

inline Band overlap(const Band& a, const Band& b) {
  return {std::fmax(a.min, b.min), std::fmin(a.max, b.max)};
}

/// The narrowest that holds both.
inline Band spanning(const Band& a, const Band& b) {
  return {std::fmin(a.min, b.min), std::fmax(a.max, b.max)};
}

}  // namespace anisofwi
