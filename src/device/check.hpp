#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "core/numbers.hpp"
#include "device/device.hpp"

namespace anisofwi {

/// Runs something on a device, and returns its relative difference from a plain double-precision computation.
struct Check {
  std::string name;
  double tolerance;
  std::function<double(std::unique_ptr<Device>&)> difference;
};

/// For one kernel in single precision.
inline constexpr double float_tolerance = 5e-6;

inline std::vector<float> random_floats(std::size_t size, unsigned seed) {
  std::mt19937 generator(seed);
  std::vector<float> values(size);
  for (float& value : values) value = std::uniform_real_distribution<float>(-1.0F, 1.0F)(generator);
  return values;
}

/// ‖a − b‖₂ / ‖b‖₂; infinite if that is not a number.
template <class A, class B>
double relative_difference(const A& a, const B& b) {
  double difference = 0.0;
  double norm = 0.0;
  for (std::size_t i = 0; i < b.size() && a.size() == b.size(); ++i) {
    difference += square(static_cast<double>(a[i]) - b[i]);
    norm += square<double>(b[i]);
  }
  const double ratio = std::sqrt(difference / norm);
  return std::isnan(ratio) ? HUGE_VAL : ratio;
}

}  // namespace anisofwi
