#include "run/frequency_engine.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/stopwatch.hpp"
#include "inversion/frequency/stages.hpp"
#include "migration/frequency_migration.hpp"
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
  return plan.host_bytes(0) + per_node * static_cast<double>(plan.model.grid.size()) +
         sizeof(Complex) * traces * (4.0 * count_of(plan.survey.frequencies) + 12.0);
}

std::unique_ptr<Runner> runner_for(const Plan& plan, Workforce& workforce, Progress& progress) {
  auto runner = std::make_unique<Runner>(plan.model, plan.survey, plan.helmholtz, plan.estimation.kind, workforce,
                                         progress, held_bytes(plan), plan.processing);
  if (!plan.stages.empty()) runner->use(plan.stages.front(), plan.model);
  return runner;
}

class FrequencyEngine final : public Engine {
 public:
  FrequencyEngine(const Plan& plan, Workforce& workforce, Progress& progress)
      : plan_(plan), workforce_(workforce), progress_(progress) {}

  void simulate(const Model& model, const Deliver& deliver) override {
    const Spectra spectra = spectra_in(model);
    for (int shot = 0; workforce_.communicator.is_root() && shot < count_of(plan_.survey.shots); ++shot) {
      Record record = record_of(spectra, plan_.survey.shots, shot);
      if (!std::ranges::all_of(record, [](float value) { return std::isfinite(value); })) {
        fail("the record of shot {} is not finite in float32; check the scale of the wavelet", shot);
      }
      deliver(shot, std::move(record));
    }
  }

  void observe() override {
    if (plan_.spectra.empty()) {
      progress_.describe("simulating the data in the true model");
      simulated_ = spectra_in(plan_.truth.value());
    }
    runner_ = runner_for(plan_, workforce_, progress_);
  }

  Evaluation evaluate(const Model& model, const Stage& stage, const Imaging& imaging) override {
    runner_->use(stage, model);
    return runner_->evaluate(model, observations_of(stage), imaging);
  }

  Inversion invert(const std::vector<Stage>& stages, Journal& journal, const Watcher& watcher) override {
    return frequency::run_stages(
        plan_.model, stages, plan_.bounds.value(), *runner_,
        [this](const Stage& stage) { return observations_of(stage); }, journal, watcher);
  }

  /// At the stage's lowest frequency, where it begins.
  SkipCount count_skips(const Model& model, const Stage& stage) override {
    runner_->use(stage, model);
    const Observation observed = observations_of(stage).front();
    const frequency::Traces predicted = runner_->simulate(model, {&observed, 1}).front();
    SkipCount total;
    std::size_t first = 0;
    for (const Shot& shot : plan_.survey.shots) {
      const auto part = [&](std::span<const Complex> traces) { return traces.subspan(first, shot.receivers.size()); };
      const SkipCount own = anisofwi::count_skips(part(predicted), part(observed.traces), shot);
      total = {total.skipped + own.skipped, total.traces + own.traces};
      first += shot.receivers.size();
    }
    return total;
  }

  /// In the middle of the last stage's band.
  Field illumination(const Model& model) override {
    Stage stage = plan_.stages.back();
    stage.frequencies = {stage.frequencies[stage.frequencies.size() / 2]};
    return evaluate(model, stage, {.gradient = true, .illumination = true, .anisotropy = false})
        .sensitivity.illumination;
  }

  /// At the frequencies of all stages.
  std::optional<EstimatedWavelet> estimate_wavelet(const Model& model) override {
    if (plan_.estimation.kind == WaveletEstimate::none) return std::nullopt;
    runner_->use(plan_.stages.back(), model);
    Stage everything;
    everything.frequencies = plan_.survey.frequencies;
    EstimatedWavelet wavelet{true, everything.frequencies, {}};
    wavelet.wavelets.resize(plan_.estimation.kind == WaveletEstimate::per_shot ? plan_.survey.shots.size() : 1);
    for (const frequency::Traces& of_shots : runner_->estimate_wavelets(model, observations_of(everything))) {
      for (std::size_t shot = 0; shot < wavelet.wavelets.size(); ++shot)
        wavelet.wavelets[shot].push_back(of_shots[shot]);
    }
    return wavelet;
  }

  AdjointImages migrate(const Model& model, const OffsetClasses& classes) override {
    runner_->use(plan_.stages.front(), model);
    return migrate_in_frequency(*runner_, model, observations_of(plan_.stages.front()), classes);
  }

  ExampleShot example(const Model& final_model) override {
    runner_->use(plan_.stages.back(), final_model);
    const std::vector<Observation> all = observations_of(plan_.stages.back());
    const std::vector<Shot>& shots = plan_.survey.shots;
    ExampleShot result;
    result.shot = count_of(shots) / 2;
    std::vector<Observation> shown;
    Spectra observed;
    for (const std::size_t k : {std::size_t{0}, all.size() / 2, all.size() - 1}) {
      if (!shown.empty() && shown.back().frequency == all[k].frequency) continue;
      shown.push_back(all[k]);
      observed.push_back(all[k].traces);
      result.frequencies.push_back(all[k].frequency);
    }
    result.observed = record_of(observed, shots, result.shot);
    result.final = record_of(runner_->simulate(final_model, shown), shots, result.shot);
    result.start = record_of(runner_->simulate(plan_.model, shown), shots, result.shot);
    return result;
  }

  [[nodiscard]] double seconds_in_shots() const override { return stopwatch_.seconds(); }

 private:
  Spectra spectra_in(const Model& model) {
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

  const Plan& plan_;
  Workforce& workforce_;
  Progress& progress_;
  Stopwatch stopwatch_;
  Spectra simulated_;
  std::unique_ptr<Runner> runner_;
};

}  // namespace

Layout lay_out_in_frequency(const Plan& plan, Layout layout, Workforce& workforce, Progress& progress) {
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
  for (const std::vector<Stage>& stages : {plan.stages, rerun_of(plan).value_or(Rerun{}).stages}) {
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

std::unique_ptr<Engine> make_frequency_engine(const Plan& plan, Workforce& workforce, Progress& progress) {
  return std::make_unique<FrequencyEngine>(plan, workforce, progress);
}

}  // namespace anisofwi
