// A workflow writes its stages as TOML, and those are read like any job's. So what `check` prints is what runs.
//
// Velocity comes first, from the lowest frequency and the near offsets, since anisotropy would absorb the start's
// error. Then both climb to the highest frequency that the grid carries. The numbers were chosen on the Marmousi.

#include <fmt/format.h>

#include <algorithm>

#include "plan/scales.hpp"
#include "plan/steps.hpp"

namespace anisofwi {
namespace {

/// One stage. In time its band runs from zero to the last of its frequencies.
struct Rung {
  std::vector<double> frequencies;
  int iterations;
  double noise_floor;
  bool frees_eta = false;
  double offset_share = 1.0;
  bool by_gauss_newton = false;
};

/// The amplitude of the source at a frequency, over its peak: of the wavelet, or of the data if that is unknown.
class SourceSpectrum {
 public:
  SourceSpectrum(const Plan& plan, double resolved) {
    const bool is_unknown = plan.data_spectrum && plan.estimation.kind != WaveletEstimate::none;
    const double end = is_unknown ? plan.data_spectrum->significant_frequency : plan.wavelet.significant_frequency;
    step_ = std::min(end, 20.0 * resolved) / (count_of(amplitudes_) - 1);
    for (int k = 0; k < count_of(amplitudes_); ++k) {
      const DataSpectrum* data = is_unknown ? &*plan.data_spectrum : nullptr;
      amplitudes_[k] = data == nullptr ? std::abs(plan.wavelet.spectrum(k * step_))
                                       : data->amplitudes[std::min<std::size_t>(std::lround(k * step_ / data->step),
                                                                                data->amplitudes.size() - 1)];
    }
  }

  /// From the first to the last frequency with that share of the peak.
  [[nodiscard]] Interval above(double share) const {
    const auto is_strong = [least = share * std::ranges::max(amplitudes_)](double value) { return value >= least; };
    const auto first = std::ranges::find_if(amplitudes_, is_strong) - amplitudes_.begin();
    const auto last = amplitudes_.rend() - std::find_if(amplitudes_.rbegin(), amplitudes_.rend(), is_strong) - 1;
    return {static_cast<double>(first) * step_, static_cast<double>(last) * step_};
  }

