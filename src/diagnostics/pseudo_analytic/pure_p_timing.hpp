#pragma once

#include <vector>

#include "diagnostics/kernel_timer.hpp"
#include "parallel/workforce.hpp"
#include "physics/propagator.hpp"

namespace anisofwi {

/// The costs of three runs on about `nx` by `nz` nodes: a pure-P gradient with one axis of symmetry, one with a turning
/// axis, and total variation.
std::vector<KernelCosts> time_pure_p_kernels(Device& device, int nx, int nz);

/// Node updates per second of the whole workforce, from a few forward steps of the first shot.
double measured_throughput(const TimePhysics& physics, Workforce& workforce, int workers);

}  // namespace anisofwi
