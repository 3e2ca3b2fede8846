#include <nlohmann/json.hpp>

#include "api/arrays.hpp"
#include "api/session.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "io/files.hpp"
#include "io/model_file.hpp"
#include "report/run_report.hpp"
#include "run/checkpoint.hpp"
#include "run/output_directory.hpp"
#include "run/summary.hpp"

namespace anisofwi {
namespace {

void announce_end(const Run& run, const OutputDirectory& directory, Progress& progress) {
  const std::map<Property, double> start_errors = run.start_errors();
  for (const auto& [property, error] : run.final_errors()) {
    const double before = start_errors.at(property);
    if (std::abs(error - before) <= 1e-6) continue;
    progress.note(
        fmt::format("error of {}: {:.2f}% -> {:.2f}%", property_names[property], 100.0 * before, 100.0 * error));
  }
  for (const Rerun& rerun : run.outcome.reruns) {
    for (const auto& [property, error] : run.errors_of(rerun.model)) {
      if (std::abs(error - start_errors.at(property)) <= 1e-6) continue;
      progress.note(fmt::format("error of {} {}: {:.2f}%", property_names[property], rerun.label, 100.0 * error));
    }
  }
  if (run.plan.task == Task::gradient) progress.note(fmt::format("misfit: {:.6g}", run.outcome.misfit.value_or(0.0)));
  if (const std::optional<Uncertainty>& found = run.outcome.uncertainty) {
    for (const Property field : std::views::keys(found->deviations)) {
      const std::string size =
          std::string(trim(fmt::format("{:.3g} {}", found->median_deviation(field), unit_of(field))));
      progress.note(fmt::format("{}: the median standard deviation is {}, and the data fix {:.0f}% of the nodes",
                                property_names[field], size, 100.0 * found->fixed_share(field)));
    }
  }
  if (run.outcome.migration)
    progress.note(fmt::format("flatness of the gathers: {:.3f}", run.outcome.migration->flatness));
  const double rate = run.outcome.node_updates / run.outcome.seconds_in_shots;
  progress.note("done in " + format_duration(run.seconds) +
                (rate > 0.0 ? fmt::format(", at {:.0f} million node updates per second", 1e-6 * rate) : ""));
  progress.note(fmt::format("wrote {} and {}", directory.result().string(), (directory.path() / report_name).string()));
}

/// Keeps report.html up to date, and tells the caller of each iteration.
Outcome follow_inversion(const Run& run, const Options& options, Execution& execution, Progress& progress,
                         const std::optional<OutputDirectory>& directory, Journal& journal) {
  std::optional<LiveReport> live;
  if (directory)
    live.emplace(options.resume ? directory->path() / report_name : directory->make_room(report_name), run, progress);
  const auto on_iteration = [&](const Milestone& now) {
    if (live) live->show(now);
    if (options.on_iteration)
      options.on_iteration(
          {count_of(now.stages) - 1, now.iteration, now.misfit, now.frequency, to_grid_data(now.model)});
  };
  try {
    return execution.run(directory ? directory->result() : "", journal, on_iteration);
  } catch (const RunError&) {
    if (directory)
      progress.note(fmt::format("the last checkpoint is in {}; --resume goes on from it", directory->path().string()));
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

/// What the summary in `directory` says of an inversion that has finished there.
Result finished_result(const std::filesystem::path& directory, Progress& progress) {
  progress.note(fmt::format("the run in {} has finished already; nothing is changed", directory.string()));
  Result result;
  result.directory = directory;
  if (!exists(directory / "summary.json")) return result;
  const std::string text = read_text_file(directory / "summary.json");
  const nlohmann::json summary = nlohmann::json::parse(text, nullptr, false);
  if (!summary.is_object() || !summary.contains("stages")) return result;  // Another command has written there since.
  result.summary = text;
  result.misfit_start = summary.value("misfit_start", 0.0);
  result.misfit = summary.value("misfit", 0.0);
  result.error_start = summary.value("error_start", result.error_start);
  result.error = summary.value("error", result.error);
  return result;
}

Result run_task(Task task, const Job& job, const Options& options) {
  const Stopwatch stopwatch;
  Session session(options, Ranks::needed);
  return session.together([&] {
    const JobSpec& spec = spec_of(job);
    Progress& progress = session.progress;
    if (options.resume && task != Task::invert) refuse("only an inversion can be resumed");
    Workforce workforce = session.open_devices(&spec.physics);
    Plan plan = make_plan(spec, task, workforce.host_memory, progress);
    at_place(spec.name, [&] { use_misfit(plan, options.misfit); });
    Execution execution = at_place(spec.name, [&] { return Execution(plan, workforce, progress); });
    const Layout& layout = execution.layout();
    session.communicator.agree({});

    std::optional<OutputDirectory> directory;
    const std::string command(task_names[task]);
    if (session.communicator.is_root()) {
      check_room_for(plan, options.out, progress);
      const std::string label = std::filesystem::path(spec.name).stem().string() + "-" + command;
      directory.emplace(options.out, label, result_name(task), options.overwrite,
                        options.resume ? checkpoint_name : "");
    }
    session.communicator.agree({});
    const std::filesystem::path file = directory ? directory->result() : "";
    std::optional<Checkpoint> checkpoint;
    if (task == Task::invert) checkpoint.emplace(file, options, spec, plan, session.communicator, progress);
    if (checkpoint && checkpoint->was_finished())
      return directory ? finished_result(directory->path(), progress) : Result{};
    progress.note(std::string(trim(as_lines(describe_plan(plan, layout)))));

    Outcome outcome;
    Run run{command, spec, plan, layout, outcome, progress.warnings(), stopwatch.seconds()};
    Journal nothing;
    outcome = checkpoint ? follow_inversion(run, options, execution, progress, directory, checkpoint->journal())
                         : execution.run(file, nothing);
    progress.finish();
    run.warnings = progress.warnings();
    run.seconds = stopwatch.seconds();
    Result result{
        {}, {}, outcome.misfit_start, outcome.misfit, by_name(run.start_errors()), by_name(run.final_errors())};
    if (directory) {
      result.directory = directory->path();
      result.summary = summary_json(run);
      write_extras(run, *directory);
      directory->write("summary.json", result.summary);
      write_text_file(checkpoint ? directory->path() / report_name : directory->make_room(report_name),
                      run_page(run).html());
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

Result uncertainty(const Job& job, const Options& options) {
  return run_task(Task::uncertainty, job, options);
}

void cancel_interrupt() noexcept {
  is_interrupted = false;
}

void interrupt() noexcept {
  is_interrupted = true;
}

}  // namespace anisofwi
