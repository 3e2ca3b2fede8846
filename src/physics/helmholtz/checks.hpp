#pragma once

#include "physics/physics.hpp"

namespace anisofwi::helmholtz {

/// A small made-up problem. Its η has both signs, unless it is `elliptical`; each shot has receivers of its own,
/// between nodes.
Setup probe(int nx, int nz, int shots, int receivers, bool elliptical = false);

/// For each of the solvers, and for media with and without q: every product of an update against the dense reference.
std::vector<Check> kernel_checks(std::span<const SolverKind> solvers);

std::vector<Setup> benchmarks(int nx, int nz, int shots);

}  // namespace anisofwi::helmholtz
