#pragma once

#include <cstdint>

#include "earth/parameterization.hpp"

namespace anisofwi {

enum class WaveMode : std::uint8_t { p, sv };

/// The Born amplitude that a point perturbation of one member scatters from a mode into the same mode, for a horizontal
/// reflector in an isotropic background, at an opening angle in degrees.
///
/// The perturbation is one unit of the member as Kamath, Tsvankin and Díaz (2017) normalise it, and the amplitude is
/// divided by ρv² of the mode. For `velocities` it is 1 m/s and the divisor 2ρv, as in their Appendix B.
double radiation_amplitude(Parameterization parameterization, Property member, WaveMode mode, double opening_angle,
                           double vp_over_vs);

}  // namespace anisofwi
