#pragma once

#include <functional>
#include <string>
#include <vector>

#include "device/device.hpp"

namespace anisofwi {

/// Runs something on a device, and returns its relative difference from a plain double-precision computation.
struct Check {
  std::string name;
  double tolerance;
  std::function<double(std::unique_ptr<Device>&)> difference;
};

/// One for every kernel of the catalogue, for the transform and for the reduction, on seeded random arrays whose sizes
/// are no multiple of a pack or a block.
std::vector<Check> kernel_checks();

}  // namespace anisofwi
