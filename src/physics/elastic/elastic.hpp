#pragma once

#include "physics/physics.hpp"

namespace anisofwi {

/// The keys of [numerics], which elastic.cpp declares and explains.
struct ElasticOptions {
  int order = 8;
  bool free_surface = false;
  bool skip_quiet_nodes = true;
  std::optional<Grid> whole_grid{};  ///< The setup's.
};

/// 2D elastic waves in a VTI medium. The model and the survey must outlive the result.
std::unique_ptr<TimePhysics> make_elastic_physics(const Model& model, const Survey& survey, const Wavelet& wavelet,
                                                  const ElasticOptions& options);

namespace elastic {

/// A made-up problem of `nx` by `nz` nodes, recorded for about `steps` time steps.
Setup probe(int nx, int nz, int steps, int shots = 1);
Setup small_probe();

/// Each kernel on seeded random arrays, and whole records, against the double-precision reference.
std::vector<Check> kernel_checks(std::span<const SolverKind> solvers);

/// Every node is computed in them.
std::vector<Setup> benchmarks(int nx, int nz, int shots);

}  // namespace elastic

}  // namespace anisofwi
