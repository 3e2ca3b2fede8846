#pragma once

#include "physics/physics.hpp"

namespace anisofwi::elastic {

/// A made-up problem of `nx` by `nz` nodes, recorded for about `steps` time steps.
Setup probe(int nx, int nz, int steps, int shots = 1);
Setup small_probe();

/// Each kernel on seeded random arrays, and whole records, against the double-precision reference.
std::vector<Check> kernel_checks(std::span<const SolverKind> solvers);

/// Every node is computed in them.
std::vector<Setup> benchmarks(int nx, int nz, int shots);

}  // namespace anisofwi::elastic
