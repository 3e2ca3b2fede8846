// Full-waveform inversion: a descent on the misfit, one leg of fields after another.

#include "inversion/optimisers/descent.hpp"
#include "inversion/optimisers/lbfgsb.hpp"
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

std::string_view words_for(Stall stall) {
  constexpr std::array words = {
      "the data are fitted exactly",
      "the misfit does not depend on the nodes that may change; check the frozen nodes and the water, and that the "
      "records hold waves that cross those nodes",
      "the bounds hold the nodes that the data would change; widen [bounds]",
      "no trial step lowered the misfit, which is at a minimum or down to rounding; if the fit is poor, begin with "
      "lower frequencies or a better model",
      "no step along the smoothed, denoised or long-wavelength direction lowered the misfit; go on with less tv, or "
      "with the exact kernel"};
  return words.at(static_cast<std::size_t>(stall));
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
    std::optional<Stall> stall;
    const Descent descent{
        model, part.tv.empty() ? model : anchor, part, leg, rules, problem.evaluator, problem.journal, history, report,
        stall};
    model = needs_proximal_descent(part, leg) ? descend_proximally(descent) : descend_by_lbfgsb(descent);
    if (!stall || done == leg.iterations) return true;
    run.why_stalled = words_for(*stall);
    if (!is_visit || done == 0) {
      problem.progress.note(fmt::format("{}, {}: no further descent after {} of {} iterations: {}", run.title, activity,
                                        done, leg.iterations, run.why_stalled));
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

void check_fwi_size(const Stage& stage, const Model& model, double thinning) {
  for (const Stage::Leg& leg : stage.legs()) {
    const double most = thinning * static_cast<double>(model.grid.size() * leg.fields.size());
    if (stage.prior || needs_proximal_descent(stage, leg) || most <= Lbfgsb::most_variables) continue;
    const double count = thinning * static_cast<double>(Unknowns::count(model, leg.fields, stage));
    if (count <= Lbfgsb::most_variables) continue;
    refuse(
        "a stage updates {} at once, which are {:.1f} million unknowns, and L-BFGS-B can index {:.1f} million; update "
        "the fields in turn with a list of iterations, freeze more nodes, or use a coarser grid",
        property_names.list(leg.fields), 1e-6 * count, 1e-6 * Lbfgsb::most_variables);
  }
}

const bool fwi_is_registered = method_registry().add({.name = "fwi",
                                                      .run = run_fwi,
                                                      .work = fwi_work,
                                                      .check_size = check_fwi_size,
                                                      .takes_prior = true,
                                                      .takes_groups = true,
                                                      .tolerated_skips = 0.3});

}  // namespace

}  // namespace anisofwi
