#pragma once

#include <string>
#include <vector>

#include "core/progress.hpp"
#include "inversion/bounds.hpp"
#include "inversion/journal/journal.hpp"
#include "inversion/objective.hpp"
#include "inversion/stage.hpp"

namespace anisofwi {

/// What one stage did.
struct StageHistory {
  std::vector<double> misfits;  ///< At its start, and after each iteration.
  int evaluations = 0;
  /// In the frequency domain, the frequency that each misfit is for; zero for the sum over all.
  std::vector<double> frequencies{};

  /// In the frequency domain the first misfit is not that before an update.
  [[nodiscard]] std::size_t iterations() const { return misfits.size() - (frequencies.empty() ? 1 : 2); }
};

struct Inversion {
  Model model;
  std::vector<StageHistory> stages;
  /// The reflectivity that the last reflection EWI stage found: a change of squared slowness, in s²/m².
  Field perturbation{};

  void keep(const Archive& archive);
};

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
};

/// Multiscale full-waveform inversion: each stage starts from the model that the last one left.
Inversion run_fwi(Model start, const FwiProblem& problem);

/// With one objective for all stages, and without checkpoints. Total variation runs on `device`, or else on the CPU.
Inversion run_fwi(Model start, const std::vector<Stage>& stages, const Bounds& bounds, const Objective& objective,
                  Progress& progress, double work_per_gradient = 0.0, double work_afterward = 0.0,
                  Device* device = nullptr);

/// Runs `count` inversions one after the other. Those that a checkpoint holds as finished are not run again.
std::vector<Inversion> run_in_turn(Journal& journal, int count, const std::function<Inversion(int)>& run);

/// How many gradients the stages take if nearly every first trial step is accepted.
double expected_gradients(const std::vector<Stage>& stages);

/// The sums that the gradient of some of a stage's fields needs.
Imaging imaging_for(const Stage& stage, const std::vector<Property>& fields);

}  // namespace anisofwi
