#pragma once

#include <string>
#include <vector>

#include "core/progress.hpp"
#include "device/check.hpp"
#include "parallel/communicator.hpp"

namespace anisofwi {

/// For the kernels that no physics owns: those on traces, the transform and the reduction, on seeded random arrays
/// whose sizes are no multiple of a pack or a block; total variation; and, for a device that has solvers, dense
/// Cholesky.
std::vector<Check> shared_checks(bool has_solvers);

struct Comparison {
  std::string device;
  std::string check;
  double difference;
  double tolerance;
  std::string error;  ///< Why the check could not run.

  [[nodiscard]] bool passes() const { return difference <= tolerance; }
};

/// For a device with these sparse solvers: the shared kernels, then each physics' own checks and its gradient.
std::vector<Check> all_checks(std::span<const SolverKind> solvers);

/// Runs every check on each instruction set of the CPU and on each GPU, as far as `device` selects them.
std::vector<Comparison> run_selftest(const std::string& device, const Communicator& communicator, Progress& progress);

bool all_pass(const std::vector<Comparison>& comparisons);
/// A Markdown table, to paste into a bug report.
std::string selftest_table(const std::vector<Comparison>& comparisons);

}  // namespace anisofwi
