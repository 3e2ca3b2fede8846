// EWI, WRI and reflection EWI as methods of a stage.

#include "core/stopwatch.hpp"
#include "inversion/ewi/ewi.hpp"
#include "inversion/ewi/rewi.hpp"

namespace anisofwi {
namespace {

/// Runs `update(number, model)` of a method `count` times. Its weights are large, and spread over devices and
/// processes, but follow from the model of its first update. So a checkpoint holds that, and resuming repeats it.
template <class Updater>
void run_updates(StageRun& run, Updater& method, int count, double frequency,
                 const std::function<double(int, Model&)>& update) {
  const bool as_published = EwiOptions(run.stage.method.settings).as_published;
  if (as_published) run.remedy_for_rise = "the papers' steps are not controlled, so try variant = \"default\"";
  Model first = as_published ? Model{} : run.result.model;
  const auto state = [&](const Archive& archive) {
    archive.keep("first", first);
    if (archive.restores() && !first.stored.empty()) {
      Model repeated = first;
      update(0, repeated);
    }
    method.keep(archive);
  };
  run.problem.journal.loop("updates", count, state, [&](int number) {
    const Stopwatch stopwatch;
    run.note(update(number, run.result.model), frequency);
    run.history.seconds_in_updates += stopwatch.seconds();
    ++run.history.evaluations;
    run.announce(run.history.iterations(), run.history.misfits.back(), frequency, run.result.model);
    return true;
  });
}

void run_ewi(StageRun& run) {
  ExtendedUpdate steps(run);
  const std::vector<std::vector<Property>> order = Ewi::order(run.stage);
  run.sweep([&](const Archive& archive) { steps.keep(archive); },
            [&](const Stage& visit, const std::string& place) {
              Ewi ewi(steps, steps.modelling.observations_of(visit).front());
              run_updates(run, ewi, count_of(order), visit.frequencies.front(), [&](int number, Model& model) {
                run.describe(fmt::format("{}, {}", place, property_names.list(order[number])));
                return ewi.update(model, order[number]);
              });
            });
}

/// It visits all frequencies at once. By default it lowers another misfit than the stage's, and guards its own steps.
void run_rewi(StageRun& run) {
  ExtendedUpdate steps(run);
  run.remedy_for_rise = {};
  run.problem.journal.loop(
      "visits", 1, [&](const Archive& archive) { steps.keep(archive); },
      [&](int /*visit*/) {
        Rewi rewi(steps);
        const int iterations = run.stage.sweeps * run.stage.iterations.front();
        run_updates(run, rewi, iterations, 0.0, [&](int iteration, Model& model) {
          run.describe(fmt::format("iteration {}/{}", iteration + 1, iterations));
          return rewi.update(model);
        });
        rewi.finish(run.result.model);
        if (iterations > 0) run.result.perturbation = rewi.reflectivity();
        return true;
      });
}

double ewi_work(const Stage& stage, const Evaluator& evaluator) {
  const auto [factor, shots, probes] = dynamic_cast<const FrequencyModelling&>(evaluator).sizes(stage);
  const EwiOptions options(stage.method.settings);
  const double updates = count_of(Ewi::order(stage));
  const double weights = (options.as_published ? updates : 1.0) * options.data_space_work(probes);
  return count_of(stage.frequencies) * stage.sweeps * (updates * (factor + 3.5 * shots) + weights);
}

double rewi_work(const Stage& stage, const Evaluator& evaluator) {
  return (stage.sweeps * stage.iterations.front() + 1.0) * evaluator.work(stage, 11);
}

void prepare_ewi(Stage& stage) {
  stage.extends_sources = true;
}

void prepare_rewi(Stage& stage) {
  if (stage.parameterization == Parameterization::velocities)
    refuse("rewi changes a velocity at fixed anisotropy; use the parameterization thomsen, nmo or horizontal");
  if (stage.update != std::vector{members_of(stage.parameterization).front()})
    refuse("rewi updates one velocity alone; give vp, vnmo or vh as its update");
  stage.extends_sources = true;
  stage.holds_all_frequencies = !EwiOptions(stage.method.settings).as_published;
}

bool register_ewi() {
  const KeyType share = type::number("a share of H's largest eigenvalue, from 1e-8 to 1e4",
                                     [](double value) { return value >= 1e-8 && value <= 1e4; });
  const Key weight{"weight", type::or_word(share, "auto"), "auto",
                   "[α²](frequency-domain.md#ewi-and-wri). A larger one fits the data less closely."};
  const Key variant{"variant", type::choice("variant", {"default", "paper"}), "default",
                    "The second runs the algorithm as published."};
  const Key inner{"inner", type::whole(1, 100), 2.0, "The inner iterations. WRI is EWI with one."};
  const Key joint{"joint", type::flag(), false, "One step changes all the fields."};

  Method method{.name = "ewi",
                .run = run_ewi,
                .work = ewi_work,
                .prepare = prepare_ewi,
                .keys = {weight, variant, inner, joint},
                .needs_frequencies = true,
                .needs_least_squares = true,
                .tolerated_skips = 0.5};
  method_registry().add(method);
  method.name = "wri";
  method.keys = {weight, variant, joint};
  method_registry().add(method);
  return method_registry().add({.name = "rewi",
                                .run = run_rewi,
                                .work = rewi_work,
                                .prepare = prepare_rewi,
                                .keys = {weight, variant, inner},
                                .needs_frequencies = true,
                                .needs_least_squares = true,
                                .has_fwi_counterpart = false,
                                .tolerated_skips = 1.0});
}

const bool ewi_is_registered = register_ewi();

}  // namespace
}  // namespace anisofwi
