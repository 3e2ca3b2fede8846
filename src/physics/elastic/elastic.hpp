#pragma once

#include "physics/propagator.hpp"

namespace anisofwi {

struct ElasticOptions {
  int order = 8;  ///< In space: 8 or 4.
  bool free_surface = false;
  /// Leave out nodes that no wave has reached, or from which none can reach a receiver in time.
  bool skip_quiet_nodes = true;
};

/// 2D elastic waves in a VTI medium. The model and the survey must outlive the result.
std::unique_ptr<TimePhysics> make_elastic_physics(const Model& model, const Survey& survey, const Wavelet& wavelet,
                                                  const ElasticOptions& options);

}  // namespace anisofwi
