#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/progress.hpp"
#include "inversion/history.hpp"
#include "inversion/posterior/log_data.hpp"
#include "inversion/update_rules.hpp"

namespace anisofwi {

struct InversionProblem {
  const Model& start;
  const std::vector<Stage>& stages;
  const Bounds& bounds;
  Evaluator& evaluator;
  Device& device;  ///< For total variation.
  Journal& journal;
  Progress& progress;
  double work_afterward = 0.0;
  Watcher watcher{};
  std::span<const LogDatum> logs{};  ///< For stages with a prior.
  double host_bytes = 0.0;           ///< What the process holds meanwhile.
};

/// The one loop over stages: each starts from the model that the last one left. In frequency, a stage's history begins
/// and ends with the misfit of all its frequencies; between them is that before each update, of those that it uses.
Inversion run_stages(const InversionProblem& problem);

/// About what some stages take, in the evaluator's unit.
double expected_work(std::span<const Stage> stages, const Evaluator& evaluator);

/// What a method works with. It changes `result.model`, and adds to the history.
struct StageRun {
  const InversionProblem& problem;
  const Stage& stage;
  Inversion& result;
  StageHistory& history;
  std::string title;
  double work_afterward;
  /// What the user is told if the stage raises the misfit. A method that lowers another misfit clears it.
  std::string_view remedy_for_rise = "try lower frequencies, a larger weight or more smoothing";
  /// What the user is told if the stage changes nothing. A method that knows better replaces it.
  std::string_view why_stalled = "no step lowers the misfit; check the bounds and the frozen nodes";

  /// In time, water is found anew in the present model. A sweep over frequencies has so many steps that rock would
  /// drift into the speeds of water and stay frozen, so there it is that of the start.
  [[nodiscard]] UpdateRules rules() const {
    return {stage, problem.bounds, stage.frequencies.empty() ? result.model : problem.start, problem.device};
  }

  /// Calls `visit` for each frequency or group of each sweep, with the stage cut down to that, and words that say which
  /// it is.
  void sweep(const Journal::State& state, const std::function<void(const Stage&, const std::string&)>& visit);

  void describe(std::string_view activity) const { problem.progress.describe(fmt::format("{}, {}", title, activity)); }
  /// Adds a misfit to the history of a stage in frequency. Zero stands for all its frequencies, and its highest for a
  /// group.
  void note(double misfit, double frequency) {
    history.misfits.push_back(misfit);
    history.frequencies.push_back(frequency);
  }
  /// Tells the watcher that an iteration has ended.
  void announce(int iteration, double misfit, double frequency, const Model& model) const {
    if (problem.watcher.on_iteration)
      problem.watcher.on_iteration({result.stages, iteration, misfit, frequency, model});
  }
};

}  // namespace anisofwi
