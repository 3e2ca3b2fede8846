#include "inversion/frequency/stages.hpp"

#include <algorithm>
#include <utility>

#include "inversion/frequency/rewi.hpp"

namespace anisofwi::frequency {
namespace {

class StageRun {
 public:
  StageRun(const Stage& stage, const Bounds& bounds, Runner& runner, std::vector<Observation> observations,
           Inversion& result, Journal& journal, const Watcher& watcher, std::string title)
      : stage_(stage),
        bounds_(bounds),
        runner_(runner),
        steps_(stage, bounds, runner.form(), result.model, runner.device()),
        observations_(std::move(observations)),
        result_(result),
        history_(result.stages.back()),
        journal_(journal),
        watcher_(watcher),
        title_(std::move(title)) {}

  void run(const double* start_misfit) {
    describe("misfit of its start");
    if (history_.misfits.empty())
      note(start_misfit != nullptr ? *start_misfit : runner_.evaluate(result_.model, observations_, {}).misfit, 0.0);
    const int frequencies = count_of(observations_);
    const auto state = [&](const Archive& archive) { steps_.keep(archive); };
    journal_.loop("visits", stage_.method == Method::rewi ? 1 : stage_.sweeps * frequencies, state, [&](int visit) {
      const Observation& observation = observations_[visit % frequencies];
      const std::string place =
          fmt::format("sweep {}/{}, {:g} Hz", visit / frequencies + 1, stage_.sweeps, observation.frequency);
      if (stage_.method == Method::rewi) {
        run_rewi();
      } else {
        stage_.method == Method::fwi ? run_fwi_at(observation, place) : run_ewi_at(observation, place);
      }
      return true;
    });
    describe("misfit of its result");
    note(runner_.evaluate(result_.model, observations_, {}).misfit, 0.0);
    end_stage(result_, stage_);
    runner_.progress().note(fmt::format("{}: misfit {:.4g} -> {:.4g} in {} updates", title_, history_.misfits.front(),
                                        history_.misfits.back(), history_.iterations()));
    // By default, reflection EWI lowers another misfit than this, and guards its own steps.
    const bool is_guarded = stage_.method == Method::rewi && stage_.variant != Variant::paper;
    if (!is_guarded && history_.misfits.back() > 1.5 * history_.misfits.front()) {
      runner_.progress().warn(fmt::format(
          "{}: the misfit rose, so its result is likely worse than its start; {}", title_,
          stage_.variant == Variant::paper ? "the papers' steps are not controlled, so try variant = \"default\""
                                           : "try lower frequencies, a larger weight or more smoothing"));
    }
  }

 private:
  void describe(std::string_view activity) { runner_.progress().describe(fmt::format("{}, {}", title_, activity)); }

  void note(double misfit, double frequency) {
    history_.misfits.push_back(misfit);
    history_.frequencies.push_back(frequency);
  }

  /// Runs `update(number, model)` of a method `count` times. Its weights are large, and spread over devices and
  /// processes, but follow from the model of its first update. So a checkpoint holds that, and resuming repeats it.
  template <class Updater>
  void run_updates(Updater& method, int count, double frequency, const std::function<double(int, Model&)>& update) {
    Model first = stage_.variant == Variant::paper ? Model{} : result_.model;
    const auto state = [&](const Archive& archive) {
      archive.keep("first", first);
      if (archive.restores() && !first.stored.empty()) {
        Model repeated = first;
        update(0, repeated);
      }
      method.keep(archive);
    };
    journal_.loop("updates", count, state, [&](int number) {
      const Stopwatch stopwatch;
      note(update(number, result_.model), frequency);
      history_.seconds_in_updates += stopwatch.seconds();
      ++history_.evaluations;
      if (watcher_.on_iteration)
        watcher_.on_iteration(
            {result_.stages, history_.iterations(), history_.misfits.back(), frequency, result_.model});
      return true;
    });
  }

