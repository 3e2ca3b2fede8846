#include "inversion/fwi.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "core/error.hpp"
#include "device/cpu/cpu_device.hpp"
#include "inversion/descent.hpp"
#include "inversion/lbfgsb.hpp"
#include "inversion/proximal_descent.hpp"
#include "inversion/unknowns.hpp"

namespace anisofwi {
namespace {

/// One run of the optimiser, on some fields of a stage.
class Descent {
 public:
  Descent(const Model& base, const Stage& stage, const Stage::Leg& leg, const Bounds& bounds,
          const Objective& objective)
      : base_(base),
        stage_(stage),
        leg_(leg),
        objective_(objective),
        unknowns_(base, stage.parameterization, leg.fields, stage.freeze_above, bounds, stage.freeze_water),
        imaging_(imaging_for(stage, leg.fields)) {}

  /// Returns the last accepted model.
  Model run(StageHistory& history, Journal& journal, const DescentReport& report) {
    const auto model = [&] { return accepted_.empty() ? base_ : unknowns_.model(changes(accepted_)); };
    const auto state = [&](const Archive& archive) { keep(archive); };
    journal.loop("lbfgsb", leg_.iterations + 1, state, [&](int iteration) {
      if (iteration > 0) report(iteration - 1, {});
      const bool goes_on = iteration == 0 ? begin(history) : iterate(history, iteration == leg_.iterations);
      if (goes_on) report(iteration, model);
      return goes_on;
    });
    return model();
  }

 private:
  /// Between iterations the optimiser is at the accepted point.
  void keep(const Archive& archive) {
    archive.keep("scales", scales_);
    archive.keep("start_misfit", start_misfit_);
    if (archive.restores()) {
      if (scales_.size() != unknowns_.size()) refuse("the checkpoint has other unknowns; start anew with --overwrite");
      optimiser_ = make_optimiser();
    }
    optimiser_.value().keep(archive);
    if (archive.restores()) accepted_ = optimiser_.value().x;
  }

  bool begin(StageHistory& history) {
    Imaging first = imaging_;
    first.illumination = stage_.precondition;
    const Evaluation start = objective_(base_, stage_.band, first);
    ++history.evaluations;
    if (history.misfits.empty()) history.misfits.push_back(start.misfit);
    if (!choose_scales(start)) return false;
    Lbfgsb& optimiser = optimiser_.emplace(make_optimiser());
    optimiser.advance();  // It first asks for the start, which is known.
    tell(optimiser, start);
    return true;
  }

  /// Returns false if it finds no descent.
  bool iterate(StageHistory& history, bool is_last) {
    Lbfgsb& optimiser = optimiser_.value();
    const auto accept = [&](double misfit) {
      if (!(misfit < history.misfits.back())) return false;
      accepted_ = optimiser.x;
      history.misfits.push_back(misfit);
      return true;
    };
    for (int trials = 1;; ++trials) {
      const Lbfgsb::Request request = optimiser.advance();
      if (request == Lbfgsb::Request::accepted) return accept(optimiser.value * start_misfit_);
      if (request != Lbfgsb::Request::evaluate || trials > most_trials_per_iteration) return false;
      const Model trial = unknowns_.model(changes(optimiser.x));
      // No iteration follows the last to use its gradient, so a forward run decides on its first trial.
      if (is_last && trials == 1 && accept(objective_(trial, stage_.band, {}).misfit)) return true;
      tell(optimiser, objective_(trial, stage_.band, imaging_));
      ++history.evaluations;
    }
  }

  [[nodiscard]] std::vector<double> changes(std::vector<double> x) const {
    std::ranges::transform(x, scales_, x.begin(), std::multiplies<>());
    unknowns_.smooth(x, stage_.smooth);
    return x;
  }

  /// The gradient of misfit / start misfit with respect to the optimiser's variables.
  [[nodiscard]] std::vector<double> scaled_gradient(const std::vector<double>& x, const Evaluation& evaluation) const {
    std::vector<double> gradient = unknowns_.derivatives(changes(x), evaluation.sensitivity.gradient);
    unknowns_.smooth(gradient, stage_.smooth);
    for (std::size_t i = 0; i < gradient.size(); ++i) gradient[i] *= scales_[i] / start_misfit_;
    return gradient;
  }

  /// Scales the variables so that the optimiser's first trial, a unit step down the gradient, is a good one: to first
  /// order it takes a quarter off the misfit, unless that would change a normalised member by more than a tenth.
  /// Returns false if there is nothing to descend.
  bool choose_scales(const Evaluation& start) {
    start_misfit_ = start.misfit;
    if (unknowns_.size() == 0 || start_misfit_ == 0.0) return false;
    scales_ = stage_.precondition ? illumination_weights(unknowns_.at_nodes(start.sensitivity.illumination))
                                  : std::vector<double>(unknowns_.size(), 1.0);
    const std::vector<double> gradient = scaled_gradient(std::vector<double>(unknowns_.size()), start);
    const double decrease = std::inner_product(gradient.begin(), gradient.end(), gradient.begin(), 0.0);
    if (decrease == 0.0) return false;
    double largest = 0.0;
    for (const double change : changes(gradient)) largest = std::max(largest, std::abs(change));
    const double factor = std::sqrt(std::min(first_decrease / decrease, largest_change / largest));
    for (double& scale : scales_) scale *= factor;
    return true;
  }

