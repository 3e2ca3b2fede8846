#pragma once

#include "core/grid.hpp"
#include "device/device.hpp"

namespace anisofwi {

/// argmin ½‖x − field‖² + λ Σ|∇x|₂ by split Bregman iterations on a device, in 2D or 3D. ∇ takes differences from node
/// to node, so `lambda` has the field's unit. The mean is kept, and a disc of r nodes' radius loses 2λ/r of its height.
Field denoise_total_variation(Device& device, const Grid& grid, Field field, double lambda);

}  // namespace anisofwi
