#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace anisofwi {

double dot_product(std::span<const double> a, std::span<const double> b);

/// to += factor · other
template <class Values, class Others>
void add_scaled(Values&& to, double factor, const Others& other) {
  for (std::size_t i = 0; i < to.size(); ++i) to[i] += factor * other[i];
}

/// a + factor · b
template <class Values>
Values plus_scaled(Values a, double factor, const Values& b) {
  add_scaled(a, factor, b);
  return a;
}

/// The product of each pair of entries.
template <class Values>
Values times(Values a, std::span<const double> b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] *= b[i];
  return a;
}

template <class Values>
bool all_finite(const Values& values) {
  return std::ranges::all_of(values, [](auto value) { return std::isfinite(value); });
}

inline double largest_magnitude(std::span<const double> values) {
  return values.empty() ? 0.0 : std::max(std::ranges::max(values), -std::ranges::min(values));
}

/// Part `index` of so many nearly equal parts, each a multiple of `unit` entries.
template <class T>
std::span<T> part_of(std::span<T> all, std::size_t index, std::size_t parts, std::size_t unit = 1) {
  const std::size_t count = all.size() / unit;
  return all.first(count * (index + 1) / parts * unit).subspan(count * index / parts * unit);
}

/// Complex values as their real and imaginary parts in turn.
template <class Values>
auto as_reals(Values& values) {
  using Real = std::conditional_t<std::is_const_v<Values>, const double, double>;
  return std::span(reinterpret_cast<Real*>(values.data()), 2 * values.size());
}

/// Zero if there are none.
double median(std::vector<double> values);

/// Leaving out NaNs, the value at this share of the way from the least to the greatest, rounded down. Zero if
/// there are none.
double quantile_of(std::vector<double> values, double share);

}  // namespace anisofwi
