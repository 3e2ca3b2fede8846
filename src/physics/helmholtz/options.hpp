#pragma once

#include <cstdint>

#include "core/names.hpp"

namespace anisofwi::helmholtz {

/// The papers' equations carry a slow, spurious shear mode where η > 0. The shear-free ones have the same vertical and
/// horizontal velocities, and between them a phase velocity within 0.1% of the papers' at η = 0.1, and 0.3% at 0.2.
enum class Equations : std::uint8_t { shear_free, paper };

inline constexpr Names<Equations, 2> equations_names{"equations", {"shear-free", "paper"}};

struct Options {
  bool free_surface = false;
  Equations equations = Equations::shear_free;
};

/// Below this, grid dispersion exceeds about 0.6% of the speed.
inline constexpr double nodes_per_wavelength_needed = 4.5;

}  // namespace anisofwi::helmholtz
