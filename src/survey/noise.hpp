#pragma once

#include <cmath>
#include <cstdint>
#include <random>
#include <span>

namespace anisofwi {

/// Adds white Gaussian noise whose RMS is `share` of that of the values. The same seed gives the same noise.
template <class T>
void add_noise(std::span<T> values, double share, std::uint64_t seed) {
  if (share == 0.0) return;
  double energy = 0.0;
  for (const double value : values) energy += value * value;
  const double size = share * std::sqrt(energy / static_cast<double>(values.size()));
  std::mt19937_64 generator(seed);
  std::normal_distribution<double> normal;
  for (T& value : values) value += static_cast<T>(size * normal(generator));
}

}  // namespace anisofwi
