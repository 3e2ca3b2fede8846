#include "job/frequency/frequency_execution.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/stopwatch.hpp"
#include "inversion/frequency/stages.hpp"
#include "inversion/migration/frequency_migration.hpp"
#include "io/model_file.hpp"
#include "job/field/migration_run.hpp"
#include "survey/noise.hpp"

namespace anisofwi {
namespace {

using frequency::Observation;
using frequency::Runner;

/// Copies of the model and of the data, and the optimiser's memory.
double held_bytes(const Plan& plan) {
  double traces = 0.0;
  for (const Shot& shot : plan.survey.shots) traces += count_of(shot.receivers);
  constexpr double per_node = 400.0;
  return plan.host_bytes(0) + per_node * count_of(plan.model.nodes) +
         sizeof(Complex) * traces * (4.0 * count_of(plan.survey.frequencies) + 12.0);
}

std::unique_ptr<Runner> runner_for(const Plan& plan, Workforce& workforce, Progress& progress) {
  auto runner = std::make_unique<Runner>(plan.model, plan.survey, plan.helmholtz, plan.estimation.kind, workforce,
                                         progress, held_bytes(plan), plan.processing);
  if (!plan.stages.empty()) runner->use(plan.stages.front(), plan.model);
  return runner;
}

std::vector<Stage> baseline_stages(const Plan& plan) {
  if (plan.task != Task::invert || std::ranges::none_of(plan.stages, &Stage::compare_with_fwi)) return {};
  std::vector<Stage> stages = plan.stages;
  std::erase_if(stages, [](const Stage& stage) { return stage.method == Method::rewi; });
  for (Stage& stage : stages) stage.method = Method::fwi;
  return stages;
}

class FrequencyExecution {
 public:
  FrequencyExecution(const Plan& plan, Workforce& workforce, Progress& progress)
      : plan_(plan), workforce_(workforce), progress_(progress), is_root_(workforce.communicator.is_root()) {}

  Outcome run(const Layout& layout, const std::filesystem::path& file, Journal& journal) {
    const Stopwatch stopwatch;
    outcome_.layout = layout;
    outcome_.example.shot = count_of(plan_.survey.shots) / 2;
    progress_.expect(layout.forward_runs);
    if (plan_.task == Task::model) {
      write_spectra(file);
    } else {
      if (plan_.spectra.empty()) simulated_ = simulate(plan_.truth.value(), "simulating the data in the true model");
      const std::unique_ptr<Runner> runner = runner_for(plan_, workforce_, progress_);
      if (plan_.task == Task::invert) invert(*runner, file, journal);
      if (plan_.task == Task::gradient) differentiate(*runner, file);
      if (plan_.task == Task::migrate) migrate(*runner, file);
    }
    outcome_.seconds_in_shots = stopwatch.seconds();
    return std::move(outcome_);
  }

 private:
  Spectra simulate(const Model& model, const std::string& activity) {
    progress_.describe(activity);
    std::vector<Observation> wanted;
    wanted.reserve(plan_.survey.frequencies.size());
    for (const double frequency : plan_.survey.frequencies)
      wanted.push_back({frequency, plan_.wavelet.spectrum(frequency), {}});
    Runner runner(model, plan_.survey, plan_.helmholtz, WaveletEstimate::none, workforce_, progress_,
                  held_bytes(plan_));
    Stage plain;
    if (!plan_.stages.empty()) plain.solver = plan_.stages.front().solver;
    runner.use(plain, model);
    Spectra spectra = runner.simulate(model, wanted);
    for (std::size_t k = 0; k < spectra.size(); ++k) {
      add_noise(std::span(reinterpret_cast<double*>(spectra[k].data()), 2 * spectra[k].size()), plan_.noise,
                std::bit_cast<std::uint64_t>(wanted[k].frequency));
    }
    return spectra;
  }

