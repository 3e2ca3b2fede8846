#pragma once

#include <vector>

#include "earth/model.hpp"

namespace anisofwi {

/// For each node, whether it is in the water column: water, with only water above it. In a model without vs, water is
/// what is isotropic and has a speed from 1400 to 1560 m/s.
std::vector<bool> water_column(const Model& model);

}  // namespace anisofwi
