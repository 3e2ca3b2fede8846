#pragma once

#include <cmath>

#include "earth/property.hpp"

namespace anisofwi {

/// A member in the dimensionless form of Kamath, Tsvankin and Díaz (2017), which gives all members one order of
/// magnitude: (v / v_start)² for a velocity, 1 + 2ε for an anisotropy coefficient, and ρ / ρ_start.
struct Normalization {
  Property member;
  double start;

  [[nodiscard]] double normalized(double value) const {
    if (is_anisotropy(member)) return 1.0 + 2.0 * value;
    return is_velocity(member) ? square(value / start) : value / start;
  }

  [[nodiscard]] double physical(double normalized) const {
    if (is_anisotropy(member)) return 0.5 * (normalized - 1.0);
    return start * (is_velocity(member) ? std::sqrt(normalized) : normalized);
  }

  /// d(physical) / d(normalized) at a physical value.
  [[nodiscard]] double slope(double value) const {
    if (is_anisotropy(member)) return 0.5;
    return is_velocity(member) ? 0.5 * start * start / value : start;
  }
};

}  // namespace anisofwi