  void write_spectra(const std::filesystem::path& file) {
    const Spectra spectra = simulate(plan_.model, "simulating the survey");
    if (!is_root_) return;
    DataFileWriter writer(file, plan_.survey);
    for (int shot = 0; shot < count_of(plan_.survey.shots); ++shot) {
      const Record record = record_of(spectra, plan_.survey.shots, shot);
      if (!std::ranges::all_of(record, [](float value) { return std::isfinite(value); })) {
        fail("the record of shot {} is not finite in float32; check the scale of the wavelet", shot);
      }
      writer.write(shot, record);
    }
    writer.commit();
    outcome_.example.frequencies = plan_.survey.frequencies;
    outcome_.example.start = record_of(spectra, plan_.survey.shots, outcome_.example.shot);
  }

  [[nodiscard]] std::vector<Observation> observations_of(const Stage& stage) const {
    const Spectra& spectra = plan_.spectra.empty() ? simulated_ : plan_.spectra;
    std::vector<Observation> observations;
    for (const double frequency : stage.frequencies) {
      const double gain = stage.band.gain(frequency);
      const Complex wavelet =
          plan_.estimation.kind == WaveletEstimate::none ? gain * plan_.wavelet.spectrum(frequency) : 1.0;
      observations.push_back(
          {frequency, wavelet, spectra[find_frequency(plan_.survey.frequencies, frequency).value()]});
      auto value = observations.back().traces.begin();
      for (const Shot& shot : plan_.survey.shots) {
        for (const Point& at : shot.receivers)
          *value++ *= gain * plan_.processing.trace_weight(offset_between(shot.source, at));
      }
    }
    return observations;
  }

  /// At the frequencies of all stages, if it is to be estimated.
  void estimate_wavelet(Runner& runner, const Model& model) {
    if (plan_.estimation.kind == WaveletEstimate::none) return;
    Stage everything;
    everything.frequencies = plan_.survey.frequencies;
    EstimatedWavelet& wavelet = outcome_.wavelet.emplace(EstimatedWavelet{true, everything.frequencies, {}});
    wavelet.wavelets.resize(plan_.estimation.kind == WaveletEstimate::per_shot ? plan_.survey.shots.size() : 1);
    for (const frequency::Traces& of_shots : runner.estimate_wavelets(model, observations_of(everything))) {
      for (std::size_t shot = 0; shot < wavelet.wavelets.size(); ++shot)
        wavelet.wavelets[shot].push_back(of_shots[shot]);
    }
  }

  void migrate(Runner& runner, const std::filesystem::path& file) {
    progress_.describe("migrating");
    const MigrationRun migration(plan_);
    runner.use(plan_.stages.front(), migration.model());
    estimate_wavelet(runner, migration.model());
    outcome_.migration = migration.finish(
        migrate_in_frequency(runner, migration.model(), observations_of(plan_.stages.front()), migration.classes()),
        file);
  }

  void differentiate(Runner& runner, const std::filesystem::path& file) {
    const Stage& stage = plan_.stages.front();
    progress_.describe("gradient");
    const Evaluation evaluation =
        runner.evaluate(plan_.model, observations_of(stage), imaging_for(stage, stage.update));
    outcome_.misfit = evaluation.misfit;
    for (const Property member : stage.update) {
      outcome_.gradient[member] =
          member_gradient(plan_.model, evaluation.sensitivity.gradient, stage.parameterization, member);
    }
    estimate_wavelet(runner, plan_.model);
    if (is_root_) write_model_file(file, plan_.model.grid, outcome_.gradient);
  }

