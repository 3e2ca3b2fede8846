#pragma once

#include <string>
#include <vector>

#include "core/progress.hpp"
#include "inversion/bounds.hpp"
#include "inversion/history.hpp"
#include "inversion/objective.hpp"
#include "inversion/stage.hpp"

namespace anisofwi {

struct FwiProblem {
  const std::vector<Stage>& stages;
  const Bounds& bounds;
  std::function<Objective(const Stage&)> objective_of;
  Device& device;  ///< For total variation.
  Journal& journal;
  Progress& progress;
  /// In the unit in which the objective advances `progress`.
  double work_per_gradient = 0.0;
  double work_afterward = 0.0;
  Watcher watcher{};
};

/// A descent calls it with the number of iterations done: before each, and after each with the way to its model.
using DescentReport = std::function<void(int, const std::function<Model()>&)>;

/// Multiscale full-waveform inversion: each stage starts from the model that the last one left.
Inversion run_fwi(Model start, const FwiProblem& problem);

/// With one objective for all stages, and without checkpoints. Total variation runs on `device`, or else on the CPU.
Inversion run_fwi(Model start, const std::vector<Stage>& stages, const Bounds& bounds, const Objective& objective,
                  Progress& progress, double work_per_gradient = 0.0, double work_afterward = 0.0,
                  Device* device = nullptr);

/// How many gradients the stages take if nearly every first trial step is accepted.
double expected_gradients(const std::vector<Stage>& stages);

/// The sums that the gradient of some of a stage's fields needs.
Imaging imaging_for(const Stage& stage, const std::vector<Property>& fields);

}  // namespace anisofwi
