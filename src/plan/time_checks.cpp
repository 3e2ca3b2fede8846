// Times and frequencies that do not suit each other or the grid, as when one of them is typed in another unit.

#include "plan/steps.hpp"

#include <algorithm>

namespace anisofwi {
namespace {

/// No survey listens for so many crossings of its grid, and a time in milliseconds nearly always makes more.
constexpr double most_crossings = 50.0;

double diagonal_of(const Grid& grid) {
  return std::hypot(grid.x.end() - grid.x.origin, grid.y.end() - grid.y.origin, grid.z.end() - grid.z.origin);
}

/// `most` is what it can be in seconds.
std::string in_seconds(double time, double most) {
  const bool is_milli = 1e-3 * std::abs(time) <= most;
  return fmt::format("times are in seconds, so {:g} {} is {:g}", time, is_milli ? "milliseconds" : "microseconds",
                     time * (is_milli ? 1e-3 : 1e-6));
}

void check_duration(const JobSpec& job, const Plan& plan, double slowest, Progress& progress) {
  const double crossing = diagonal_of(plan.grid()) / slowest;
  const double most = most_crossings * crossing + 2.0 * (plan.wavelet.end - plan.wavelet.begin);
  const double end = plan.survey.end_time();
  if (end <= most) return;
  progress.warn(
      fmt::format("{}: the records end at {:g} s, which is {:.0f} times what the slowest wave takes to cross "
                  "the grid; lengths are in metres, and {}{}",
                  plan.data ? job.data->place : job.survey.place, end, end / crossing, in_seconds(end, most),
                  plan.data ? "; data.dt, data.t0 and survey.duration overrule the file's" : ""));
}

void check_interval(const JobSpec& job, const Plan& plan, Progress& progress) {
  const double step = plan.survey.shots.front().time.step;
  const double longest = 0.5 / plan.wavelet.significant_frequency;
  if (step <= longest) return;
  const double period = 5.0 * longest;  // Of the wavelet's peak.
  progress.warn(fmt::format("{}: records sampled every {:g} s alias the wavelet; use a dt of at most {:.3g} s{}",
                            job.survey.place, step, longest, step > period ? "; " + in_seconds(step, period) : ""));
}

void check_wavelet_times(const JobSpec& job, const Plan& plan) {
  if (plan.wavelet.end < 0.0) {
    refuse("{}: the wavelet ends at {:.3g} s, before the records begin; its delay is the time of its peak",
           job.wavelet.place, plan.wavelet.end);
  }
  if (plan.wavelet.begin >= plan.survey.end_time()) {
    refuse(
        "{}: the wavelet begins at {:.3g} s, after the records have ended; its delay is in seconds, not "
        "milliseconds, and its frequency in Hz, not kHz",
        job.wavelet.place, plan.wavelet.begin);
  }
}

void check_waves_arrive(const JobSpec& job, const Plan& plan, Progress& progress) {
  double fastest = 0.0;
  for (const Thomsen<double> node : plan.model.nodes())
    fastest = std::max(fastest, node.vp * std::sqrt(1.0 + 2.0 * std::max({node.epsilon, node.delta, 0.0})));
  double earliest = HUGE_VAL;
  for (const Shot& shot : plan.survey.shots) {
    for (const Point& at : shot.receivers) {
      earliest = std::min(earliest, plan.wavelet.begin + distance_between(shot.source, at) / fastest);
      if (earliest < shot.time.end()) return;
    }
  }
  const std::string message = fmt::format(
      "{}: the records end at {:g} s, and no wave reaches a receiver before {:.3g} s; lengthen survey.duration, or "
      "check "
      "the positions, which are in metres",
      job.survey.place, plan.survey.end_time(), earliest);
  plan.fits_data() ? progress.warn(message) : progress.note(message);
}

}  // namespace

void check_wavelength_fits(const JobSpec& job, const Plan& plan, Progress& progress) {
  const double wavelength = mean_wavelength(plan.model, plan.highest_frequency);
  if (wavelength <= 10.0 * diagonal_of(plan.grid())) return;
  progress.warn(
      fmt::format("{}: at the highest frequency, {:.3g} Hz, a wave is {:.3g} m long, and the whole grid only "
                  "{:.3g} m; frequencies are in Hz, not kHz, times in seconds, and lengths in metres",
                  job.grid_place, plan.highest_frequency, wavelength, diagonal_of(plan.grid())));
}

void check_times(const JobSpec& job, const Plan& plan, double slowest, Progress& progress) {
  check_duration(job, plan, slowest, progress);
  check_interval(job, plan, progress);
  check_wavelet_times(job, plan);
  check_waves_arrive(job, plan, progress);
}

void check_processing_times(const JobSpec& job, const Plan& plan, Progress& progress) {
  const double end = plan.survey.end_time();
  const auto check = [&](std::string_view key, std::optional<double> time, double most_records) {
    if (!time || std::abs(*time) <= most_records * end) return;
    progress.warn(fmt::format("{}: {} is {:g} s, and the records end at {:g} s; {}", job.name, key, *time, end,
                              in_seconds(*time, most_records * end)));
  };
  // A user may put the end of a window somewhat beyond that of the records, to keep them whole.
  constexpr double generous = 30.0;
  const auto check_window = [&](const Processing& processing) {
    if (processing.start) check("window.start", processing.start->time, 1.0);
    if (processing.end) check("window.end", processing.end->time, generous);
    if (processing.has_window() && processing.taper > 0.0) check("window.taper", processing.taper, 1.0);
  };
  check_window(job.processing.weights);
  for (const StageSpec& spec : job.stages) check_window(spec.stage.processing);
  check("processing.source_time", job.processing.source_time, 1.0);
  check("wavelet.length", job.wavelet.length, generous);
}

}  // namespace anisofwi
