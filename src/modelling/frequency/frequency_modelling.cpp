#include "modelling/frequency/frequency_modelling.hpp"

#include <algorithm>
#include <bit>

#include "core/with_value.hpp"
#include "device/solvers/checked_solver.hpp"
#include "modelling/frequency/frequency_jacobian.hpp"
#include "modelling/frequency/member_images.hpp"
#include "modelling/illumination.hpp"
#include "survey/processing/prepared_records.hpp"
#include "survey/records.hpp"

namespace anisofwi {
namespace {

/// The `size` values that `work` gives for each frequency, with a solver that is prepared for it.
Spectra collect(FrequencyRunner& runner, const Coefficients& coefficients, const std::vector<Observation>& observations,
                std::size_t size, Progress& progress,
                const std::function<Traces(SurveySolver&, const Observation&)>& work) {
  const auto fill = [&](SurveySolver& solver, int index, std::span<double> sums) {
    solver.prepare(coefficients, observations[index].frequency, observations[index].wavelet);
    const Traces found = work(solver, observations[index]);
    std::ranges::copy(as_reals(found), &sums[2 * size * index]);
    progress.advance(runner.factor_work());
  };
  const std::vector<double> all =
      runner.sum_over_frequencies(count_of(observations), 2 * size * observations.size(), false, fill);
  Spectra result(observations.size(), Traces(size));
  for (std::size_t k = 0; k < result.size(); ++k)
    std::copy_n(&all[2 * size * k], 2 * size, as_reals(result[k]).begin());
  return result;
}

/// The lowest, the middle one and the highest.
Objective with_three_frequencies(Objective objective) {
  std::vector<double>& all = objective.frequencies;
  all = {all.front(), all[all.size() / 2], all.back()};
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return objective;
}

}  // namespace

FrequencyModelling::FrequencyModelling(const Dataset& data, Needs needs, Workforce& workers, Progress& progress)
    : Modelling(data, workers), needs_(std::move(needs)), progress_(progress) {
  // The host also holds copies of the coefficients and of the data.
  constexpr double per_node = 400.0;
  double traces = 0.0;
  for (const Shot& shot : dataset.survey.shots) traces += count_of(shot.receivers);
  needs_.host_bytes += per_node * static_cast<double>(dataset.model.grid.size()) +
                       sizeof(Complex) * traces * (4.0 * count_of(dataset.survey.frequencies) + 12.0);
  if (needs_.objectives.empty()) needs_.objectives.emplace_back();
  const auto form = runner_for(needs_.objectives.front()).physics().form({});
  starts_anelliptic_ = form->is_anelliptic(form->coefficients(dataset.model));
}

FrequencyRunner& FrequencyModelling::runner_for(const Objective& objective) {
  const Processing& weights = objective.processing;
  if (runner_ && weights.weighs_traces_like(weights_)) return *runner_;
  const PreparedRecords kept(nullptr, dataset.survey.shots, weights, {}, 1, false);
  Survey survey = dataset.survey;
  survey.shots = kept.shots();
  shot_numbers_ = kept.numbers();
  weights_ = weights;
  return runner_.emplace(dataset, dataset.model, std::move(survey), weights, workforce, needs_.host_bytes);
}

std::vector<Observation> FrequencyModelling::observations_of(const Objective& objective) const {
  const Survey& survey = dataset.survey;
  const WaveletEstimate estimate = dataset.estimation.kind;
  std::vector<Observation> observations;
  for (const double frequency : objective.frequencies) {
    const double gain = objective.band.gain(frequency);
    const Spectra& spectra = dataset.spectra.empty() ? simulated_ : dataset.spectra;
    const Complex* value = spectra[find_frequency(survey.frequencies, frequency).value()].data();
    Traces traces;
    for (const Shot& shot : survey.shots) {
      for (const Point& at : shot.receivers) {
        const double offset = offset_between(shot.source, at);
        if (objective.processing.keeps(offset))
          traces.push_back(*value * (gain * objective.processing.trace_weight(offset)));
        ++value;
      }
    }
    const Complex wavelet = estimate == WaveletEstimate::none ? gain * dataset.wavelet.spectrum(frequency) : 1.0;
    observations.push_back({frequency, wavelet, std::move(traces), estimate});
  }
  return observations;
}

void FrequencyModelling::lay_out(Layout& layout) {
  double bytes = 0.0;
  for (const Objective& objective : needs_.objectives) {
    runner_for(objective).use(objective, dataset.model);
    bytes = std::max(bytes, runner_->forecast(objective.holds_all_frequencies ? count_of(objective.frequencies) : 1));
  }
  layout.nodes = runner_->physics().nodes();
  layout.scheme = runner_->physics().describe();
  layout.solver = solver_names[choose_solver(runner_->device(), needs_.objectives.front().solver)];
  layout.updates_per_work = runner_->physics().cost(runner_->solving()).entries;
  layout.allocations = {{count_of(dataset.survey.shots), {}, bytes}};
  layout.host_bytes = needs_.host_bytes + (runner_->device().uses_host_memory() ? bytes : 0.0);
}

FrequencyModelling::Sizes FrequencyModelling::sizes(const Objective& objective) const {
  const auto changes = [&](Property member) { return changes_eta(objective.parameterization, member); };
  const Solving solving{objective.solver, starts_anelliptic_ || std::ranges::any_of(objective.update, changes)};
  return {runner_->physics().cost(solving).factor_work, 1.0 * count_of(dataset.survey.shots),
          1.0 * runner_->spread().probes.rows()};
}

double FrequencyModelling::work(const Objective& objective, int adjoint_runs) const {
  const Sizes size = sizes(objective);
  const int frequencies = count_of(objective.frequencies.empty() ? dataset.survey.frequencies : objective.frequencies);
  return frequencies * (size.factor_work + (adjoint_runs > 0 ? (1.0 + adjoint_runs) * size.shots : 0.0));
}

double FrequencyModelling::linear_work(const Objective& objective, bool scatters) const {
  return count_of(objective.frequencies) * sizes(objective).shots * (scatters ? 2.0 : 1.0);
}

std::unique_ptr<Jacobian> FrequencyModelling::linearise(const Model& model, const Objective& objective) {
  FrequencyRunner& runner = runner_for(objective);
  return make_frequency_jacobian(runner, model, objective, observations_of(objective), shot_numbers_, progress_);
}

Dataset FrequencyModelling::dataset_on(Model start) const {
  return {{dataset.physics, std::move(start), dataset.survey, dataset.wavelet, dataset.free_surface},
          nullptr,
          dataset.spectra.empty() ? simulated_ : dataset.spectra,
          dataset.estimation};
}

// The absorbing layers suit this model, as they would in a job of its own.
Spectra FrequencyModelling::spectra_in(const Model& model) {
  std::vector<Observation> wanted;
  wanted.reserve(dataset.survey.frequencies.size());
  for (const double frequency : dataset.survey.frequencies)
    wanted.push_back({frequency, dataset.wavelet.spectrum(frequency), {}});
  FrequencyRunner runner(dataset, model, dataset.survey, {}, workforce, needs_.host_bytes);
  const Objective plain{.parameterization = dataset.physics.parameterizations.front(),
                        .solver = needs_.objectives.front().solver};
  Spectra spectra = collect(runner, runner.use(plain, model), wanted, runner.spread().traces(), progress_,
                            [](SurveySolver& solver, const Observation& /*wanted*/) { return solver.record(false); });
  for (std::size_t k = 0; k < spectra.size(); ++k)
    add_noise(as_reals(spectra[k]), dataset.noise, std::bit_cast<std::uint64_t>(wanted[k].frequency));
  return spectra;
}

void FrequencyModelling::simulate(const Model& model, const Deliver& deliver) {
  const Spectra spectra = spectra_in(model);
  for (int shot = 0; workforce.communicator.is_root() && shot < count_of(dataset.survey.shots); ++shot) {
    Record record = record_of(spectra, dataset.survey.shots, shot);
    if (!all_finite(record))
      fail("the record of shot {} is not finite in float32; check the scale of the wavelet", shot);
    deliver(shot, std::move(record));
  }
}

Spectra FrequencyModelling::predict(const Model& model, const Objective& objective, bool strengths) {
  FrequencyRunner& runner = runner_for(objective);
  const std::size_t size = strengths ? shot_numbers_.size() : runner.spread().traces();
  return collect(runner, runner.use(objective, model), observations_of(objective), size, progress_,
                 [&](SurveySolver& solver, const Observation& observation) {
                   const Traces traces = solver.predict(observation, false);
                   return strengths ? solver.strengths() : traces;
                 });
}

// The prediction has the estimated wavelet already, so the filter is 1 and only its change counts.
double FrequencyModelling::measure(const Misfit& misfit, const Observation& observation, Traces& predicted,
                                   bool differentiate) const {
  const std::vector<Samples> observed = split_by_shot(runner_->spread(), observation.traces);
  std::vector<Samples> shots = split_by_shot(runner_->spread(), predicted);
  std::vector<ShotFit> fits;
  fits.reserve(observed.size());
  for (const Samples& data : observed)
    fits.emplace_back(shot_numbers_[fits.size()], observation.frequency, misfit, data);
  const bool follows_wavelet = observation.estimate != WaveletEstimate::none && !misfit.is_least_squares;
  const std::size_t together = follows_wavelet && observation.estimate == WaveletEstimate::common ? fits.size() : 1;
  double value = 0.0;
  for (std::size_t i = 0; i < fits.size(); i += together) {
    value += follows_wavelet ? measure_with_best_filter(Taps::at_one_frequency(), {&fits[i], together},
                                                        {&shots[i], together}, differentiate)
                             : fits[i].measure(shots[i]);
  }
  predicted = joined_shots(shots);
  return value;
}

Evaluation FrequencyModelling::evaluate(const Model& model, const Objective& objective, const Imaging& imaging) {
  FrequencyRunner& runner = runner_for(objective);
  const Coefficients coefficients = runner.use(objective, model);
  const std::vector<Observation> observations = observations_of(objective);
  const std::size_t nodes = model.grid.size();
  // An operator for elliptical media cannot differentiate for the members that change η.
  std::vector<Property> members;
  for (const Property member : members_of(objective.parameterization, model.invertible())) {
    if (!imaging.gradient || (changes_eta(objective.parameterization, member) && !runner.solving().anelliptic))
      continue;
    if (!members.empty() && is_p_wave(member) && !imaging.anisotropy) continue;
    if (!members.empty() && objective.holds_all_frequencies && std::ranges::count(objective.update, member) == 0)
      continue;
    members.push_back(member);
  }
  const MemberImages images(runner.form(), model, members);

  // The sums are the misfit, the illumination, the derivative for each member's unknown, and any sampled traces.
  const std::size_t own = 1 + (imaging.gradient ? members.size() + 1 : 0) * nodes;
  const std::size_t kept = sample_ != nullptr ? 2 * sample_->traces.size() : 0;
  const auto add = [&](SurveySolver& solver, int index, std::span<double> sums) {
    solver.prepare(coefficients, observations[index].frequency, observations[index].wavelet);
    Traces traces = solver.predict(observations[index], imaging.gradient);
    if (kept > 0) add_scaled(sums.subspan(own + index * kept, kept), 1.0, sampled(traces));
    sums[0] += measure(objective.misfit, observations[index], traces, imaging.gradient);
    progress_.advance(runner.factor_work() + (imaging.gradient ? 2.0 * runner.spread().shots() : 0.0));
    if (members.empty()) return;
    add_scaled(sums.subspan(1, nodes), 1.0, images.add(solver, traces, 1.0, sums.first(own).subspan(1 + nodes)));
  };
  const std::vector<double> totals = runner.sum_over_frequencies(
      count_of(observations), own + kept * observations.size(), objective.holds_all_frequencies, add);
  for (std::size_t k = 0; kept > 0 && k < observations.size(); ++k)
    keep_in_sample(observations[k], std::span(totals).subspan(own + k * kept, kept));
  if (!imaging.gradient) return {totals[0], {}};

  Sensitivity found{images.gradient(std::span(totals).first(own).subspan(1 + nodes)),
                    imaging.illumination ? Field(&totals[1], &totals[1] + nodes) : Field{}};
  if (imaging.illumination)
    spread_to_receivers(found.illumination, model, runner.survey(), observations.back().frequency);
  return {totals[0], std::move(found)};
}

// All images share a frequency's factors and source wavefields.
AdjointImages FrequencyModelling::migrate(const Model& model, const Objective& objective, int count,
                                          const AdjointSource& source) {
  FrequencyRunner& runner = runner_for(objective);
  const Coefficients coefficients = runner.use(objective, model);
  const std::vector<Observation> observations = observations_of(objective);
  const std::vector<Shot>& shots = runner.survey().shots;
  const std::size_t nodes = model.grid.size();
  Field change = model.field(Property::vp);
  // A rise of ln vp by 1 lowers the squared slowness by twice itself.
  for (double& value : change) value = -2.0 * runner.form().unknown(Property::vp, value);
  const std::array perturbations{Perturbation{runner.form().change(model, {{Property::vp, change}}), 1.0}};

  const auto add = [&](SurveySolver& solver, int frequency, std::span<double> sums) {
    const Observation& observation = observations[frequency];
    solver.prepare(coefficients, observation.frequency, observation.wavelet);
    const std::vector<Samples> predicted = split_by_shot(runner.spread(), solver.predict(observation, true));
    for (int index = 0; index < count; ++index) {
      std::vector<Samples> sources = split_by_shot(runner.spread(), observation.traces);
      for (std::size_t i = 0; i < shots.size(); ++i) sources[i] = source(index, shots[i], 2, predicted[i], sources[i]);
      const Traces traces = joined_shots(sources);
      const Image found = solver.correlate(&traces, perturbations).front();
      add_scaled(sums.subspan(index * nodes, nodes), 1.0, found.correlation);
      if (index == 0) add_scaled(sums.last(nodes), 1.0, found.pseudo_hessian);
    }
    progress_.advance(runner.factor_work() + (1.0 + count) * count_of(shots));
  };
  AdjointImages result{runner.sum_over_frequencies(count_of(observations), (count + 1) * nodes, false, add), {}};
  result.illumination.assign(result.images.end() - static_cast<std::ptrdiff_t>(nodes), result.images.end());
  result.images.resize(count * nodes);
  spread_to_receivers(result.illumination, model, runner.survey(), observations.back().frequency);
  return result;
}

Samples FrequencyModelling::sampled(const Traces& traces) const {
  std::vector<std::size_t> starts{0};
  for (const Shot& shot : runner_->survey().shots) starts.push_back(starts.back() + shot.receivers.size());
  Samples values;
  for (const SampledTrace& trace : sample_->traces) {
    const Complex value = traces[starts[trace.shot] + trace.receiver];
    values.insert(values.end(), {value.real(), value.imag()});
  }
  return values;
}

void FrequencyModelling::keep_in_sample(const Observation& observation, std::span<const double> predicted) {
  sample_->frequencies.push_back(observation.frequency);
  const Samples observed = sampled(observation.traces);
  for (std::size_t i = 0; i < observed.size(); ++i) {
    sample_->traces[i / 2].predicted.push_back(predicted[i]);
    sample_->traces[i / 2].observed.push_back(observed[i]);
  }
}

TraceSample FrequencyModelling::sample_during(const Objective& objective, const std::function<void()>& run) {
  TraceSample sample = choose_traces(runner_for(objective).survey(), objective.processing);
  with_value(sample_, &sample, run);
  return sample;
}

// It looks at the lowest frequency, where a stage begins.
SkipCount FrequencyModelling::count_skips(const Model& model, const Objective& objective) {
  Objective few = with_three_frequencies(objective);
  if (sample_ == nullptr) few.frequencies.resize(1);
  const Spectra spectra = predict(model, few);
  const std::vector<Observation> observations = observations_of(few);
  for (std::size_t k = 0; sample_ != nullptr && k < spectra.size(); ++k)
    keep_in_sample(observations[k], sampled(spectra[k]));
  const Traces& predicted = spectra.front();
  const Traces& observed = observations.front().traces;
  SkipCount total;
  std::size_t first = 0;
  for (const Shot& shot : runner_->survey().shots) {
    const std::size_t size = shot.receivers.size();
    const SkipCount own = anisofwi::count_skips({&predicted[first], size}, {&observed[first], size}, shot);
    total = {total.skipped + own.skipped, total.traces + own.traces};
    first += size;
  }
  return total;
}

Field FrequencyModelling::illumination(const Model& model, const Objective& objective) {
  Objective middle = objective;
  middle.frequencies = {objective.frequencies[objective.frequencies.size() / 2]};
  return evaluate(model, middle, {.gradient = true, .illumination = true, .anisotropy = false})
      .sensitivity.illumination;
}

// It covers the frequencies of all stages. That of a shot with no trace within the objective's offsets is zero.
EstimatedWavelet FrequencyModelling::estimate_wavelet(const Model& model, const Objective& objective) {
  Objective everything = objective;
  everything.band = {};
  everything.frequencies = dataset.survey.frequencies;
  const bool per_shot = dataset.estimation.kind == WaveletEstimate::per_shot;
  EstimatedWavelet wavelet{true, everything.frequencies, {}};
  wavelet.wavelets.resize(per_shot ? dataset.survey.shots.size() : 1, Traces(everything.frequencies.size()));
  const Spectra found = predict(model, everything, true);
  for (std::size_t k = 0; k < found.size(); ++k) {
    for (std::size_t i = 0; i < found[k].size(); ++i)
      wavelet.wavelets[per_shot ? shot_numbers_[i] : 0][k] = found[k][i];
  }
  return wavelet;
}

ExampleShot FrequencyModelling::example(const Model& final_model, const Objective& objective) {
  const Objective shown = with_three_frequencies(objective);
  Spectra observed;
  for (Observation& observation : observations_of(shown)) observed.push_back(std::move(observation.traces));
  const std::vector<Shot>& shots = runner_for(shown).survey().shots;
  const auto record = [&](const Spectra& spectra) { return record_of(spectra, shots, count_of(shots) / 2); };
  const Record final_record = record(predict(final_model, shown));
  return {shot_numbers_[shots.size() / 2], record(observed), record(predict(dataset.model, shown)), final_record,
          shown.frequencies};
}

}  // namespace anisofwi