  void run_ewi_at(const Observation& observation, const std::string& place) {
    Ewi ewi(runner_, stage_, steps_, observation);
    const std::vector<std::vector<Property>> order = update_order(stage_);
    run_updates(ewi, count_of(order), observation.frequency, [&](int number, Model& model) {
      describe(fmt::format("{}, {}", place, property_names.list(order[number])));
      return ewi.update(model, order[number]);
    });
  }

  void run_fwi_at(const Observation& observation, const std::string& place) {
    describe(place);
    std::vector<Stage> once = {stage_};
    once.front().sweeps = 1;
    Progress silence(Verbosity::silent);
    const auto objective_of = [&](const Stage& /*stage*/) -> Objective {
      return [&](const Model& model, const Band& /*band*/, const Imaging& imaging) {
        return runner_.evaluate(model, {&observation, 1}, imaging);
      };
    };
    FwiProblem problem{once, bounds_, objective_of, runner_.device(), journal_, silence};
    if (watcher_.on_iteration) {
      problem.watcher.on_iteration = [&](const Milestone& inner) {
        watcher_.on_iteration({result_.stages, history_.iterations() + inner.iteration, inner.misfit,
                               observation.frequency, inner.model});
      };
    }
    Inversion part = run_fwi(result_.model, problem);
    result_.model = std::move(part.model);
    const StageHistory& made = part.stages.front();
    for (std::size_t i = 0; i + 1 < made.misfits.size(); ++i) note(made.misfits[i], observation.frequency);
    history_.evaluations += made.evaluations;
  }

  void run_rewi() {
    Rewi rewi(runner_, stage_, steps_, observations_);
    const int iterations = stage_.sweeps * stage_.iterations.front();
    run_updates(rewi, iterations, 0.0, [&](int iteration, Model& model) {
      describe(fmt::format("iteration {}/{}", iteration + 1, iterations));
      return rewi.update(model);
    });
    rewi.finish(result_.model);
    if (iterations > 0) result_.perturbation = rewi.reflectivity();
  }

  const Stage& stage_;
  const Bounds& bounds_;
  Runner& runner_;
  ModelSteps steps_;
  std::vector<Observation> observations_;
  Inversion& result_;
  StageHistory& history_;
  Journal& journal_;
  const Watcher& watcher_;
  std::string title_;
};

}  // namespace

double expected_work(const Stage& stage, const Runner& runner) {
  const double shots = runner.setting().spread.shots();
  const double factor = runner.factor_work();
  const double weight = data_space_work(stage, runner.setting().spread);
  const bool as_published = stage.variant == Variant::paper;
  const double updates = count_of(update_order(stage));
  double work = stage.sweeps * (updates * (factor + 3.5 * shots) + (as_published ? updates : 1.0) * weight);
  if (stage.method == Method::fwi) work = expected_gradients({stage}) * (factor + 2.0 * shots);
  if (stage.method == Method::rewi) work = (stage.sweeps * updates + 1.0) * (factor + 12.0 * shots);
  return count_of(stage.frequencies) * (work + 2.0 * factor);
}

Inversion run_stages(Model start, const std::vector<Stage>& stages, const Bounds& bounds, Runner& runner,
                     const ObservationsOf& observations_of, Journal& journal, const Watcher& watcher) {
  Inversion result{std::move(start), {}};
  const auto state = [&](const Archive& archive) { result.keep(archive); };
  journal.loop("frequency", count_of(stages), state, [&](int i) {
    const Stage& stage = stages[i];
    begin_stage(result, i, stage, watcher);
    double work_left = 0.0;
    for (const Stage& later : std::span(stages).subspan(i)) work_left += expected_work(later, runner);
    runner.progress().expect(work_left);

    const bool same_data = i > 0 && stage.frequencies == stages[i - 1].frequencies &&
                           stage.band.min == stages[i - 1].band.min && stage.band.max == stages[i - 1].band.max;
    const double* known = same_data ? &result.stages[i - 1].misfits.back() : nullptr;
    runner.use(stage, result.model);
    StageRun(stage, bounds, runner, observations_of(stage), result, journal, watcher,
             fmt::format("stage {}/{}, {}", i + 1, stages.size(), method_names[stage.method]))
        .run(known);
    return true;
  });
  return result;
}

}  // namespace anisofwi::frequency
