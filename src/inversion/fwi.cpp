// Full-waveform inversion: a descent on the misfit, one leg of fields after another.

#include "inversion/optimisers/descent.hpp"
#include "inversion/posterior/descent.hpp"

namespace anisofwi {
namespace {

/// How many the legs take from `first` on, if nearly every first trial step is accepted.
double gradients_from(const Stage& stage, int first) {
  const std::vector<Stage::Leg> legs = stage.legs();
  double count = 0.0;
  for (int turn = first; turn < stage.sweeps * count_of(legs); ++turn)
    count += 1.0 + legs[turn % legs.size()].iterations;
  return count;
}

/// Runs the legs of `part`, which is the whole stage in time, and one visit of a frequency or group otherwise. A visit
/// has a `history` of its own, since its misfits are not those of other frequencies, and total variation is anchored
/// anew.
void descend(StageRun& run, const Stage& part, StageHistory& history, const std::string& place) {
  const InversionProblem& problem = run.problem;
  const bool is_visit = &history != &run.history;
  const std::vector<Stage::Leg> legs = part.legs();
  Model& model = run.result.model;
  Model anchor = part.tv.empty() ? Model{} : model;
  const auto state = [&](const Archive& archive) {
    archive.keep("anchor", anchor);
    if (is_visit) history.keep(archive.within("visit"));
  };
  problem.journal.loop("legs", part.sweeps * count_of(legs), state, [&](int turn) {
    const Stage::Leg& leg = legs[turn % legs.size()];
    const std::string activity = place + property_names.list(leg.fields);
    run.describe(activity);
    int done = 0;
    const auto report = [&](int iteration, const std::function<Model()>& accepted) {
      done = iteration;
      const double gradients_left = gradients_from(part, turn) - 1.0 - iteration;
      if (!is_visit) problem.progress.expect(gradients_left * problem.evaluator.work(part, 1) + run.work_afterward);
      run.describe(fmt::format("{}, iteration {}/{}, misfit {:.3g}", activity, iteration, leg.iterations,
                               history.misfits.back()));
      if (iteration == 0 || !accepted || !problem.watcher.on_iteration) return;
      run.announce(run.history.iterations() + (is_visit ? history.iterations() : 0), history.misfits.back(),
                   is_visit ? part.frequencies.back() : 0.0, accepted());
    };
    const UpdateRules rules = run.rules();
    const Descent descent{
        model, part.tv.empty() ? model : anchor, part, leg, rules, problem.evaluator, problem.journal, history, report};
    model = needs_proximal_descent(descent) ? descend_proximally(descent) : descend_by_lbfgsb(descent);
    if (done < leg.iterations && !is_visit) {
      problem.progress.note(fmt::format("{}, {}: no further descent after {} of {} iterations", run.title, activity,
                                        done, leg.iterations));
    }
    return true;
  });
}

void run_fwi(StageRun& run) {
  if (run.stage.prior) return descend_on_posterior(run);
  if (run.stage.frequencies.empty()) return descend(run, run.stage, run.history, "");
  run.sweep([](const Archive& /*archive*/) {},
            [&](const Stage& visit, const std::string& place) {
              StageHistory own;
              descend(run, visit, own, place + ", ");
              for (std::size_t i = 0; i + 1 < own.misfits.size(); ++i)
                run.note(own.misfits[i], visit.frequencies.back());
              run.history.evaluations += own.evaluations;
            });
}

double fwi_work(const Stage& stage, const Evaluator& evaluator) {
  if (stage.prior) return posterior_work(stage, evaluator);
  double gradient = stage.groups.empty() ? evaluator.work(stage, 1) : 0.0;
  for (std::size_t i = 0; i < stage.groups.size(); ++i) gradient += evaluator.work(stage.visits()[i], 1);
  return gradients_from(stage, 0) * gradient;
}

const bool fwi_is_registered = method_registry().add({.name = "fwi",
                                                      .run = run_fwi,
                                                      .work = fwi_work,
                                                      .takes_prior = true,
                                                      .takes_groups = true,
                                                      .tolerated_skips = 0.3});

}  // namespace

}  // namespace anisofwi
