#pragma once

#include <vector>

#include "device/check.hpp"

namespace anisofwi {

/// For the kernels that no physics owns: those on traces, the transform and the reduction, on seeded random arrays
/// whose sizes are no multiple of a pack or a block; total variation; and, for a device that has solvers, dense
/// Cholesky.
std::vector<Check> shared_checks(bool has_solvers);

}  // namespace anisofwi
