#include "plan/steps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "plan/scales.hpp"

namespace anisofwi {
namespace {

double rms(const std::vector<std::complex<double>>& traces) {
  double energy = 0.0;
  for (const std::complex<double>& value : traces) energy += std::norm(value);
  return std::sqrt(energy / static_cast<double>(traces.size()));
}

class FrequencyPlanner {
 public:
  FrequencyPlanner(const JobSpec& job, Plan& plan, double resolved, Progress& progress)
      : job_(job), plan_(plan), grid_(plan.model.grid), progress_(progress), resolved_(resolved) {}

  void plan() {
    place_survey();
    std::vector<double> all;
    if (plan_.task == Task::model) {
      all = frequencies_to_simulate();
    } else if (plan_.task == Task::migrate) {
      all = plan_.stages.emplace_back(completed_stage(stage_to_migrate())).frequencies;
      plan_.peak_frequency = 0.5 * (all.front() + all.back());
    } else {
      for (const StageSpec& spec : stages_for_task(job_, plan_.task, stages())) {
        plan_.stages.push_back(completed_stage(spec));
        std::ranges::copy(plan_.stages.back().frequencies, std::back_inserter(all));
      }
    }
    std::ranges::sort(all);
    plan_.survey.frequencies.clear();
    for (const double frequency : all) {
      if (!find_frequency(plan_.survey.frequencies, frequency)) plan_.survey.frequencies.push_back(frequency);
    }
    plan_.highest_frequency = plan_.survey.frequencies.back();
    if (plan_.model.has(Property::eta)) keep_eta_positive(plan_);
    check_wavelet();
    if (plan_.data && plan_.task != Task::model) read_data();
  }

 private:
  [[nodiscard]] bool has_records_in_time() const { return plan_.data && held_.empty(); }

  void place_survey() {
    SurveySpec spec = job_.survey;
    if (spec.frequencies.empty()) spec.frequencies = {1.0};  // They are chosen later.
    if (job_.data && (plan_.task != Task::model || !describes_geometry(spec))) {
      using enum Observations::Purpose;
      plan_.data = open_data(*job_.data, job_.survey, grid_, plan_.task == Task::model ? geometry : fitting, progress_);
    }
    plan_.survey = build_survey(spec, job_.physics, plan_.data.get(), grid_, progress_);
    if (plan_.data) held_ = plan_.survey.frequencies;
    if (plan_.task != Task::model) prepare_records(job_, plan_, progress_);

    Survey sampling{{plan_.survey.shots.front()}, {}, {}, plan_.survey.frequencies};
    if (std::holds_alternative<WaveletSpec::Spike>(job_.wavelet.source)) sampling.frequencies = {1.0};  // Flat at all.
    plan_.wavelet = build_wavelet(job_.wavelet, sampling, resolved_, progress_);
    check_free_surface(job_, plan_, progress_);
  }

  [[nodiscard]] std::vector<StageSpec> stages() const {
    if (!job_.workflow) return job_.stages.empty() ? std::vector{default_stage()} : job_.stages;
    return workflow_stages(job_, plan_, progress_, job_.survey.frequencies.empty() ? held_ : job_.survey.frequencies);
  }

  [[nodiscard]] std::vector<double> frequencies_to_simulate() const {
    std::vector<double> all = job_.survey.frequencies;
    if (!all.empty()) return all;
    for (const StageSpec& spec : job_.workflow ? stages() : job_.stages)
      std::ranges::copy(spec.stage.frequencies, std::back_inserter(all));
    if (all.empty()) all = held_;
    std::erase(all, 0.0);
    if (all.empty())
      refuse(
          "{}: 'frequencies' is missing; the frequency domain needs them in place of duration and dt, as in "
          "frequencies = [3.0, 5.0]",
          job_.survey.place);
    return all;
  }

  [[nodiscard]] StageSpec default_stage() const {
    StageSpec spec{job_.name, job_.plain_stage};
    spec.stage.use(method_registry().make("ewi"));
    spec.stage.iterations = {4};
    spec.stage.sweeps = 2;
    return spec;
  }

  /// Of the wavelet; of the data, where the wavelet is unknown.
  [[nodiscard]] double significant_frequency() const {
    const bool is_unknown = plan_.data_spectrum && plan_.estimation.kind != WaveletEstimate::none;
    return is_unknown ? plan_.data_spectrum->significant_frequency : plan_.wavelet.significant_frequency;
  }

  /// Frequencies df apart make an image that repeats after 1/df of two-way time.
  [[nodiscard]] StageSpec stage_to_migrate() const {
    StageSpec spec{job_.migration.place, migration_stage(job_)};
    std::vector<double>& frequencies = spec.stage.frequencies = job_.migration.frequencies;
    if (!frequencies.empty() || !job_.survey.frequencies.empty() || !held_.empty()) return spec;
    const double top = std::min({0.8 * significant_frequency(), resolved_, spec.stage.band.max});
    const double bottom = std::max(0.15 * top, spec.stage.band.min);
    const double two_way_time = 2.0 * (grid_.z.end() - grid_.z.origin) / mean_wavelength(plan_.model, 1.0);
    const int steps = static_cast<int>(std::ceil(1.5 * two_way_time * (top - bottom)));
    for (int i = 0; i <= steps && bottom < top; ++i) frequencies.push_back(std::lerp(bottom, top, 1.0 * i / steps));
    return spec;
  }

