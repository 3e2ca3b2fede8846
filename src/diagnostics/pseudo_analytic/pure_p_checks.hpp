#pragma once

#include "diagnostics/kernel_checks.hpp"

namespace anisofwi {

/// The transforms and kernels of the pseudo-analytic physics in both its forms, in 2D and 3D; a whole gradient; and
/// total variation.
std::vector<Check> pure_p_checks();

}  // namespace anisofwi
