#pragma once

#include <array>
#include <optional>

#include "physics/physics.hpp"

namespace anisofwi {

/// The keys of [numerics], which pseudo_analytic.cpp declares and explains.
struct PseudoAnalyticOptions {
  bool free_surface = false;
  std::optional<int> absorbing_nodes{};
  std::optional<double> aperture{};
  std::optional<double> reference_velocity{};
  bool self_adjoint = false;
  std::optional<Grid> whole_grid{};  ///< The setup's.
};

/// Pure P waves in a transversely isotropic medium, in 2D or 3D. `start` fixes the absorbing layers and the band of
/// exact wavenumbers, so that they stay the same through an inversion. The survey and wavelet must outlive the result.
PhysicsFactory pseudo_analytic_physics(const Model& start, const Survey& survey, const Wavelet& wavelet,
                                       const PseudoAnalyticOptions& options);

namespace pseudo_analytic {

/// A made-up problem in which delta exceeds epsilon in places. `nodes` has 1 for y in 2D. With `turning`, the axis of
/// symmetry varies; otherwise it has one tilt.
Setup probe(const std::array<int, 3>& nodes, double duration, bool turning, int shots = 1);

/// The transforms and kernels in both forms of the operator, in 2D and 3D, against the double-precision reference.
std::vector<Check> kernel_checks(std::span<const SolverKind> solvers);

/// One for each form of the operator.
std::vector<Setup> benchmarks(int nx, int nz, int shots);

}  // namespace pseudo_analytic

}  // namespace anisofwi
