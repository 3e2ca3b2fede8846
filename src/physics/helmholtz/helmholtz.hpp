#pragma once

#include <memory>
#include <vector>

#include "physics/helmholtz/system.hpp"
#include "physics/physics.hpp"

namespace anisofwi::helmholtz {

/// As FrequencyPhysics::make_solvers. Wavefields are blocks in which the shots are the lanes.
std::vector<std::unique_ptr<ShotSolver>> make_block_solvers(Device& device, const Mesh& mesh, const Spread& spread,
                                                            int count, const Solving& solving,
                                                            std::span<const int> shots, const Grouping& grouping);

/// A small made-up problem. Its η has both signs, unless it is `elliptical`; each shot has receivers of its own,
/// between nodes.
Setup probe(int nx, int nz, int shots, int receivers, bool elliptical = false);

/// For each of the solvers, and for media with and without q: every product of an update against the dense reference.
std::vector<Check> kernel_checks(std::span<const SolverKind> solvers);

std::vector<Setup> benchmarks(int nx, int nz, int shots);

}  // namespace anisofwi::helmholtz
