#pragma once

#include <span>
#include <vector>

#include "earth/parameterization.hpp"
#include "physics/elastic/padded_grid.hpp"

namespace anisofwi::elastic {

/// The unit of density in the kernels, in kg/m³.
inline constexpr double unit_density = 2000.0;

/// The model at the staggered positions, as arrays of strips. Density is averaged arithmetically and c55 harmonically,
/// so that it vanishes beside water.
struct Coefficients {
  std::vector<float> stiffness;  ///< In Pa, until `scale_stiffness`.
  std::vector<float> buoyancy;   ///< unit_density / ρ
  bool uniform_density;

  Coefficients(const Model& model, const PaddedGrid& padded);
  void scale_stiffness(double factor);
};

/// What a change of the model's fields makes of the coefficients, to first order and times `factor`.
struct CoefficientChange {
  std::vector<float> stiffness;  ///< In Pa, times `stiffness_scale`.
  std::vector<float> buoyancy;   ///< Relative to itself.

  CoefficientChange(const Model& model, const Fields& change, const PaddedGrid& padded, double factor,
                    double stiffness_scale);
};

/// The transpose of that: from derivatives with respect to stiffness in Pa and density in kg/m³,
/// per cell at the staggered positions, to the gradient at the user's nodes. The layers' share goes to the edge nodes
/// that they repeat. `by_density` may be empty.
Gradient gradient_at_nodes(const Model& model, const PaddedGrid& padded, std::span<const double> by_stiffness,
                           std::span<const double> by_density);

/// A time step in seconds at which the scheme is certain to be stable, for coefficients with stiffness in Pa.
///
/// Energy stays positive if the spectral radius of A = (dt²/4)·(1/ρ)·DᵀCD + G/2 is below 1. For any positive vector w
/// that radius is at most the largest ratio (|A| w) / w, and a few power iterations make the bound tight. Unlike the
/// textbook limit from the highest velocity, it also holds at sharp contrasts in density.
double stable_time_step(const PaddedGrid& padded, const Coefficients& coefficients);

}  // namespace anisofwi::elastic
