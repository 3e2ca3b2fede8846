#pragma once

// The normalised pseudo-Laplacian −F(k)·k², which stands for k² in every term. Wavenumbers are in radians per finest
// spacing.
//
// As published, F = (2 cos(v0·k·dt) − 2) / (v0·k·dt)² undoes the error of time stepping where the speed is v0. Here
// TimeGrid undoes that error at every speed, so F is −1 for all wavenumbers that the wavelet reaches. Beyond them it
// levels off as the published one does, and that level sets the longest stable step in place of the grid's corner.

#include <optional>

#include "physics/pseudo_analytic/pseudo_analytic.hpp"
#include "physics/pseudo_analytic/tuning.hpp"

namespace anisofwi::pseudo_analytic {

class PseudoLaplacian {
 public:
  PseudoLaplacian(const Grid& grid, const Tuning& tuning, const PseudoAnalyticOptions& options);

  /// For a medium whose highest speed is `fastest`.
  [[nodiscard]] double stable_step(double fastest) const;
  /// Of the squared wavenumber.
  [[nodiscard]] double value(double k2, double step) const;
  /// The symbol that acts on u − u⁻. Waves beyond the exact band hardly move, so no layer would absorb them, and where
  /// the operator is not self-adjoint they would grow.
  [[nodiscard]] double viscosity(double k2, double step) const;

 private:
  /// From 0 at the end of the exact band to 1 where the value has levelled off.
  [[nodiscard]] double progress(double k2) const;

  double spacing_;
  double corner_ = 0.0;  ///< The grid's largest k².
  double exact_;         ///< The largest k² that is exact.
  double level_;
  double viscous_time_;
  std::optional<double> reference_velocity_;
};

}  // namespace anisofwi::pseudo_analytic
