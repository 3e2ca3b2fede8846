#pragma once

// What tests can ask of the stand-ins for NVIDIA's solver libraries.

namespace host_cuda {

struct SolverSettings {
  /// Otherwise cuDSS answers that it does not support them, as before 1.0.
  bool adjoint_solves = true;
  /// cuDSS gives a major version that is higher by this.
  int newer_cudss_by = 0;
  /// cuDSS's factorizations end with this error on the device.
  int factorization_error = 0;
};

struct SolverCounters {
  long orderings = 0;
  long analyses = 0;
  long factorizations = 0;
  long live_objects = 0;  ///< Handles and descriptors.
};

SolverSettings& solver_settings();
SolverCounters& solver_counters();

}  // namespace host_cuda
