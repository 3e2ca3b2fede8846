#pragma once

// With both fields in forward time, the exact kernel of vp is K1 = Σ ∂tS·∂tR / vp², and K2 = Σ ∇S·∇R is K1 times the
// cosine of the angle between the two waves. So the sum and the difference of the two sort the kernel by that angle.

#include "core/grid.hpp"

namespace anisofwi::pseudo_analytic {

/// For waves that meet at the half opening angle θ, these are K1 sin²θ and K1 cos²θ.
struct ScatteringParts {
  ScatteringParts(Field k1, Field k2);

  Field forward;   ///< (K1 + K2) / 2: diving waves, and the paths to and from a reflector.
  Field backward;  ///< (K1 − K2) / 2: reflectivity.
};

/// W1·K1 + W2·K2 of one shot, with weights that vanish for the opening angle of the reflection at each node.
Field long_wavelength_part(const Grid& grid, ScatteringParts parts, double wavelength);

/// The host memory that takes.
inline double long_wavelength_bytes(const Grid& grid) {
  return 5.0 * static_cast<double>(sizeof(double) * grid.size());
}

}  // namespace anisofwi::pseudo_analytic
