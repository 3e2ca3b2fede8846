#pragma once

// L-BFGS-B needs the gradient of a smooth function. Total variation is not smooth, and the long-wavelength kernel is
// the gradient of nothing. Those take steps of Barzilai-Borwein length instead, each shortened until the misfit falls.

#include <functional>

#include "inversion/fwi.hpp"

namespace anisofwi {

struct ProximalProblem {
  const Model& base;
  const Model& anchor;  ///< The start of the stage: total variation acts on the change from it.
  const Stage& stage;
  const Stage::Leg& leg;
  const Bounds& bounds;
  const Objective& objective;
  Device& device;
  Journal& journal;
};

bool needs_proximal_descent(const Stage& stage, const Stage::Leg& leg);

/// Returns the last accepted model.
Model descend_proximally(const ProximalProblem& problem, StageHistory& history, const DescentReport& report);

}  // namespace anisofwi
