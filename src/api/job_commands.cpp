#include "api/resumption.hpp"
#include "api/session.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "diagnostics/bench.hpp"
#include "diagnostics/helmholtz/helmholtz_checks.hpp"
#include "diagnostics/pseudo_analytic/pure_p_timing.hpp"
#include "io/model_file.hpp"
#include "job/output_directory.hpp"
#include "job/summary.hpp"
#include "report/run_report.hpp"

namespace anisofwi {
namespace {

std::map<std::string, double> by_name(const std::map<Property, double>& values) {
  std::map<std::string, double> result;
  for (const auto& [property, value] : values) result.emplace(property_names[property], value);
  return result;
}

std::string as_lines(const Facts& facts) {
  std::string lines;
  for (const auto& [label, value] : facts) lines += fmt::format("{:<23}{}\n", label + ":", value);
  return lines;
}

void announce_end(const Run& run, const OutputDirectory& directory, Progress& progress) {
  const std::map<Property, double> start_errors = run.start_errors();
  for (const auto& [property, error] : run.final_errors()) {
    const double before = start_errors.at(property);
    if (std::abs(error - before) <= 1e-6) continue;
    progress.note(
        fmt::format("error of {}: {:.2f}% -> {:.2f}%", property_names[property], 100.0 * before, 100.0 * error));
  }
  for (const auto& [property, error] : run.baseline_errors()) {
    if (std::abs(error - start_errors.at(property)) <= 1e-6) continue;
    progress.note(
        fmt::format("error of {} {}: {:.2f}%", property_names[property], run.outcome.baseline->label, 100.0 * error));
  }
  if (run.plan.task == Task::gradient) progress.note(fmt::format("misfit: {:.6g}", run.outcome.misfit.value_or(0.0)));
  if (run.outcome.migration)
    progress.note(fmt::format("flatness of the gathers: {:.3f}", run.outcome.migration->flatness));
  const double rate = run.outcome.node_updates / run.outcome.seconds_in_shots;
  progress.note("done in " + format_duration(run.seconds) +
                (rate > 0.0 ? fmt::format(", at {:.0f} million node updates per second", 1e-6 * rate) : ""));
  progress.note(
      fmt::format("wrote {} and {}", directory.result().string(), (directory.path() / "report.html").string()));
}

double estimated_seconds(const Plan& plan, const Layout& layout, Workforce& workforce) {
  const double work = layout.forward_runs * layout.node_updates_per_shot;
  if (plan.in_frequency()) return work / solve_throughput(workforce);
  const double replay =
      layout.forecast.work_per_shot / (plan.task == Task::model ? 1.0 : 1.0 + ShotRunner::adjoint_work);
  return work * replay /
         (plan.kind == Physics::pseudo_analytic
              ? measured_throughput(*plan.physics()(plan.model), workforce, count_of(layout.forecast.allocations))
              : quick_throughput(workforce));
}

void keep_first_gradient(Plan& plan) {
  plan.task = Task::gradient;
  plan.stages.resize(1);
}

/// In 3D the optimiser can take more memory than the shots, so a job may have room for `gradient` alone.
Layout lay_out_what_fits(Plan& plan, Workforce& workforce, Progress& progress) {
  try {
    return lay_out(plan, workforce, progress);
  } catch (const InputError& error) {
    if (plan.task != Task::invert || !plan.model.grid.is_3d()) throw;
    keep_first_gradient(plan);
    Layout layout = lay_out(plan, workforce, progress);
    progress.warn(fmt::format("what follows is for `gradient`, since `invert` would be refused: {}", error.what()));
    return layout;
  }
}

Outcome execute_with(std::optional<Checkpoint>& checkpoint, const Plan& plan, const Layout& layout,
                     Workforce& workforce, Progress& progress, const std::filesystem::path& file) {
  Journal nothing;
  try {
    return execute(plan, layout, workforce, progress, file, checkpoint ? checkpoint->journal() : nothing);
  } catch (const RunError&) {
    if (checkpoint)
      progress.warn(fmt::format("the last checkpoint is in {}; --resume goes on from it", file.parent_path().string()));
    throw;
  }
}

/// What only some runs write. An earlier inversion's would pass for this one's, so they are set aside.
void write_extras(const Run& run, const OutputDirectory& directory) {
  const Outcome& outcome = run.outcome;
  if (outcome.wavelet) directory.write(wavelet_name, outcome.wavelet->csv());
  if (!outcome.inversion) return;
  if (!outcome.wavelet) directory.set_aside(wavelet_name);
  const Field& perturbation = outcome.inversion->perturbation;
  if (perturbation.empty()) return directory.set_aside(perturbation_name);
  write_arrays(directory.make_room(perturbation_name), run.plan.model.grid, {{"image", &perturbation}});
}

Result run_task(Task task, const Job& job, const Options& options) {
  const Stopwatch stopwatch;
  Session session(options);
  return session.together([&] {
    const JobSpec& spec = spec_of(job);
    Progress& progress = session.progress;
    if (options.resume && task != Task::invert) refuse("only an inversion can be resumed");
    Workforce workforce = session.hire();
    const Plan plan = make_plan(spec, task, workforce.host_memory, progress);
    const Layout layout = at_place(spec.name, [&] { return lay_out(plan, workforce, progress); });
    session.communicator.agree({});

    std::optional<OutputDirectory> directory;
    const std::string command(task_names[task]);
    if (session.communicator.is_root()) {
      const std::string label = std::filesystem::path(spec.name).stem().string() + "-" + command;
      directory.emplace(options.out, label, result_name(task), options.overwrite,
                        options.resume ? checkpoint_name : "");
    }
    session.communicator.agree({});
    const std::filesystem::path file = directory ? directory->result() : "";
    std::optional<Checkpoint> checkpoint;
    if (task == Task::invert) checkpoint.emplace(file, start_for(options), spec, plan, session.communicator, progress);
    if (checkpoint && checkpoint->was_finished())
      return directory ? finished_result(directory->path(), progress) : Result{};
    progress.note(std::string(trim(as_lines(describe_plan(plan, layout)))));

    const Outcome outcome = execute_with(checkpoint, plan, layout, workforce, progress, file);
    progress.finish();
    const Run run{command, spec, plan, outcome, progress.warnings(), stopwatch.seconds()};
    Result result{
        {}, {}, outcome.misfit_start, outcome.misfit, by_name(run.start_errors()), by_name(run.final_errors())};
    if (directory) {
      result.directory = directory->path();
      result.summary = summary_json(run);
      write_extras(run, *directory);
      directory->write("summary.json", result.summary);
      directory->write("report.html", run_report(run));
      if (checkpoint) checkpoint->finish();
      announce_end(run, *directory, progress);
    }
    return result;
  });
}

}  // namespace

Result model(const Job& job, const Options& options) {
  return run_task(Task::model, job, options);
}

Result gradient(const Job& job, const Options& options) {
  return run_task(Task::gradient, job, options);
}

Result invert(const Job& job, const Options& options) {
  return run_task(Task::invert, job, options);
}

Result migrate(const Job& job, const Options& options) {
  return run_task(Task::migrate, job, options);
}

void interrupt() noexcept {
  set_interrupted(true);
}

std::string check(const Job& job, const Options& options) {
  Session session(options);
  return session.together([&] {
    const JobSpec& spec = spec_of(job);
    Workforce workforce = session.hire();
    Plan plan = make_plan(spec, intended_task(spec), workforce.host_memory, session.progress);
    const Layout layout = at_place(spec.name, [&] { return lay_out_what_fits(plan, workforce, session.progress); });

    Facts facts = describe_plan(plan, layout);
    const double seconds = estimated_seconds(plan, layout, workforce);
    facts.emplace_back("estimated time", fmt::format("{} to {}", format_duration(seconds), task_names[plan.task]));
    if (plan.task == Task::invert && plan.model.grid.is_3d()) {
      keep_first_gradient(plan);
      facts.emplace_back("one gradient", format_bytes(lay_out(plan, workforce, session.progress).forecast.host_bytes));
    }
    return session.communicator.is_root() ? as_lines(facts) : std::string();
  });
}

}  // namespace anisofwi
