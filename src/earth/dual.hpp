#pragma once

#include <cmath>

namespace anisofwi {

/// A number and its derivative along one direction. Passing it through a formula differentiates the formula, so that
/// no chain rule is typed in by hand.
struct Dual {
  double value = 0.0;
  double slope = 0.0;

  // NOLINTNEXTLINE(google-explicit-constructor): constants enter formulas as plain numbers.
  constexpr Dual(double number = 0.0, double derivative = 0.0) : value(number), slope(derivative) {}

  friend constexpr Dual operator+(Dual a, Dual b) { return {a.value + b.value, a.slope + b.slope}; }
  friend constexpr Dual operator-(Dual a, Dual b) { return {a.value - b.value, a.slope - b.slope}; }
  friend constexpr Dual operator*(Dual a, Dual b) { return {a.value * b.value, a.slope * b.value + a.value * b.slope}; }
  friend constexpr Dual operator/(Dual a, Dual b) {
    return {a.value / b.value, (a.slope - a.value / b.value * b.slope) / b.value};
  }
  friend Dual exp(Dual a) {
    const double power = std::exp(a.value);
    return {power, power * a.slope};
  }
  friend Dual log(Dual a) { return {std::log(a.value), a.slope / a.value}; }
  friend Dual sqrt(Dual a) {
    const double root = std::sqrt(a.value);
    return {root, 0.5 * a.slope / root};
  }
};

}  // namespace anisofwi
