#include "run/execution.hpp"

#include <array>

#include "inversion/stages.hpp"
#include "io/data_file.hpp"
#include "io/model_file.hpp"

namespace anisofwi {

std::string result_name(Task task) {
  constexpr std::array names = {"data.h5", "gradient.h5", "model.h5", "image.h5", "uncertainty.h5"};
  return names.at(static_cast<std::size_t>(task));
}

Execution::Execution(const Plan& plan, Workforce& workforce, Progress& progress)
    : plan_(plan),
      workforce_(workforce),
      progress_(progress),
      modelling_(make_modelling(plan, plan.needs(), workforce, progress)) {
  for (const auto& device : workforce.devices) {
    layout_.device += (layout_.device.empty() ? "" : ", ") + device->name();
    if (device->uses_host_memory()) break;
  }
  layout_.threads = workforce.threads;
  layout_.ranks = workforce.communicator.size();
  modelling_->lay_out(layout_);

  if (!plan.records) layout_.work = modelling_->work({}, 0);
  if (plan.task == Task::gradient) layout_.work += modelling_->work(plan.stages.front(), 1);
  if (plan.task == Task::migrate) layout_.work += modelling_->work(plan.stages.front(), plan.migration.offsets);
  if (plan.task == Task::uncertainty) {
    // Every process must choose the same number of samples.
    std::vector<double> free_bytes(layout_.ranks);
    free_bytes[workforce.communicator.rank()] = workforce.host_memory - layout_.host_bytes;
    workforce.communicator.sum(free_bytes);
    const HessianSampling& sampling =
        sampling_.emplace(*modelling_, plan.stages, plan.uncertainty_samples, std::ranges::min(free_bytes));
    layout_.work += sampling.work(*modelling_, plan.stages.back());
    layout_.host_bytes += sampling.bytes;
  }
  if (plan.task != Task::invert) return;
  layout_.work += expected_work(plan.stages, *modelling_);
  for (const Rerun& rerun : reruns_of(plan.stages)) layout_.work += expected_work(rerun.stages, *modelling_);
}

void Execution::observe() {
  if (plan_.records) return;
  progress_.describe("simulating the data in the true model");
  modelling_->observe(plan_.truth.value());
}

std::pair<double, Fields> Execution::differentiate(const Model& model, const Stage& stage,
                                                   const std::vector<Property>& members) {
  Evaluation evaluation;
  diagnosing(model, [&] {
    evaluation = modelling_->evaluate(model, stage, members.empty() ? Imaging{} : imaging_for(stage, members));
  });
  Fields gradient;
  for (const Property member : members)
    gradient[member] = member_gradient(model, evaluation.sensitivity.gradient, stage.parameterization, member);
  return {evaluation.misfit, std::move(gradient)};
}

Outcome Execution::run(const std::filesystem::path& file, Journal& journal,
                       const std::function<void(const Milestone&)>& on_iteration) {
  const Stopwatch stopwatch;
  Outcome outcome;
  progress_.expect(layout_.work);
  plan_.task == Task::model ? write_records(file, outcome.example) : observe();
  if (plan_.task == Task::gradient) {
    progress_.describe("gradient");
    std::tie(outcome.misfit, outcome.gradient) = differentiate(plan_.model, plan_.stages[0], plan_.stages[0].update);
    outcome.wavelet = wavelet_in(plan_.model);
    if (!file.empty()) write_model_file(file, plan_.model.grid, outcome.gradient);
  }
  if (plan_.task == Task::migrate) migrate(file, outcome);
  if (plan_.task == Task::uncertainty) find_uncertainty(file, journal, outcome);
  if (plan_.task == Task::invert) invert(file, journal, on_iteration, outcome);
  outcome.seconds_in_shots = plan_.in_frequency() ? stopwatch.seconds() : modelling_->seconds_in_time_loops;
  outcome.node_updates = modelling_->node_updates;
  return outcome;
}

void Execution::write_records(const std::filesystem::path& file, ExampleShot& example) {
  progress_.describe("simulating the survey");
  example.shot = count_of(plan_.survey.shots) / 2;
  example.frequencies = plan_.survey.frequencies;
  std::optional<DataFileWriter> writer;
  if (!file.empty()) writer.emplace(file, plan_.survey, plan_.model.grid.is_3d());
  modelling_->simulate(plan_.model, [&](int shot, Record record) {
    if (writer) writer->write(shot, record);
    if (shot == example.shot) example.start = std::move(record);
  });
  if (writer) writer->commit();
}

std::optional<EstimatedWavelet> Execution::wavelet_in(const Model& model) {
  if (plan_.estimation.kind == WaveletEstimate::none) return std::nullopt;
  return modelling_->estimate_wavelet(model, plan_.stages.back());
}

void Execution::migrate(const std::filesystem::path& file, Outcome& outcome) {
  progress_.describe("migrating");
  const Stage& stage = plan_.stages.front();
  const double wavelength = mean_wavelength(plan_.model, std::min(plan_.peak_frequency, 0.7 * stage.band.max));
  // A Gaussian of a quarter wavelength leaves under 1% of a reflection at normal incidence.
  const Model model = smoothed(plan_.model, plan_.migration.smooth.value_or(0.25 * wavelength));
  const OffsetClasses classes(plan_.survey, model.grid, plan_.migration);
  outcome.wavelet = wavelet_in(model);
  const Migration& result = outcome.migration.emplace(make_gathers(
      model.grid, classes, migrate_by_offset(*modelling_, model, stage, classes), wavelength, plan_.migration));
  if (file.empty()) return;
  write_arrays(file, model.grid, {{"image", &result.image}, {"gathers", &result.gathers}},
               {{"offset0", result.offsets[0]}, {"doffset", result.offsets[1] - result.offsets[0]}});
}

void Execution::find_uncertainty(const std::filesystem::path& file, Journal& journal, Outcome& outcome) {
  const Uncertainty& found = outcome.uncertainty.emplace(estimate_uncertainty({plan_.model,
                                                                               plan_.stages,
                                                                               plan_.bounds.value(),
                                                                               *modelling_,
                                                                               *workforce_.devices.front(),
                                                                               journal,
                                                                               progress_,
                                                                               0.0,
                                                                               {},
                                                                               plan_.logs,
                                                                               layout_.host_bytes},
                                                                              sampling_.value()));
  outcome.misfit = found.misfit;
  constexpr double poor_fit = 0.5;
  if (square(found.noise.residual) - square(found.noise.white) > square(poor_fit)) {
    progress_.warn(fmt::format(
        "[model] leaves {:.0f}% of the data unexplained, and an uncertainty holds only near a model that fits; "
        "give an inversion's result, as in --set 'model={{file=\"result/model.h5\"}}'",
        100.0 * found.noise.residual));
  }
  if (file.empty()) return;
  std::map<Property, std::string> prior_names;
  NamedArrays arrays;
  for (const auto& [field, values] : found.deviations) {
    arrays.emplace_back(property_names[field], &values);
    arrays.emplace_back(prior_names[field] = fmt::format("prior_{}", property_names[field]),
                        &found.prior_deviations.at(field));
  }
  if (!found.correlation.empty()) arrays.emplace_back("correlation", &found.correlation);
  write_arrays(file, plan_.model.grid, arrays);
}

void Execution::diagnosing(const Model& model, const std::function<void()>& run) {
  if (diagnosis_) return run();
  diagnosis_ = diagnose(modelling_->sample_during(plan_.stages.front(), run), plan_, model);
  for (const std::string& warning : diagnosis_->warnings) progress_.warn(warning);
}

std::optional<double> Execution::skipped_share(int index, const SkipCount& count) {
  const Stage& stage = plan_.stages[index];
  if (count.traces == 0.0) return std::nullopt;
  const double share = count.skipped / count.traces;
  if (share > stage.method.tolerated_skips && !stage.misfit.resists_cycle_skips && !diagnosis_.value().explains_skips) {
    progress_.warn(
        fmt::format("stage {}: {:.0f}% of the traces start more than half a cycle off, so it may fit the wrong cycles; "
                    "begin with lower frequencies, shorter offsets or a better model",
                    index + 1, 100.0 * share));
  }
  return share;
}

void Execution::invert(const std::filesystem::path& file, Journal& journal,
                       const std::function<void(const Milestone&)>& on_iteration, Outcome& outcome) {
  SkipCount at_start;
  progress_.describe("comparing the data with the start model's prediction");
  diagnosing(plan_.model, [&] { at_start = modelling_->count_skips(plan_.model, plan_.stages.front()); });
  const auto count = [&](int index, const Model& model) {
    return skipped_share(index, index == 0 ? at_start : modelling_->count_skips(model, plan_.stages[index]));
  };
  const Watcher watcher{count, on_iteration};
  std::vector<Rerun>& reruns = outcome.reruns = reruns_of(plan_.stages);
  const Stage& last = plan_.stages.back();
  // The misfit of the start, and the wavelet in both models. The example shot adds two units of work to those.
  const int runs_afterward =
      (plan_.stages.size() > 1 ? 1 : 0) + (plan_.estimation.kind == WaveletEstimate::none ? 0 : 2);
  std::vector<Inversion> results(1 + reruns.size());
  // A resumed run has found the warnings up to here again, but not those of the stages that it passes over.
  const auto found_again = std::ssize(progress_.warnings());
  const auto state = [&](const Archive& archive) {
    for (int i = 0; i < count_of(results); ++i) results[i].keep(archive.within(fmt::format("result{}", i)));
    std::vector<std::string> warnings = progress_.warnings();
    warnings.erase(warnings.begin(), warnings.begin() + found_again);
    archive.keep("warnings", warnings);
    for (const std::string& warning : warnings) progress_.warn(warning);
  };
  journal.loop("runs", count_of(results), state, [&](int turn) {
    if (turn > 0) progress_.note("once more, " + reruns[turn - 1].label);
    results[turn] =
        run_stages({plan_.model, turn == 0 ? plan_.stages : reruns[turn - 1].stages, plan_.bounds.value(), *modelling_,
                    *workforce_.devices.front(), journal, progress_, runs_afterward * modelling_->work(last, 0) + 2.0,
                    turn == 0 ? watcher : Watcher{}, plan_.logs, layout_.host_bytes});
    return true;
  });
  for (std::size_t i = 0; i < reruns.size(); ++i) reruns[i].model = std::move(results[i + 1].model);
  const Inversion& inversion = outcome.inversion.emplace(std::move(results.front()));
  if (!file.empty()) write_model_file(file, plan_.model.grid, inversion.model.fields());

  progress_.describe("comparing the start and final models");
  outcome.illumination = modelling_->illumination(inversion.model, last);
  outcome.misfit = inversion.stages.back().misfits.back();
  outcome.misfit_start = plan_.stages.size() > 1 ? modelling_->evaluate(plan_.model, last, {}).misfit
                                                 : inversion.stages.front().misfits.front();
  outcome.wavelet = wavelet_in(inversion.model);
  outcome.example = modelling_->example(inversion.model, last);
}

}  // namespace anisofwi
