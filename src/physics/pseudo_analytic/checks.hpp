#pragma once

#include <array>

#include "physics/physics.hpp"

namespace anisofwi::pseudo_analytic {

/// A made-up problem in which delta exceeds epsilon in places. `nodes` has 1 for y in 2D. With `turning`, the axis of
/// symmetry varies; otherwise it has one tilt.
Setup probe(const std::array<int, 3>& nodes, double duration, bool turning, int shots = 1);

/// The transforms and kernels in both forms of the operator, in 2D and 3D, against the double-precision reference.
std::vector<Check> kernel_checks(std::span<const SolverKind> solvers);

/// One for each form of the operator.
std::vector<Setup> benchmarks(int nx, int nz, int shots);

}  // namespace anisofwi::pseudo_analytic
