#include "plan/plan.hpp"

#include <algorithm>
#include <cmath>

#include "config/sections.hpp"
#include "core/error.hpp"
#include "core/machine.hpp"
#include "inversion/optimisers/lbfgsb.hpp"
#include "inversion/posterior/descent.hpp"
#include "plan/resolution.hpp"
#include "plan/scales.hpp"
#include "plan/steps.hpp"

namespace anisofwi {
namespace {

/// A first test, before anything of the grid's size is allocated. The exact one follows when the shots are laid out.
void check_grid_fits(const JobSpec& job, const Grid& grid, double host_memory) {
  const double least_bytes_per_node = job.physics.in_frequency() ? 440.0 : 120.0;
  constexpr double most_nodes = 1e9;
  const double nodes =
      grid.is_3d() ? 1.0 * grid.x.count * grid.y.count * grid.z.count : (grid.x.count + 56.0) * (grid.z.count + 28.0);
  if (nodes * least_bytes_per_node <= host_memory && nodes <= most_nodes) return;
  refuse(
      "{}: a grid of {} nodes needs at least {} of memory, and the job can have {}; use a coarser or smaller grid, "
      "or allow more with --memory{}",
      job.grid_place, grid.describe_shape(), format_bytes(nodes * least_bytes_per_node), format_bytes(host_memory),
      memory_limit_remedy());
}

/// Three bands around the wavelet's peak, in the proportions of Kamath, Tsvankin and Díaz (2017).
std::vector<StageSpec> default_stages(const JobSpec& job, const Plan& plan) {
  Stage stage = job.plain_stage;
  if (plan.task == Task::gradient) return {{job.processing.place, stage}};
  const double top = std::min(0.8 * plan.wavelet.significant_frequency, stage.band.max);
  std::vector<StageSpec> stages;
  for (const double sevenths : {3.0, 5.0, 7.0}) {
    stage.band.max = stage.band.min + std::max(top - stage.band.min, 0.5 * stage.band.min) * sevenths / 7.0;
    stages.push_back({job.processing.place, stage});
  }
  return stages;
}

void check_stage(const StageSpec& spec, const Plan& plan) {
  const Stage& stage = spec.stage;
  constexpr int probes = 400;
  const double top = std::min(plan.wavelet.highest_frequency, 0.5 / plan.survey.shots.front().time.step);
  double whole = 0.0;
  double passed = 0.0;
  for (int probe = 1; probe <= probes; ++probe) {
    const double frequency = top * probe / probes;
    const double amplitude = std::abs(plan.wavelet.spectrum(frequency));
    whole = std::max(whole, amplitude);
    passed = std::max(passed, amplitude * stage.band.gain(frequency));
  }
  if (passed < 1e-3 * whole) {
    refuse("{}: the band {} holds nothing of the wavelet, which reaches {:.3g} Hz; move the band", spec.place,
           stage.band.describe(), top);
  }
}

/// Finds the highest frequency that the job uses, and warns if the spike does not reach it.
void plan_band(const JobSpec& job, Plan& plan, Progress& progress) {
  double band_top = plan.stages.empty() ? HUGE_VAL : 0.0;
  for (const Stage& stage : plan.stages) band_top = std::max(band_top, stage.band.max);
  plan.highest_frequency = std::min(plan.wavelet.significant_frequency, band_top);
  const double whole_band = 0.4 * plan.wavelet.significant_frequency;  // Where a spike has lost nothing yet.
  if (plan.data && !plan.stages.empty() && plan.estimation.kind == WaveletEstimate::none &&
      std::holds_alternative<WaveletSpec::Spike>(job.wavelet.source) && band_top > whole_band) {
    progress.warn(fmt::format(
        "{}: the spike is low-passed to suit this model, and the data may not be; keep max_frequency below {:.3g} Hz",
        job.wavelet.place, whole_band));
  }
}

/// A wavelet without times is sampled like the records, which is no longer one thing once they are resampled.
void check_wavelet_step(const WaveletSpec& spec, const Observations& data) {
  const auto* file = std::get_if<WaveletSpec::File>(&spec.source);
  if (file == nullptr || file->dt || data.tally().resampled_shots == 0) return;
  at_place(spec.place, [&] { return read_wavelet_file(file->path, std::nullopt, 0.0); });
}

void plan_in_time(const JobSpec& job, Plan& plan, double resolved, Progress& progress) {
  const bool compares = plan.task != Task::model;
  const Grid& grid = plan.grid();
  if (job.data && (compares || !describes_geometry(job.survey))) {
    using enum Observations::Purpose;
    plan.data = open_data(*job.data, job.survey, grid, compares ? fitting : geometry, progress);
    if (!plan.data->frequencies().empty()) {
      refuse("{}: these are frequency-domain data; use physics = \"{}\", or records in time", job.data->place,
             physics_registry().names(&Physics::in_frequency).front());
    }
    check_wavelet_step(job.wavelet, *plan.data);
  }
  plan.survey = build_survey(job.survey, job.physics, plan.data.get(), grid, progress);
  check_free_surface(job, plan, progress);

  if (!compares) {
    plan.wavelet = build_wavelet(job.wavelet, plan.survey, resolved, progress);
    return;
  }
  plan_records_in_time(job, plan, resolved, progress);
  std::vector<StageSpec> stages = job.stages.empty() ? default_stages(job, plan) : job.stages;
  if (job.workflow && plan.task != Task::migrate) stages = workflow_stages(job, plan, progress);
  if (plan.task == Task::migrate) stages = {{job.processing.place, migration_stage(job)}};
  for (const StageSpec& spec : stages_for_task(job, plan.task, stages)) {
    check_stage(spec, plan);
    plan.stages.push_back(weighted_stage(spec, plan));
    if (plan.data_spectrum) check_data_hold_band(spec.place, spec.stage.band, *plan.data_spectrum, progress);
  }
}

void check_waves(const JobSpec& job, Plan& plan, const Resolution& resolution, Progress& progress) {
  plan.nodes_per_wavelength = resolution.nodes_per_wavelength(plan.highest_frequency);
  if (const auto warning = resolution.check(job.grid_place, plan.highest_frequency)) progress.warn(*warning);
  check_wavelength_fits(job, plan, progress);
  if (!plan.in_frequency()) check_times(job, plan, resolution.slowest(), progress);
  if (plan.physics.cautions == nullptr) return;
  for (const std::string& caution : plan.physics.cautions(plan))
    progress.warn(fmt::format("{}: {}", job.grid_place, caution));
}

void check_optimiser_limit(const JobSpec& job, const Plan& plan) {
  std::vector<Stage> stages = plan.stages;
  for (const Rerun& rerun : reruns_of(plan.stages)) std::ranges::copy(rerun.stages, std::back_inserter(stages));
  const double thinning = static_cast<double>(plan.grid().size()) / static_cast<double>(plan.model.grid.size());
  for (const Stage& stage : stages) {
    if (stage.method.check_size != nullptr)
      at_place(job.name, [&] { stage.method.check_size(stage, plan.model, thinning); });
  }
}

/// The last stage gets a prior if it has none. It stands for what is known without the data.
void prepare_uncertainty(const JobSpec& job, Plan& plan) {
  if (!plan.physics.has_born)
    refuse("{}: an uncertainty needs Born modelling, which the {} physics lacks", job.name, plan.physics.name);
  Stage& last = plan.stages.back();
  if (!last.misfit.is_least_squares)
    refuse("{}: an uncertainty rests on least squares, and the last stage's misfit is \"{}\"; remove that key",
           job.name, last.misfit.name);
  if (!last.prior) last.prior = Prior{.noise_floor = Settings(prior_keys()).number("noise_floor")};
  last.kernel = VelocityImage::exact;
}

void take_logs_as_data(const JobSpec& job, Plan& plan, Progress& progress) {
  const bool has_prior = std::ranges::any_of(plan.stages, [](const Stage& stage) { return stage.prior.has_value(); });
  for (std::size_t i = 0; i < plan.wells.size(); ++i) {
    const std::optional<double>& error = job.wells[i].error;
    if (error && !has_prior)
      progress.warn(fmt::format("{}: its error is not used, since no stage has a prior", job.wells[i].place));
    if (error && has_prior) std::ranges::copy(plan.wells[i].data(plan.model, *error), std::back_inserter(plan.logs));
  }
}

}  // namespace

void check_something_can_change(const StageSpec& spec, const Plan& plan) {
  const Stage& stage = spec.stage;
  if (stage.freeze_above > plan.model.grid.z.end()) {
    refuse("{}: freeze_above is {:g} m, below the grid's last node at {:g} m, so nothing could change; raise it",
           spec.place, stage.freeze_above, plan.model.grid.z.end());
  }
}

std::vector<StageSpec> stages_for_task(const JobSpec& job, Task task, std::vector<StageSpec> stages) {
  if (task != Task::gradient) return stages;
  if (job.first_stage < 0 || job.first_stage >= count_of(stages))
    refuse("{}: there is no stage {}; the job has {}, counted from 0", job.name, job.first_stage, stages.size());
  return {stages[job.first_stage]};
}

Task intended_task(const JobSpec& job) {
  return job.data || job.truth ? Task::invert : Task::model;
}

Plan make_plan(const JobSpec& job, Task task, double host_memory, Progress& progress, Purpose purpose) {
  const bool compares = task != Task::model;
  if (compares && !job.data && !job.truth) {
    refuse("{}: there are no data to fit; add [data] with their file, or [truth] to simulate them", job.name);
  }
  for (const std::string& warning : job.warnings) progress.warn(warning);
  const Grid grid = build_grid(job);
  check_grid_fits(job, grid, host_memory);

  Plan plan{{{job.physics}}, task};
  plan.free_surface = job.free_surface;
  plan.estimation.kind = job.wavelet.estimate;
  plan.migration = job.migration.options;
  plan.noise = job.survey.noise;
  build_models(job, grid, purpose, plan, progress);
  plan.uncertainty_samples = job.uncertainty_samples;
  if (task == Task::invert || task == Task::uncertainty) {
    for (const StageSpec& spec : job.stages) check_something_can_change(spec, plan);
    at_place(job.bounds_place, [&] { plan.bounds.emplace(plan.model, job.bounds); });
    for (const WellSpec& well : job.wells) plan.wells.push_back(read_well_log(well, plan.model, progress));
  }
  Resolution resolution(plan, plan.model);
  if (plan.truth && !job.data) resolution.include({plan, *plan.truth});
  plan.resolved_frequency = resolution.of_all_waves();
  // A spike keeps its band under a free surface, since data and checkpoints were made with it.
  (plan.in_frequency() ? plan_frequencies : plan_in_time)(job, plan, resolution.of_body_waves(), progress);
  if (!plan.in_frequency()) plan_band(job, plan, progress);
  check_waves(job, plan, resolution, progress);
  if (task == Task::uncertainty) prepare_uncertainty(job, plan);
  if (plan.workflow.empty() && !job.workflow_overrides.empty())
    progress.warn(fmt::format("--set {}: it is not used, since this command runs no stages",
                              in_quotes(job.workflow_overrides.front())));
  warn_of_unused_keys(job, plan, progress);
  warn_of_other_units(job, plan, progress);
  complete_priors(plan);
  take_logs_as_data(job, plan, progress);
  if (task == Task::invert) check_optimiser_limit(job, plan);
  return plan;
}

void use_misfit(Plan& plan, const MisfitFunction& misfit) {
  if (!misfit || plan.task == Task::model || plan.task == Task::migrate) return;
  for (Stage& stage : plan.stages) {
    if (plan.task == Task::uncertainty || (plan.task == Task::invert && stage.prior))
      refuse("a misfit of your own has no model of the noise, which a prior, a workflow and an uncertainty need");
    if (plan.task == Task::invert && stage.method.needs_least_squares) {
      refuse("a misfit of your own needs method = \"fwi\" in every stage, and one has \"{}\"", stage.method.name);
    }
    stage.misfit = custom_misfit(misfit);
  }
}

bool Plan::fits_data() const {
  return records ||
         std::ranges::any_of(stages, [](const Stage& stage) { return std::ranges::max(stage.iterations) > 0; });
}

Needs Plan::needs() const {
  // Copies of the model: the start and its coefficients; then the truth and the gradient with its sums; then the
  // optimiser's base, trial and accepted models. A migration has a smooth model in their place.
  constexpr std::array copies = {2.0, 5.0, 9.0, 7.0, 12.0};
  double per_node = copies.at(static_cast<std::size_t>(task)) * sizeof(double) * count_of(model.stored);
  Needs result{{stages.begin(), stages.end()}, {.anisotropy = false}};
  double for_optimiser = 0.0;
  for (const Stage& stage : stages) {
    const Imaging own = imaging_for(stage, stage.update);
    const Imaging& most = result.imaging;
    result.imaging = {true,
                      most.density || own.density,
                      task == Task::invert,
                      most.anisotropy || own.anisotropy,
                      std::max(most.velocity, own.velocity),
                      most.scatters || stage.scatters};
    if (task != Task::invert) continue;
    constexpr double bookkeeping = 72.0;
    for_optimiser = std::max(for_optimiser, stage.prior ? posterior_bytes_per_node(stage, grid())
                                                        : count_of(stage.legs().front().fields) *
                                                              (Lbfgsb::bytes_per_variable + bookkeeping));
    per_node += 2.0 * sizeof(double) * count_of(stage.update);  // Its history.
  }
  per_node += for_optimiser;
  if (task == Task::uncertainty) {
    result.objectives = {stages.back()};
    result.objectives.front().holds_all_frequencies = true;
    result.objectives.front().extends_sources = result.imaging.scatters = false;
    per_node += 0.5 * posterior_bytes_per_node(stages.back(), grid());
  }
  if (task == Task::gradient) result.objectives.front().holds_all_frequencies = false;
  if (task == Task::migrate) {
    result.imaging = migration_imaging;
    per_node += migration.offsets * (2.0 * sizeof(double) + sizeof(float));
  }
  result.host_bytes = per_node * static_cast<double>(grid().size());
  return result;
}

}  // namespace anisofwi
