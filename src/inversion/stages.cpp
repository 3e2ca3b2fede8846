#include "inversion/stages.hpp"

#include "inversion/stage_review.hpp"
#include "survey/spectra.hpp"

namespace anisofwi {
namespace {

/// Then a stage in frequency starts with the misfit that the one before it ended with.
bool measure_alike(const Stage& a, const Stage& b) {
  return a.frequencies == b.frequencies && a.band.min == b.band.min && a.band.max == b.band.max &&
         a.misfit == b.misfit && a.processing.weighs_traces_like(b.processing);
}

void run_stage(const InversionProblem& problem, int index, Inversion& result) {
  const Stage& stage = problem.stages[index];
  const bool in_frequency = !stage.frequencies.empty();
  result.stages.resize(index + 1);
  StageHistory& history = result.stages.back();
  const std::string subject = in_frequency ? std::string(stage.method.name) : stage.band.describe();
  StageRun run{problem,
               stage,
               result,
               history,
               fmt::format("stage {}/{}, {}", index + 1, problem.stages.size(), subject),
               problem.work_afterward + expected_work(std::span(problem.stages).subspan(index + 1), problem.evaluator)};
  problem.progress.expect(expected_work({&stage, 1}, problem.evaluator) + run.work_afterward);
  const auto whole_misfit = [&](std::string_view of) {
    run.describe(fmt::format("misfit of its {}", of));
    return problem.evaluator.evaluate(result.model, stage, {}).misfit;
  };

  if (history.misfits.empty()) {  // Otherwise a checkpoint has the stage's beginning.
    for (const Property field : stage.update) history.before[field] = result.model.field(field);
    if (problem.watcher.skipped_share) history.skipped_share = problem.watcher.skipped_share(index, result.model);
    const bool is_known = index > 0 && measure_alike(stage, problem.stages[index - 1]);
    if (in_frequency) run.note(is_known ? result.stages[index - 1].misfits.back() : whole_misfit("start"), 0.0);
  }
  stage.method.run(run);
  if (in_frequency) run.note(whole_misfit("result"), 0.0);
  for (const Property field : stage.update) history.after[field] = result.model.field(field);

  problem.progress.note(fmt::format("{}: misfit {:.4g} -> {:.4g} in {} {}", run.title, history.misfits.front(),
                                    history.misfits.back(), history.iterations(),
                                    in_frequency ? "updates" : "iterations") +
                        (history.noise && history.noise->was_reached ? ", down to the noise" : ""));
  review_stage(run);
}

}  // namespace

void StageRun::sweep(const Journal::State& state, const std::function<void(const Stage&, const std::string&)>& visit) {
  const std::vector<Stage> visits = stage.visits();
  const int count = count_of(visits);
  problem.journal.loop("visits", stage.sweeps * count, state, [&](int number) {
    const Stage& one = visits[number % count];
    visit(one, fmt::format("sweep {}/{}, {}", number / count + 1, stage.sweeps, describe_frequencies(one.frequencies)));
    return true;
  });
}

double expected_work(std::span<const Stage> stages, const Evaluator& evaluator) {
  double work = 0.0;
  for (const Stage& stage : stages)
    work += stage.method.work(stage, evaluator) + (stage.frequencies.empty() ? 0.0 : 2.0 * evaluator.work(stage, 0));
  return work;
}

Inversion run_stages(const InversionProblem& problem) {
  Inversion result{problem.start, {}};
  const auto state = [&](const Archive& archive) { result.keep(archive); };
  problem.journal.loop("stages", count_of(problem.stages), state, [&](int index) {
    run_stage(problem, index, result);
    return true;
  });
  return result;
}

}  // namespace anisofwi
