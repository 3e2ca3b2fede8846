#include "inversion/frequency/stages.hpp"

#include <algorithm>
#include <utility>

#include "inversion/frequency/rewi.hpp"

namespace anisofwi::frequency {
namespace {

class StageRun {
 public:
  StageRun(const Stage& stage, const Bounds& bounds, Runner& runner, std::vector<Observation> observations,
           Inversion& result, std::string title)
      : stage_(stage),
        bounds_(bounds),
        runner_(runner),
        steps_(stage, bounds, runner.form(), result.model, runner.device()),
        observations_(std::move(observations)),
        result_(result),
        history_(result.stages.emplace_back()),
        title_(std::move(title)) {}

  void run(const double* start_misfit) {
    describe("misfit of its start");
    note(start_misfit != nullptr ? *start_misfit : runner_.evaluate(result_.model, observations_, {}).misfit, 0.0);
    if (stage_.method == Method::rewi) {
      run_rewi();
    } else {
      for (int sweep = 0; sweep < stage_.sweeps; ++sweep) {
        for (const Observation& observation : observations_) {
          const std::string place =
              fmt::format("sweep {}/{}, {:g} Hz", sweep + 1, stage_.sweeps, observation.frequency);
          stage_.method == Method::fwi ? run_fwi_at(observation, place) : run_ewi_at(observation, place);
        }
      }
    }
    describe("misfit of its result");
    note(runner_.evaluate(result_.model, observations_, {}).misfit, 0.0);
    runner_.progress().note(fmt::format("{}: misfit {:.4g} -> {:.4g} in {} updates", title_, history_.misfits.front(),
                                        history_.misfits.back(), history_.iterations()));
  }

 private:
  void describe(std::string_view activity) { runner_.progress().describe(fmt::format("{}, {}", title_, activity)); }

  void note(double misfit, double frequency) {
    history_.misfits.push_back(misfit);
    history_.frequencies.push_back(frequency);
  }

  void run_ewi_at(const Observation& observation, const std::string& place) {
    Ewi ewi(runner_, stage_, steps_, observation);
    for (const std::vector<Property>& fields : update_order(stage_)) {
      describe(fmt::format("{}, {}", place, property_names.list(fields)));
      note(ewi.update(result_.model, fields), observation.frequency);
      ++history_.evaluations;
    }
  }

  void run_fwi_at(const Observation& observation, const std::string& place) {
    describe(place);
    Stage once = stage_;
    once.sweeps = 1;
    Progress silence(Verbosity::silent);
    const Objective objective = [&](const Model& model, const Band& /*band*/, const Imaging& imaging) {
      return runner_.evaluate(model, {&observation, 1}, imaging);
    };
    Inversion part =
        run_fwi(std::move(result_.model), {once}, bounds_, objective, silence, 0.0, 0.0, &runner_.device());
    result_.model = std::move(part.model);
    const StageHistory& made = part.stages.front();
    for (std::size_t i = 0; i + 1 < made.misfits.size(); ++i) note(made.misfits[i], observation.frequency);
    history_.evaluations += made.evaluations;
  }

  void run_rewi() {
    Rewi rewi(runner_, stage_, steps_, observations_);
    const int iterations = stage_.sweeps * stage_.iterations.front();
    for (int iteration = 0; iteration < iterations; ++iteration) {
      describe(fmt::format("iteration {}/{}", iteration + 1, iterations));
      note(rewi.update(result_.model), 0.0);
      result_.perturbation = rewi.reflectivity();
      ++history_.evaluations;
    }
  }

  const Stage& stage_;
  const Bounds& bounds_;
  Runner& runner_;
  ModelSteps steps_;
  std::vector<Observation> observations_;
  Inversion& result_;
  StageHistory& history_;
  std::string title_;
};

}  // namespace

double expected_work(const Stage& stage, const Runner& runner) {
  const double shots = runner.setting().spread.shots();
  const double factor = runner.factor_work();
  const double weight = 1.3 * runner.setting().spread.probes.rows();
  const bool as_published = stage.variant == Variant::paper;
  const double updates = count_of(update_order(stage));
  double work = stage.sweeps * (updates * (factor + 3.5 * shots) + (as_published ? updates : 1.0) * weight);
  if (stage.method == Method::fwi) work = expected_gradients({stage}) * (factor + 2.0 * shots);
  if (stage.method == Method::rewi) work = stage.sweeps * updates * (factor + 12.0 * shots);
  return count_of(stage.frequencies) * (work + 2.0 * factor);
}

Inversion run_stages(Model start, const std::vector<Stage>& stages, const Bounds& bounds, Runner& runner,
                     const ObservationsOf& observations_of) {
  Inversion result{std::move(start), {}};
  result.stages.reserve(stages.size());
  for (std::size_t i = 0; i < stages.size(); ++i) {
    const Stage& stage = stages[i];
    double work_left = 0.0;
    for (const Stage& later : std::span(stages).subspan(i)) work_left += expected_work(later, runner);
    runner.progress().expect(work_left);

    const bool same_data = i > 0 && stage.frequencies == stages[i - 1].frequencies &&
                           stage.band.min == stages[i - 1].band.min && stage.band.max == stages[i - 1].band.max;
    const double* known = same_data ? &result.stages.back().misfits.back() : nullptr;
    runner.use(stage, result.model);
    StageRun(stage, bounds, runner, observations_of(stage), result,
             fmt::format("stage {}/{}, {}", i + 1, stages.size(), method_names[stage.method]))
        .run(known);
  }
  return result;
}

}  // namespace anisofwi::frequency
