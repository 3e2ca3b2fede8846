#pragma once

#include "diagnostics/kernel_checks.hpp"
#include "diagnostics/kernel_timer.hpp"
#include "inversion/frequency/shot_solver.hpp"
#include "parallel/workforce.hpp"

namespace anisofwi {

/// A small made-up problem in the frequency domain, with nothing uniform in it. Its η has both signs, unless it is
/// `elliptical`; each shot has receivers of its own, between nodes.
struct FrequencyProbe {
  FrequencyProbe(int nx, int nz, int shots, int receivers, bool elliptical = false);

  Model model;
  Survey survey;
  double frequency = 25.0;
};

/// For each of the solvers, and for media with and without q: every product of a part against the dense reference.
std::vector<Check> helmholtz_checks(std::span<const SolverKind> solvers);

/// The costs of the kernels and solves in one update of EWI, on a mesh of `nx` by `nz` nodes.
KernelCosts time_helmholtz_kernels(Device& device, int nx, int nz);

/// Entries of the factors times right-hand sides per second, over all the workforce, from a fraction of a second.
double solve_throughput(Workforce& workforce);

}  // namespace anisofwi
