#pragma once

// The solvers are in modules of their own, beside this one, that are loaded when a solver is first asked for. Runs in
// the time domain then do not wait for their libraries, and a library that is missing takes only its own solver away.

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "device/cuda/stream.hpp"
#include "device/linear_algebra.hpp"

namespace anisofwi::cuda {

/// What a module offers. A function that it lacks is null, and `reason` says why.
struct SolverModule {
  std::unique_ptr<SparseSolver> (*analyse)(Device&, const Stream&, const SparsePattern&) = nullptr;
  std::unique_ptr<CholeskyBatch> (*make_cholesky)(Device&, const Stream&) = nullptr;
  std::string reason;
};

/// The folder that holds the CUDA module.
std::filesystem::path module_folder();

class SolverModules {
 public:
  explicit SolverModules(std::filesystem::path folder) : folder_(std::move(folder)) {}

  /// Those that can be loaded, the preferred one first.
  [[nodiscard]] std::vector<SolverKind> kinds() const;
  /// Both refuse, with the reason, what cannot be loaded.
  [[nodiscard]] std::unique_ptr<SparseSolver> analyse(SolverKind kind, Device& device, const Stream& stream,
                                                      const SparsePattern& pattern) const;
  [[nodiscard]] std::unique_ptr<CholeskyBatch> make_cholesky(Device& device, const Stream& stream) const;

 private:
  [[nodiscard]] const SolverModule& module_of(SolverKind kind) const;

  std::filesystem::path folder_;
  mutable std::optional<SolverModule> cusolver_;
  mutable std::optional<SolverModule> cudss_;
};

}  // namespace anisofwi::cuda

/// The one exported function of each module. It returns null to a program of another version.
extern "C" __attribute__((visibility("default"))) const anisofwi::cuda::SolverModule* anisofwi_solver_module(
    const char* version);
