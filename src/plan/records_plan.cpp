#include "plan/steps.hpp"

#include <algorithm>

#include "plan/scales.hpp"

namespace anisofwi {
namespace {

template <class Predicate>
bool any_trace(const Survey& survey, const Predicate& holds) {
  return std::ranges::any_of(survey.shots, [&](const Shot& shot) {
    return std::ranges::any_of(shot.receivers,
                               [&](const Point& at) { return holds(shot, offset_between(shot.source, at)); });
  });
}

std::size_t traces_in(const std::vector<Shot>& shots) {
  std::size_t count = 0;
  for (const Shot& shot : shots) count += shot.receivers.size();
  return count;
}

void check_something_is_left(const std::string& place, const Survey& survey, const Processing& processing) {
  const auto has_weight = [&](const Shot& /*shot*/, double offset) { return processing.trace_weight(offset) > 0.0; };
  if (!any_trace(survey, has_weight)) {
    const auto [shortest, longest] = offsets_of(survey);
    refuse("{}: no trace is left, since the offsets run from {:g} to {:g} m; change the limits or the offset weight",
           place, shortest, longest);
  }
  const auto has_samples = [&](const Shot& shot, double offset) {
    return has_weight(shot, offset) && std::ranges::max(processing.window(shot.time, offset)) > 0.0;
  };
  if (processing.has_window() && !any_trace(survey, has_samples)) {
    refuse(
        "{}: the window holds nothing of the records, which end at {:g} s; its times are in s, its velocities in m/s",
        place, survey.end_time());
  }
}

/// The mean P velocity of the start model at the sources.
double speed_at_sources(const Plan& plan) {
  double sum = 0.0;
  for (const Shot& shot : plan.survey.shots) sum += plan.model.node(plan.model.grid.nearest_node(shot.source)).vp;
  return sum / count_of(plan.survey.shots);
}

/// The nearest of eight values in each octave, so that neighbouring start models meet the same data.
double from_ladder(double value, double rung) {
  return rung * std::exp2(std::round(8.0 * std::log2(value / rung)) / 8.0);
}

/// Weights that turn each component into the unit of the first, as in a plane P wave: p = ρ·vp·v, and v = 2πf·u.
std::vector<double> balancing_weights(const Plan& plan) {
  const std::vector<Point>& receivers = plan.survey.shots[plan.survey.shots.size() / 2].receivers;
  double impedance = 0.0;
  for (const Point& at : receivers) {
    const Thomsen<double> node = plan.model.node(plan.model.grid.nearest_node(at));
    impedance += node.rho * node.vp / count_of(receivers);
  }
  const auto as_velocity = [&](Component component) {
    if (component == Component::p) return 1.0 / from_ladder(impedance, 1.5e6);
    return unit_of(component) == unit_of(Component::ux) ? 2.0 * pi * plan.peak_frequency : 1.0;
  };
  std::vector<double> weights;
  weights.reserve(plan.survey.components.size());
  for (const Component component : plan.survey.components)
    weights.push_back(as_velocity(component) / as_velocity(plan.survey.components.front()));
  return weights;
}

std::vector<double> component_weights(const ProcessingSpec& spec, const Plan& plan, Progress& progress) {
  const std::vector<Component>& components = plan.survey.components;
  const auto is_alike = [&](Component component) { return unit_of(component) == unit_of(components.front()); };
  if (spec.balance) {
    if (!std::ranges::all_of(components, is_alike)) return balancing_weights(plan);
    progress.warn(fmt::format("{}: balance is not used, since all components are in {}", spec.place,
                              unit_of(components.front())));
  }
  if (spec.component_weights.empty()) return {};
  std::vector<double> weights(components.size(), 1.0);
  for (const auto& [component, weight] : spec.component_weights) {
    const auto place = std::ranges::find(components, component);
    if (place == components.end() || components.size() == 1) {
      refuse("{}: balance cannot weigh {} against the others, since the survey records {}; remove it", spec.place,
             component_names[component], component_names.list(components));
    }
    weights[place - components.begin()] = weight;
  }
  return weights;
}

Spreading spreading_for(const JobSpec& job, const Plan& plan) {
  const ProcessingSpec& spec = job.processing;
  if (spec.spreading == SpreadingKind::none) return {};
  if (plan.model.grid.is_3d()) refuse("{}: a 3D grid needs no spreading correction; remove the key", spec.place);
  if (!plan.data || !plan.data->frequencies().empty())
    refuse("{}: the spreading correction is for records in time under [data]; remove the key", spec.place);
  const auto* ricker = std::get_if<WaveletSpec::Ricker>(&job.wavelet.source);
  return {spec.spreading, spec.spreading_velocity.value_or(from_ladder(speed_at_sources(plan), 1500.0)),
          spec.source_time.value_or(ricker != nullptr ? ricker->delay : 0.0)};
}

std::unique_ptr<PreparedRecords> records_with(const JobSpec& job, const Plan& plan, const Processing& processing) {
  return std::make_unique<PreparedRecords>(plan.data.get(), plan.data ? plan.data->shots() : plan.survey.shots,
                                           processing, spreading_for(job, plan), count_of(plan.survey.components),
                                           plan.in_frequency());
}

/// Half a period of the data's strongest frequency, or the wavelet's.
double usual_taper(const Plan& plan) {
  return 0.5 / plan.peak_frequency;
}

/// The plan has the data's spectrum, which is all that a workflow needs if the wavelet is estimated.
double top_of_bands(const JobSpec& job, Plan& plan, Progress& progress) {
  if (plan.task == Task::migrate) return migration_stage(job).band.max;
  const std::vector<StageSpec> stages = job.workflow ? workflow_stages(job, plan, progress) : job.stages;
  if (stages.empty()) return job.processing.band.max;
  double top = 0.0;
  for (const StageSpec& spec : stages_for_task(job, plan.task, stages)) top = std::max(top, spec.stage.band.max);
  return top;
}

/// A spike with the band of the data, as far as the stages use it; without a band of theirs, as far as the grid does.
Wavelet spike_for(const DataSpectrum& data, double band_top, double resolved, double nyquist) {
  const double carried = std::exp2(std::floor(2.0 * std::log2(1.3 * resolved)) / 2.0);
  const double top =
      std::min({data.significant_frequency, std::isfinite(band_top) ? 1.5 * band_top : carried, 0.8 * nyquist});
  Wavelet wavelet = spike_wavelet(0.85 * top);
  wavelet.significant_frequency = top;
  return wavelet;
}

Estimation estimation_for(const WaveletSpec& spec, const Plan& plan) {
  constexpr double most_taps = 2000.0;
  const double period = 1.0 / plan.peak_frequency;
  const TimeAxis longest = plan.survey.longest_axis();
  const double length = std::min(spec.length.value_or(8.0 * period), (spec.length ? 1.0 : 0.5) * longest.end());
  const double middle = std::max(0.5 * (plan.wavelet.begin + plan.wavelet.end), 0.0);
  const Estimation result{spec.estimate, -std::min(middle, 4.0 * period) - 1.5 * period,
                          std::max(length - middle, 1.5 * period), plan.wavelet.highest_frequency};
  if (Taps(result, {}, longest.step).count > most_taps) {
    refuse("{}: a wavelet of {:.3g} s has too many unknowns at {:.3g} Hz; give a shorter wavelet.length, in seconds",
           spec.place, length, result.highest_frequency);
  }
  return result;
}

/// The filter delays what was simulated before a record's first sample into it.
int lead_for(const Plan& plan) {
  double lead = 0.0;
  for (const Shot& shot : plan.survey.shots) {
    const double missed = std::min(shot.time.start - plan.wavelet.begin, plan.estimation.latest);
    lead = std::max(lead, std::ceil(missed / shot.time.step));
  }
  return static_cast<int>(lead);
}

/// Drops the traces, and reads the spectrum of the others.
void select_traces(const JobSpec& job, Plan& plan, Progress& progress) {
  const ProcessingSpec& spec = job.processing;
  Processing limits;
  limits.min_offset = spec.weights.min_offset;
  limits.max_offset = spec.weights.max_offset;
  check_something_is_left(spec.place, plan.survey, limits);
  const std::unique_ptr<PreparedRecords> records = records_with(job, plan, limits);
  std::vector<Shot> shots = records->shots();
  if (const std::size_t all = traces_in(plan.survey.shots); traces_in(shots) < all) {
    progress.note(fmt::format("{} of {} receivers and {} of {} shots are within the offset limits", traces_in(shots),
                              all, shots.size(), plan.survey.shots.size()));
  }
  plan.survey.shots = std::move(shots);
  if (plan.data && plan.data->frequencies().empty()) plan.data_spectrum = spectrum_of(*records, plan.survey.shots);
}

void finish_processing(const JobSpec& job, Plan& plan, Progress& progress) {
  if (!plan.in_frequency() || plan.data_spectrum) check_processing_times(job, plan, progress);
  Processing& processing = plan.processing = job.processing.weights;
  processing.component_weights = component_weights(job.processing, plan, progress);
  processing.reference_offset = std::max(offsets_of(plan.survey).high, 1e-9 * plan.model.grid.x.step);
  if (processing.taper < 0.0) processing.taper = usual_taper(plan);
  if (processing.has_window() && plan.in_frequency() && !plan.data_spectrum)
    refuse("{}: a window needs records in time under [data]; remove the key", job.processing.place);
  check_something_is_left(job.processing.place, plan.survey, processing);
  if (plan.estimation.kind != WaveletEstimate::none && !plan.in_frequency()) {
    processing.tapers_record_end = true;
    processing.lead = lead_for(plan);
  }
  std::unique_ptr<PreparedRecords> records = records_with(job, plan, processing);
  plan.survey.shots = records->shots();
  if (plan.data) plan.records = std::move(records);
}

}  // namespace

void prepare_records(const JobSpec& job, Plan& plan, Progress& progress) {
  select_traces(job, plan, progress);
  plan.peak_frequency = 0.4 * (plan.data_spectrum ? plan.data_spectrum->significant_frequency : 1.0);
  finish_processing(job, plan, progress);
}

void plan_records_in_time(const JobSpec& job, Plan& plan, double resolved, Progress& progress) {
  select_traces(job, plan, progress);
  const bool estimates = job.wavelet.estimate != WaveletEstimate::none;
  const std::optional<DataSpectrum>& data = plan.data_spectrum;
  plan.wavelet =
      estimates && data && std::holds_alternative<WaveletSpec::Spike>(job.wavelet.source)
          ? spike_for(*data, top_of_bands(job, plan, progress), resolved, 0.5 / plan.survey.shots[0].time.step)
          : build_wavelet(job.wavelet, plan.survey, resolved, progress);
  plan.peak_frequency = 0.4 * plan.wavelet.significant_frequency;
  if (estimates && data)
    plan.peak_frequency = std::clamp(data->peak_frequency, 0.5 * plan.peak_frequency, plan.peak_frequency);
  if (estimates) plan.estimation = estimation_for(job.wavelet, plan);
  finish_processing(job, plan, progress);
}

void check_data_hold_band(const std::string& place, const Band& band, const DataSpectrum& data, Progress& progress) {
  double passed = 0.0;
  for (int bin = 0; bin < count_of(data.amplitudes); ++bin)
    passed = std::max(passed, data.amplitudes[bin] * band.gain(bin * data.step));
  const double share = passed / std::ranges::max(data.amplitudes);
  if (!(share < 1e-2)) return;
  const std::string message =
      fmt::format("{}: the data hold next to nothing of the band {} ({:.1e} of their peak at {:.3g} Hz); move the band",
                  place, band.describe(), share, data.peak_frequency);
  if (share < 1e-3) refuse("{}", message);
  progress.warn(message);
}

Stage weighted_stage(StageSpec spec, const Plan& plan) {
  Processing& own = spec.stage.processing;
  own.reference_offset = plan.processing.reference_offset;
  own.component_weights = plan.processing.component_weights;
  own.lead = plan.processing.lead;
  own.tapers_record_end = plan.processing.tapers_record_end;
  if (own.taper < 0.0) own.taper = usual_taper(plan);
  check_something_is_left(spec.place, plan.survey, own);
  return std::move(spec.stage);
}

Stage migration_stage(const JobSpec& job) {
  Stage stage = job.plain_stage;
  stage.parameterization = Parameterization::thomsen;
  stage.update = {Property::vp};
  if (job.stages.empty()) return stage;
  stage.solver = job.stages.front().stage.solver;
  if (!stage.band.passes_all()) return stage;
  stage.band = job.stages.front().stage.band;
  for (const StageSpec& spec : job.stages) stage.band = spanning(stage.band, spec.stage.band);
  return stage;
}

}  // namespace anisofwi