  void invert(Runner& runner, const std::filesystem::path& file, Journal& journal) {
    const std::vector<Stage> by_fwi = baseline_stages(plan_);
    std::vector<Inversion> results = run_in_turn(journal, by_fwi.empty() ? 1 : 2, [&](int turn) {
      if (turn > 0) progress_.note("once more, by FWI");
      return frequency::run_stages(
          plan_.model, turn == 0 ? plan_.stages : by_fwi, plan_.bounds.value(), runner,
          [this](const Stage& stage) { return observations_of(stage); }, journal);
    });
    if (!by_fwi.empty()) outcome_.baseline = {"by FWI", "by_fwi", std::move(results.back().model)};
    const Inversion& inversion = outcome_.inversion.emplace(std::move(results.front()));
    if (is_root_) write_model_file(file, plan_.model.grid, inversion.model.fields());
    progress_.describe("comparing the start and final models");
    runner.use(plan_.stages.back(), inversion.model);
    compare(runner, inversion);
    estimate_wavelet(runner, inversion.model);
  }

  void compare(Runner& runner, const Inversion& inversion) {
    const std::vector<Observation> all = observations_of(plan_.stages.back());
    const std::vector<Shot>& shots = plan_.survey.shots;
    outcome_.misfit = inversion.stages.back().misfits.back();
    outcome_.misfit_start = plan_.stages.size() == 1 ? inversion.stages.front().misfits.front()
                                                     : runner.evaluate(plan_.model, all, {}).misfit;

    ExampleShot& example = outcome_.example;
    std::vector<Observation> shown;
    Spectra observed;
    for (const std::size_t k : {std::size_t{0}, all.size() / 2, all.size() - 1}) {
      if (!shown.empty() && shown.back().frequency == all[k].frequency) continue;
      shown.push_back(all[k]);
      observed.push_back(all[k].traces);
      example.frequencies.push_back(all[k].frequency);
    }
    example.observed = record_of(observed, shots, example.shot);
    example.final = record_of(runner.simulate(inversion.model, shown), shots, example.shot);
    example.start = record_of(runner.simulate(plan_.model, shown), shots, example.shot);
  }

  const Plan& plan_;
  Workforce& workforce_;
  Progress& progress_;
  bool is_root_;
  Spectra simulated_;
  Outcome outcome_;
};

}  // namespace

Layout lay_out_frequencies(const Plan& plan, Layout layout, Workforce& workforce, Progress& progress) {
  const std::unique_ptr<Runner> runner = runner_for(plan, workforce, progress);
  const frequency::Setting& setting = runner->setting();
  layout.nodes = {setting.mesh.x.count, setting.mesh.z.count};
  layout.solver = solver_names[choose_solver(runner->device(),
                                             plan.stages.empty() ? SolverKind::automatic : plan.stages.front().solver)];

  double bytes = runner->forecast(1);
  const double each = runner->factor_work() + 0.5 * setting.spread.shots();
  const double plain_runs =
      (plan.spectra.empty() ? 1.0 : 0.0) + (plan.task == Task::gradient ? 1.5 : 0.0) +
      (plan.task == Task::migrate ? 1.0 + plan.migration.offsets * setting.spread.shots() / each : 0.0);
  layout.forward_runs = plain_runs * each * count_of(plan.survey.frequencies);
  for (const std::vector<Stage>& stages : {plan.stages, baseline_stages(plan)}) {
    for (const Stage& stage : stages) {
      if (plan.task != Task::invert) break;
      runner->use(stage, plan.model);
      bytes = std::max(bytes, runner->forecast(stage.method == Method::rewi && stage.variant != Variant::paper
                                                   ? count_of(stage.frequencies)
                                                   : 1));
      layout.forward_runs += frequency::expected_work(stage, *runner);
    }
  }
  layout.node_updates_per_shot = runner->factor_entries();
  layout.forecast = {{{count_of(plan.survey.shots), {}, bytes}},
                     held_bytes(plan) + (runner->device().uses_host_memory() ? bytes : 0.0)};
  return layout;
}

Outcome execute_frequencies(const Plan& plan, const Layout& layout, Workforce& workforce, Progress& progress,
                            const std::filesystem::path& result_file, Journal& journal) {
  return FrequencyExecution(plan, workforce, progress).run(layout, result_file, journal);
}

}  // namespace anisofwi
