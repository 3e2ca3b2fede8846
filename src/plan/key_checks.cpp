// Keys that are well formed, but that the grid or the files show to have no effect, or to be in another unit.

#include "plan/steps.hpp"

#include <algorithm>

namespace anisofwi {
namespace {

void warn_of_keys_for_other_data(const JobSpec& job, const Plan& plan, Progress& progress) {
  // One file often serves to make the data and to invert them, and these keys are for the first.
  if (job.survey.noise > 0.0 && plan.records)
    progress.note(job.survey.place + ": noise is not used, since it is added to simulated data alone");
  const bool has_spectra = plan.data ? !plan.data->frequencies().empty() : plan.in_frequency() && !job.data;
  if (has_spectra && (job.survey.duration || job.survey.dt))
    progress.note(job.survey.place + ": duration and dt are not used, since spectra have neither");
  if (has_spectra && job.data && (job.data->keys.records.dt || job.data->keys.records.t0))
    progress.warn(job.data->place +
                  ": dt and t0 are not used, since spectra have neither; shift wavelet.delay instead");
}

bool lie_in_one_cell(const std::vector<Point>& points, const Grid& grid) {
  const auto span = [&](double Point::* axis) {
    const auto [low, high] = std::ranges::minmax(points, {}, axis);
    return high.*axis - low.*axis;
  };
  const double cells =
      std::max({span(&Point::x) / grid.x.step, span(&Point::y) / grid.y.step, span(&Point::z) / grid.z.step});
  return points.size() >= 4 && cells > 0.0 && cells < 0.5;
}

}  // namespace

void warn_of_unused_keys(const JobSpec& job, const Plan& plan, Progress& progress) {
  warn_of_keys_for_other_data(job, plan, progress);
  if (job.survey.streamer && !job.survey.receivers)
    progress.warn(job.survey.place + ": streamer is not used, since there are no receivers for it to move");
  if (!plan.grid().is_3d() && (job.keys.contains("grid.dy") || job.keys.contains("grid.y0")))
    progress.warn(job.grid_place + ": dy and y0 are not used, since the grid is 2D; give ny for a 3D one");
  const auto frozen = std::ranges::find_if(job.stages, [](const StageSpec& spec) { return spec.stage.freeze_water; });
  if (plan.task != Task::invert || frozen == job.stages.end() || std::ranges::count(water_column(plan.model), true) > 0)
    return;
  progress.warn(fmt::format(
      "{}: freeze_water finds no water at the top of the model, which is rock with {}; use freeze_above", frozen->place,
      plan.model.has(Property::vs) ? "a vs above zero" : "anisotropy, or a vp outside 1400 to 1560 m/s"));
}

void warn_of_other_units(const JobSpec& job, const Plan& plan, Progress& progress) {
  const Grid& grid = plan.grid();
  if (!plan.data && lie_in_one_cell(plan.survey.shots.front().receivers, grid))
    progress.warn(job.survey.place + ": all receivers of a shot lie within half a cell; positions are in metres");
  for (const StageSpec& spec : job.stages) {
    for (const auto& [field, sigma] : spec.stage.smooth) {
      if (sigma == 0.0 || sigma > 0.05 * std::min(grid.x.step, grid.z.step)) continue;
      progress.warn(fmt::format("{}: smooth.{} is {:g} m, which is nothing on a grid of {:g} m; it is in metres",
                                spec.place, property_names[field], sigma, grid.x.step));
    }
  }
  for (const auto& [field, interval] : job.bounds) {
    // Round numbers beyond these are meant to lift a bound.
    if (!is_anisotropy(field) || interval.high <= 10.0 || interval.high >= 100.0) continue;
    progress.warn(fmt::format("{}: {} may reach {:g}, which bounds nothing; it is a fraction, so {:g}% is {:g}",
                              job.bounds_place, property_names[field], interval.high, interval.high,
                              0.01 * interval.high));
  }
  const auto* ricker = std::get_if<WaveletSpec::Ricker>(&job.wavelet.source);
  if (plan.in_frequency() && ricker != nullptr && std::abs(ricker->delay) * ricker->frequency > 100.0) {
    progress.warn(fmt::format("{}: its delay is {:g} s, which is {:.0f} periods; it is in seconds, not milliseconds",
                              job.wavelet.place, ricker->delay, ricker->delay * ricker->frequency));
  }
}

}  // namespace anisofwi
