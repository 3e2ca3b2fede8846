#pragma once

#include <optional>

#include "physics/propagator.hpp"

namespace anisofwi {

struct PseudoAnalyticOptions {
  bool free_surface = false;
  /// The least on each side. By default it follows the wavelength there.
  std::optional<int> absorbing_nodes{};
  /// How far a shot's grid reaches beyond its source and receivers in x and y, in m. By default, as far as a wave can
  /// go and return within the record.
  std::optional<double> aperture{};
  /// Selects the scheme as published, whose steps are exact at this speed alone.
  std::optional<double> reference_velocity{};
  /// Use the form that cannot grow even where the axis of symmetry is the same everywhere.
  bool self_adjoint = false;
};

/// Pure P waves in a transversely isotropic medium, in 2D or 3D. `start` fixes the absorbing layers and the band of
/// exact wavenumbers, so that they stay the same through an inversion. The survey and wavelet must outlive the result.
PhysicsFactory pseudo_analytic_physics(const Model& start, const Survey& survey, const Wavelet& wavelet,
                                       const PseudoAnalyticOptions& options);

}  // namespace anisofwi
