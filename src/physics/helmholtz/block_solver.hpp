#pragma once

#include <memory>
#include <vector>

#include "physics/helmholtz/system.hpp"

namespace anisofwi::helmholtz {

/// As FrequencyPhysics::make_solvers. Wavefields are blocks in which the shots are the lanes.
std::vector<std::unique_ptr<ShotSolver>> make_block_solvers(Device& device, const Mesh& mesh, const Spread& spread,
                                                            int count, const Solving& solving,
                                                            std::span<const int> shots, const Grouping& grouping);

}  // namespace anisofwi::helmholtz