  /// Those of the survey or the data; failing both, nine over the band that the wavelet has and the grid carries.
  [[nodiscard]] std::vector<double> usual_frequencies(const StageSpec& spec) const {
    const Band& band = spec.stage.band;
    std::vector<double> frequencies = job_.survey.frequencies.empty() ? held_ : job_.survey.frequencies;
    if (frequencies.empty()) {
      const double top = std::min({0.5 * significant_frequency(), resolved_, band.max});
      const double bottom = band.min > 0.0 ? band.min : 0.2 * top;
      for (int i = 0; i < 9 && bottom < top; ++i) frequencies.push_back(std::lerp(bottom, top, i / 8.0));
    }
    std::erase_if(frequencies,
                  [&](double f) { return f == 0.0 || f < band.min * (1.0 - 1e-6) || f > band.max * (1.0 + 1e-6); });
    std::ranges::sort(frequencies);
    if (frequencies.empty())
      refuse("{}: it has no frequency in the band {}; give frequencies, as in frequencies = [3.0, 5.0]", spec.place,
             band.describe());
    progress_.note(
        fmt::format("{}: no frequencies are given, so they are {}", spec.place, describe_frequencies(frequencies)));
    return frequencies;
  }

  [[nodiscard]] Stage completed_stage(const StageSpec& spec) const {
    Stage stage = weighted_stage(spec, plan_);
    if (stage.frequencies.empty()) stage.frequencies = usual_frequencies(spec);
    const auto is_filtered_out = [&](double frequency) { return stage.band.gain(frequency) < 1e-3; };
    std::vector<double> lost;
    std::ranges::copy_if(stage.frequencies, std::back_inserter(lost), is_filtered_out);
    if (!lost.empty()) {
      const std::string cause = fmt::format("{}: the band {} holds nothing of these frequencies: {}", spec.place,
                                            stage.band.describe(), describe_frequencies(lost));
      if (lost.size() == stage.frequencies.size()) refuse("{}; widen it, or choose others", cause);
      progress_.warn(cause + "; they are left out");
      std::erase_if(stage.frequencies, is_filtered_out);
      for (std::vector<double>& group : stage.groups) std::erase_if(group, is_filtered_out);
      std::erase(stage.groups, std::vector<double>{});
    }
    for (const double frequency : stage.frequencies) {
      if (!held_.empty() && !find_frequency(held_, frequency)) {
        refuse("{}: the data do not hold {:g} Hz; choose among their frequencies: {}", spec.place, frequency,
               describe_frequencies(held_));
      }
      const double step = plan_.survey.shots.front().time.step;
      if (has_records_in_time() && frequency >= 0.5 / step) {
        refuse("{}: records sampled every {:g} s do not hold {:g} Hz; use frequencies below {:g} Hz", spec.place, step,
               frequency, 0.5 / step);
      }
    }
    return stage;
  }

  void check_wavelet() const {
    if (plan_.estimation.kind != WaveletEstimate::none || plan_.task == Task::model) return;
    double peak = 0.0;
    const double top = std::min(plan_.wavelet.significant_frequency, plan_.survey.frequencies.back() * 10.0);
    for (int probe = 1; probe <= 100; ++probe)
      peak = std::max(peak, std::abs(plan_.wavelet.spectrum(top * probe / 100)));
    for (const double frequency : plan_.survey.frequencies) {
      if (std::abs(plan_.wavelet.spectrum(frequency)) > 1e-12 * peak) continue;
      refuse("{}: the wavelet holds nothing of {:g} Hz; leave that frequency out, or change the wavelet",
             job_.wavelet.place, frequency);
    }
  }

  void read_data() {
    const std::vector<double>& frequencies = plan_.survey.frequencies;
    plan_.spectra = read_spectra(*plan_.records, plan_.survey.shots, held_, frequencies);
    double strongest = 0.0;
    if (has_records_in_time()) strongest = strongest_amplitude();
    for (std::size_t k = 0; k < frequencies.size(); ++k) {
      const double amplitude = rms(plan_.spectra[k]);
      if (amplitude == 0.0)
        refuse("{}: every value of the data is zero at {:g} Hz; check the file, or leave the frequency out",
               job_.data->place, frequencies[k]);
      if (amplitude >= 1e-2 * strongest) continue;
      const std::string message = fmt::format(
          "{}: the data hold next to nothing of {:g} Hz ({:.1e} of their strongest frequency); leave it out",
          job_.data->place, frequencies[k], amplitude / strongest);
      if (amplitude < 1e-3 * strongest) refuse("{}", message);
      progress_.warn(message);
    }
  }

  /// Over a ladder of frequencies down from the Nyquist frequency, in a few shots.
  [[nodiscard]] double strongest_amplitude() const {
    const std::vector<Shot>& shots = plan_.survey.shots;
    std::vector<double> ladder(24);
    for (int rung = 0; rung < count_of(ladder); ++rung)
      ladder[rung] = 0.5 / shots.front().time.step * std::pow(0.75, rung + 1);
    std::vector<Shot> few;
    const std::vector<int> sample = plan_.survey.sample_of_shots(3);
    RecordsInMemory records(sample.size());
    for (const int shot : sample) {
      records.store(count_of(few), plan_.records->read(shot));
      few.push_back(shots[shot]);
    }
    return rms(std::ranges::max(read_spectra(records, few, {}, ladder), {}, rms));
  }

  const JobSpec& job_;
  Plan& plan_;
  const Grid& grid_;
  Progress& progress_;
  double resolved_;           ///< The highest frequency that the grid carries well.
  std::vector<double> held_;  ///< By frequency-domain data.
};

}  // namespace

void plan_frequencies(const JobSpec& job, Plan& plan, double resolved, Progress& progress) {
  FrequencyPlanner(job, plan, resolved, progress).plan();
}

}  // namespace anisofwi