  [[nodiscard]] Lbfgsb make_optimiser() const {
    std::vector<double> lower;
    std::vector<double> upper;
    for (std::size_t i = 0; i < unknowns_.size(); ++i) {
      lower.push_back(unknowns_.limits()[i].low / scales_[i]);
      upper.push_back(unknowns_.limits()[i].high / scales_[i]);
    }
    return {std::vector<double>(unknowns_.size()), std::move(lower), std::move(upper)};
  }

  void tell(Lbfgsb& optimiser, const Evaluation& evaluation) const {
    optimiser.value = evaluation.misfit / start_misfit_;
    optimiser.gradient = scaled_gradient(optimiser.x, evaluation);
  }

  const Model& base_;
  const Stage& stage_;
  const Stage::Leg& leg_;
  const Objective& objective_;
  Unknowns unknowns_;
  Imaging imaging_;
  std::vector<double> scales_;
  double start_misfit_ = 0.0;
  std::optional<Lbfgsb> optimiser_;
  std::vector<double> accepted_;
};

double gradients_in(int iterations) {
  return 1.0 + iterations;
}

/// Runs stage number `index` on `result`.
void run_stage(const FwiProblem& problem, int index, Inversion& result) {
  const Stage& stage = problem.stages[index];
  const std::vector<Stage::Leg> legs = stage.legs();
  const Objective objective = problem.objective_of(stage);
  Progress& progress = problem.progress;
  StageHistory& history = begin_stage(result, index, stage, problem.watcher);
  const std::string title = fmt::format("stage {}/{}, {}", index + 1, problem.stages.size(), stage.band.describe());

  Model anchor = stage.tv.empty() ? Model{} : result.model;
  const auto state = [&](const Archive& archive) { archive.keep("anchor", anchor); };
  problem.journal.loop("legs", stage.sweeps * count_of(legs), state, [&](int turn) {
    const Stage::Leg& leg = legs[turn % legs.size()];
    double gradients_left = expected_gradients({problem.stages.begin() + index + 1, problem.stages.end()});
    for (int later = turn; later < stage.sweeps * count_of(legs); ++later)
      gradients_left += gradients_in(legs[later % legs.size()].iterations);
    const std::string activity = title + ", " + property_names.list(leg.fields);
    progress.expect(gradients_left * problem.work_per_gradient + problem.work_afterward);
    progress.describe(activity);
    int done = 0;
    const auto report = [&](int iteration, const std::function<Model()>& model) {
      done = iteration;
      progress.expect((gradients_left - gradients_in(iteration)) * problem.work_per_gradient + problem.work_afterward);
      progress.describe(fmt::format("{}, iteration {}/{}, misfit {:.3g}", activity, iteration, leg.iterations,
                                    history.misfits.back()));
      if (iteration > 0 && model && problem.watcher.on_iteration)
        problem.watcher.on_iteration({result.stages, history.iterations(), history.misfits.back(), 0.0, model()});
    };
    result.model =
        needs_proximal_descent(stage, leg)
            ? descend_proximally({result.model, stage.tv.empty() ? result.model : anchor, stage, leg, problem.bounds,
                                  objective, problem.device, problem.journal},
                                 history, report)
            : Descent(result.model, stage, leg, problem.bounds, objective).run(history, problem.journal, report);
    if (done < leg.iterations)
      progress.note(fmt::format("{}: no further descent after {} of {} iterations", activity, done, leg.iterations));
    return true;
  });
  end_stage(result, stage);
  progress.note(fmt::format("{}: misfit {:.4g} -> {:.4g} in {} iterations", title, history.misfits.front(),
                            history.misfits.back(), history.misfits.size() - 1));
}

}  // namespace

Imaging imaging_for(const Stage& stage, const std::vector<Property>& fields) {
  const auto has = [&](Property field) { return std::ranges::find(fields, field) != fields.end(); };
  const Members members = members_of(stage.parameterization);
  // Among the velocities, each changes the anisotropy.
  const bool anisotropy = has(members[2]) || has(members[3]) || stage.parameterization == Parameterization::velocities;
  const bool long_wavelength = stage.kernel == VelocityKernel::long_wavelength && has(members.front());
  return {.gradient = true,
          .density = has(Property::rho),
          .anisotropy = anisotropy,
          .velocity = long_wavelength ? VelocityImage::long_wavelength : VelocityImage::exact};
}

double expected_gradients(const std::vector<Stage>& stages) {
  double count = 0.0;
  for (const Stage& stage : stages) {
    for (const Stage::Leg& leg : stage.legs()) count += stage.sweeps * gradients_in(leg.iterations);
  }
  return count;
}

Inversion run_fwi(Model start, const FwiProblem& problem) {
  Inversion result{std::move(start), {}};
  const auto state = [&](const Archive& archive) { result.keep(archive); };
  problem.journal.loop("fwi", count_of(problem.stages), state, [&](int index) {
    run_stage(problem, index, result);
    return true;
  });
  return result;
}

Inversion run_fwi(Model start, const std::vector<Stage>& stages, const Bounds& bounds, const Objective& objective,
                  Progress& progress, double work_per_gradient, double work_afterward, Device* device) {
  const std::unique_ptr<Device> cpu = make_cpu_device(1);
  Journal nothing;
  return run_fwi(std::move(start),
                 {stages, bounds, [&](const Stage& /*stage*/) { return objective; }, device != nullptr ? *device : *cpu,
                  nothing, progress, work_per_gradient, work_afterward});
}

}  // namespace anisofwi
