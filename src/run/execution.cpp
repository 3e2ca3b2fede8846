#include "run/execution.hpp"

#include <utility>

#include "inversion/fwi.hpp"
#include "io/model_file.hpp"
#include "run/migration_run.hpp"

namespace anisofwi {
namespace {

/// The share of skipped traces from which a stage is likely to go astray. EWI and WRI bear more than FWI; reflection
/// EWI and the envelope are meant for such starts.
double tolerated_skips(const Stage& stage) {
  if (stage.method == Method::rewi || stage.misfit.kind == MisfitKind::envelope || stage.misfit.custom != nullptr)
    return 1.0;
  return stage.method == Method::fwi ? 0.3 : 0.5;
}

class Execution {
 public:
  Execution(const Plan& plan, const Layout& layout, Workforce& workforce, Progress& progress,
            std::filesystem::path file)
      : plan_(plan),
        progress_(progress),
        is_root_(workforce.communicator.is_root()),
        file_(std::move(file)),
        engine_(make_engine(plan, layout, workforce, progress)) {
    outcome_.layout = layout;
    progress_.expect(layout.forward_runs);
  }

  Outcome run(Journal& journal, const std::function<void(const Milestone&)>& on_iteration) {
    plan_.task == Task::model ? write_records() : engine_->observe();
    if (plan_.task == Task::gradient) differentiate();
    if (plan_.task == Task::migrate) migrate();
    if (plan_.task == Task::invert) invert(journal, on_iteration);
    outcome_.seconds_in_shots = engine_->seconds_in_shots();
    outcome_.node_updates = engine_->runs() * count_of(plan_.survey.shots) * outcome_.layout.node_updates_per_shot;
    return std::move(outcome_);
  }

 private:
  void write_records() {
    progress_.describe("simulating the survey");
    ExampleShot& example = outcome_.example;
    example.shot = count_of(plan_.survey.shots) / 2;
    example.frequencies = plan_.survey.frequencies;
    std::optional<DataFileWriter> writer;
    if (is_root_) writer.emplace(file_, plan_.survey, plan_.model.grid.is_3d());
    engine_->simulate(plan_.model, [&](int shot, Record record) {
      if (writer) writer->write(shot, record);
      if (shot == example.shot) example.start = std::move(record);
    });
    if (writer) writer->commit();
  }

  void differentiate() {
    const Stage& stage = plan_.stages.front();
    progress_.describe("gradient");
    const Evaluation evaluation = engine_->evaluate(plan_.model, stage, imaging_for(stage, stage.update));
    outcome_.misfit = evaluation.misfit;
    for (const Property member : stage.update) {
      outcome_.gradient[member] =
          member_gradient(plan_.model, evaluation.sensitivity.gradient, stage.parameterization, member);
    }
    outcome_.wavelet = engine_->estimate_wavelet(plan_.model);
    if (is_root_) write_model_file(file_, plan_.model.grid, outcome_.gradient);
  }

  void migrate() {
    progress_.describe("migrating");
    const MigrationRun migration(plan_);
    outcome_.wavelet = engine_->estimate_wavelet(migration.model());
    outcome_.migration = migration.finish(engine_->migrate(migration.model(), migration.classes()), file_);
  }

  std::optional<double> skipped_share(int index, const Model& model) {
    const Stage& stage = plan_.stages[index];
    const SkipCount count = engine_->count_skips(model, stage);
    if (count.traces == 0.0) return std::nullopt;
    const double share = count.skipped / count.traces;
    if (share > tolerated_skips(stage)) {
      progress_.warn(
          fmt::format("stage {}: {:.0f}% of the traces start more than half a cycle off, so it may fit the wrong "
                      "cycles; begin with "
                      "lower frequencies, shorter offsets or a better model",
                      index + 1, 100.0 * share));
    }
    return share;
  }

  void invert(Journal& journal, const std::function<void(const Milestone&)>& on_iteration) {
    const std::optional<Rerun> rerun = rerun_of(plan_);
    const Watcher watcher{[this](int index, const Model& model) { return skipped_share(index, model); }, on_iteration};
    std::vector<Inversion> results = run_in_turn(journal, rerun ? 2 : 1, [&](int turn) {
      if (turn == 0) return engine_->invert(plan_.stages, journal, watcher);
      progress_.note("once more, " + rerun->label);
      return engine_->invert(rerun->stages, journal, {});
    });
    if (rerun) outcome_.baseline = {rerun->label, rerun->key, std::move(results.back().model)};
    const Inversion& inversion = outcome_.inversion.emplace(std::move(results.front()));
    if (is_root_) write_model_file(file_, plan_.model.grid, inversion.model.fields());

    progress_.describe("comparing the start and final models");
    outcome_.illumination = engine_->illumination(inversion.model);
    outcome_.misfit = inversion.stages.back().misfits.back();
    outcome_.misfit_start = plan_.stages.size() > 1 ? engine_->evaluate(plan_.model, plan_.stages.back(), {}).misfit
                                                    : inversion.stages.front().misfits.front();
    outcome_.wavelet = engine_->estimate_wavelet(inversion.model);
    outcome_.example = engine_->example(inversion.model);
  }

  const Plan& plan_;
  Progress& progress_;
  bool is_root_;
  std::filesystem::path file_;
  std::unique_ptr<Engine> engine_;
  Outcome outcome_;
};

}  // namespace

std::string result_name(Task task) {
  constexpr std::array names = {"data.h5", "gradient.h5", "model.h5", "image.h5"};
  return names.at(static_cast<std::size_t>(task));
}

Outcome execute(const Plan& plan, const Layout& layout, Workforce& workforce, Progress& progress,
                const std::filesystem::path& result_file, Journal& journal,
                const std::function<void(const Milestone&)>& on_iteration) {
  return Execution(plan, layout, workforce, progress, result_file).run(journal, on_iteration);
}

}  // namespace anisofwi