 private:
  double step_;
  std::array<double, 1001> amplitudes_{};
};

/// The frequencies that the source has and the grid carries. If there is a list to choose from, its weak ones count
/// too.
Interval usable_band(const JobSpec& job, const Plan& plan, double resolved, std::vector<double>& choices) {
  const Band& kept = job.processing.band;
  const SourceSpectrum source(plan, resolved);
  if (!choices.empty()) {
    const Interval present = plan.estimation.kind == WaveletEstimate::none || plan.data_spectrum
                                 ? source.above(0.02)
                                 : Interval{0.0, HUGE_VAL};
    std::ranges::sort(choices);
    std::erase_if(choices, [&](double f) {
      return f == 0.0 || f < std::max(kept.min, present.low) * (1.0 - 1e-6) ||
             f > std::min(kept.max, 1.01 * present.high) * (1.0 + 1e-6);
    });
    if (choices.empty())
      refuse(
          "{}: the wavelet and the band of [processing] hold none of the frequencies; give others, or write [[stage]]",
          job.workflow_place);
    std::erase_if(choices, [&, lowest = choices.front()](double f) { return f > std::max(1.001 * resolved, lowest); });
    return {choices.front(), choices.back()};
  }
  const double nyquist =
      plan.data_spectrum || !plan.in_frequency() ? 0.5 / plan.survey.shots.front().time.step : HUGE_VAL;
  // In time a spike is low-passed to suit the grid, and the data are not.
  const bool is_filtered = plan.data && !plan.in_frequency() && plan.estimation.kind == WaveletEstimate::none &&
                           std::holds_alternative<WaveletSpec::Spike>(job.wavelet.source);
  const double strong = is_filtered ? 0.39 * plan.wavelet.significant_frequency : source.above(0.3).high;
  const double top = std::min({strong, 0.995 * resolved, kept.max, 0.8 * nyquist});
  if (top <= kept.min) {
    refuse(
        "{}: the grid and the wavelet reach {:.3g} Hz, which is below the band of [processing]; lower min_frequency, "
        "or use a finer grid",
        job.workflow_place, top);
  }
  const double weakest = source.above(0.15).low;
  return {std::max(std::clamp(weakest, top / (weakest > 0.0 ? 8.0 : 5.0), top / 1.5), kept.min), top};
}

std::vector<Rung> ladder(const Interval& band, bool in_time, Workflow workflow) {
  const auto [low, top] = band;
  const double first_top = std::min(1.5 * low, top);
  const auto group = [&, lowest = low](double highest) {
    const double bottom = std::max(lowest, 0.5 * highest);
    return std::vector{bottom, std::sqrt(bottom * highest), highest};
  };
  std::vector<Rung> rungs = {{{in_time ? std::min(1.2 * low, top) : low}, in_time ? 10 : 15, 0.07, false, 0.3},
                             {group(first_top), in_time ? 10 : 20, 0.07}};

  // These are counted back from the last stage. The floor falls as the residuals do. In the frequency domain, a
  // Gauss-Newton product needs no factorization and costs half a gradient; in time it costs more than one.
  const std::array iterations = in_time ? std::array{60, 40, 30, 25, 20} : std::array{14, 12, 10, 6, 5};
  constexpr std::array floors = {0.02, 0.04, 0.07};
  const double ratio = in_time ? 1.4 : 1.3;
  const auto steps = static_cast<std::size_t>(std::ceil(std::log(top / first_top) / std::log(ratio) - 1e-6));
  const bool frees_eta = workflow == Workflow::anisotropy;
  double highest = first_top;
  for (std::size_t left = steps + 1; left-- > 0;) {
    const int count = iterations[std::min(left, iterations.size() - 1)];
    rungs.push_back({group(highest), frees_eta ? count : count / 2, floors[std::min(left, floors.size() - 1)],
                     frees_eta, 1.0, !in_time});
    // Even steps leave more iterations to the high frequencies, but the first must not be too long.
    if (left > 0) highest = std::min(highest + (top - highest) / static_cast<double>(left), 1.05 * ratio * highest);
  }
  // The last group spans the band, since the uncertainty and the final balance with the prior rest on it alone.
  std::vector<double>& last = rungs.back().frequencies;
  last.resize(5);
  for (int k = 0; k < 5; ++k) last[k] = std::lerp(std::min(std::max(1.1 * low, top / 3.0), top), top, k / 4.0);
  return rungs;
}

/// Each frequency becomes the nearest of the choices, if there are any.
void choose_frequencies(std::vector<double>& frequencies, const std::vector<double>& choices) {
  for (double& wanted : frequencies) {
    wanted = choices.empty()
                 ? rounded(wanted)
                 : std::ranges::min(choices, {}, [&](double choice) { return std::abs(std::log(choice / wanted)); });
  }
  frequencies.erase(std::unique(frequencies.begin(), frequencies.end()), frequencies.end());
}

/// A layer of water, which a gradient of velocity that merely begins at the speed of water is not.
bool has_water_layer(const Model& model) {
  const std::vector<bool> water = water_column(model);
  const Field& vp = model.stored.at(Property::vp);
  std::size_t columns = 0;
  for (std::size_t top = 0; top < vp.size(); top += model.grid.z.count) {
    const std::size_t bottom = top + model.grid.z.count - 1;
    const double mean_step = std::abs(vp[bottom] - vp[top]) / (model.grid.z.count - 1);
    const bool is_even = water[top + 1] && std::abs(vp[top + 1] - vp[top]) < 0.25 * mean_step;
    columns += !water[bottom] && (model.has(Property::vs) ? water[top] : is_even) ? 1 : 0;
  }
  return 2 * columns * model.grid.z.count > vp.size();
}

/// The model of an uncertainty is an inversion's result. This is more like the start that set that inversion's band.
Model laterally_averaged(Model model) {
  const std::size_t depths = model.grid.z.count;
  const Field vs = model.field(Property::vs);
  for (Field& field : std::views::values(model.stored)) {
    Field sums(2 * depths);  // Rock and water are averaged apart.
    Field counts(2 * depths);
    const auto place = [&](std::size_t node) { return node % depths + (vs[node] > 0.0 ? depths : 0); };
    for (std::size_t node = 0; node < field.size(); ++node) {
      sums[place(node)] += field[node];
      counts[place(node)] += 1.0;
    }
    for (std::size_t node = 0; node < field.size(); ++node) field[node] = sums[place(node)] / counts[place(node)];
  }
  return model;
}

/// Nearer traces are the strongest, and tell of little but the rock at the source, where no grid resolves the field.
double nearest_offset(const Plan& plan, double top) {
  const Grid& grid = plan.grid();
  const double wanted =
      std::min(std::max(0.5 * mean_wavelength(plan.model, top), 3.0 * grid.x.step), 0.1 * offsets_of(plan.survey).high);
  const auto is_level = [&](const Shot& shot) {
    return std::ranges::any_of(shot.receivers,
                               [&](const Point& at) { return std::abs(at.z - shot.source.z) < wanted; });
  };
  return std::ranges::any_of(plan.survey.shots, is_level) ? rounded(wanted) : 0.0;
}

/// Whether a fifth of the traces lie between two offsets.
bool has_traces_within(const Survey& survey, const Interval& offsets) {
  double share = 0.0;
  for (const Shot& shot : survey.shots) {
    for (const Point& at : shot.receivers) {
      const double offset = offset_between(shot.source, at);
      share += offset >= offsets.low && offset <= offsets.high ? 4.0 : -1.0;
    }
  }
  return share >= 0.0;
}

std::string prior_text(const Plan& plan, Property field, double top) {
  std::string text = fmt::format("prior.{} = [\n", property_names[field]);
  for (const PriorPart& part : usual_prior(plan, field, top)) {
    text += fmt::format("  {{ std = {}, across = {}, down = {}{}{} }},\n", part.std, part.across, part.down,
                        part.adapt > 0.0 ? fmt::format(", adapt = {}", part.adapt) : "",
                        part.follows_velocity ? ", follows_velocity = true" : "");
  }
  return text + "]\n";
}

std::string stage_text(const Plan& plan, const Rung& rung, double top) {
  const Physics& physics = plan.physics;
  const bool has_nmo = std::ranges::count(physics.parameterizations, Parameterization::nmo) > 0;
  const Parameterization parameterization = has_nmo ? Parameterization::nmo : physics.parameterizations.front();
  std::vector<Property> update = {members_of(parameterization).front()};
  if (physics.has(Property::vs) && largest_magnitude(plan.model.field(Property::vs)) > 0.0)
    update.push_back(Property::vs);
  if (rung.frees_eta) update.push_back(members_of(parameterization)[2]);

  std::string text = fmt::format(
      "[[stage]]\nparameterization = \"{}\"\nupdate = [\"{}\"]\n", parameterization_names[parameterization],
      fmt::join(update | std::views::transform([](Property field) { return property_names[field]; }), "\", \""));
  text += plan.in_frequency() ? fmt::format("frequencies = [[{}]]\n", fmt::join(rung.frequencies, ", "))
                              : fmt::format("max_frequency = {}\n", rung.frequencies.back());
  if (rung.by_gauss_newton && physics.has_born) text += "method = \"gauss-newton\"\n";
  text += fmt::format("iterations = {}\n", rung.iterations);
  const Interval offsets{nearest_offset(plan, top), rounded(rung.offset_share * offsets_of(plan.survey).high)};
  if (offsets.low > 0.0) text += fmt::format("min_offset = {}\n", offsets.low);
  if (rung.offset_share < 1.0 && offsets.high > offsets.low && has_traces_within(plan.survey, offsets))
    text += fmt::format("max_offset = {}\n", offsets.high);
  if (has_water_layer(plan.model)) text += "freeze_water = true\n";
  text += fmt::format("noise_floor = {}\n", rung.noise_floor);
  if (rung.frees_eta && physics.has_grid_dispersion) text += "grid_error = true\n";
  text += "vertical_time = true\n";
  for (const Property field : update) text += prior_text(plan, field, top);
  return text;
}

}  // namespace

std::vector<StageSpec> workflow_stages(const JobSpec& job, Plan& plan, Progress& progress,
                                       std::vector<double> choices) {
  double resolved = plan.resolved_frequency;
  if (plan.task == Task::uncertainty)
    resolved *= slowest_speed(laterally_averaged(plan.model)) / slowest_speed(plan.model);
  const Interval band = usable_band(job, plan, resolved, choices);
  plan.workflow.clear();
  for (Rung& rung : ladder(band, !plan.in_frequency(), job.workflow.value())) {
    choose_frequencies(rung.frequencies, choices);
    plan.workflow += (plan.workflow.empty() ? "" : "\n") + stage_text(plan, rung, band.high);
  }
  std::vector<StageSpec> stages = parse_workflow_stages(plan.workflow, job, progress);
  for (const StageSpec& spec : stages) check_something_can_change(spec, plan);
  return stages;
}

}  // namespace anisofwi
