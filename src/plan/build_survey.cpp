#include "plan/steps.hpp"

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "core/machine.hpp"
#include "io/files.hpp"
#include "io/survey_files.hpp"

namespace anisofwi {
namespace {

constexpr double most_samples = 1e7;

std::vector<Point> positions(const PositionsSpec& spec, bool are_receivers, const Grid& grid) {
  const auto* file = std::get_if<std::filesystem::path>(&spec.source);
  if (file == nullptr && spec.has_y != grid.is_3d()) {
    refuse("{}: {}", spec.place,
           spec.has_y ? "the grid is 2D, so positions are [x, z]; leave y out, or give ny under [grid]"
                      : "the grid is 3D, so positions are [x, y, z]; give y");
  }
  if (file == nullptr) return std::get<std::vector<Point>>(spec.source);
  return at_place(spec.place, [&] {
    const TextTable table(file->string(), read_text_file(*file));
    if (are_receivers && table.find({"shot"}, "")) {
      refuse("{}: it lists receivers by shot, but all shots share them; use streamer = true for a moving spread",
             table.file());
    }
    return read_positions(table, grid.is_3d());
  });
}

void check_on_grid(const std::string& place, std::string_view what, const Point& point, const Grid& grid) {
  if (grid.contains(point)) return;
  const bool above = grid.x.contains(point.x) && point.z < grid.z.origin;
  refuse("{}: {} at {} is outside the grid, which covers {}; {}", place, what, grid.describe(point),
         grid.describe_extent(), above ? "z is depth, positive downward" : "move it, or change the grid or its origin");
}

/// The shots that [survey] places, without their time axis.
std::vector<Shot> place_shots(const PositionsSpec& source_spec, const PositionsSpec& receiver_spec, bool streamer,
                              const Grid& grid) {
  const std::vector<Point> sources = positions(source_spec, false, grid);
  const std::vector<Point> spread = positions(receiver_spec, true, grid);
  if (static_cast<double>(product(sources.size(), spread.size(), sizeof(Point))) > 0.25 * available_memory()) {
    refuse("{}: {} shots of {} receivers are too many for memory", source_spec.place, sources.size(), spread.size());
  }
  std::vector<Shot> shots;
  for (const Point& source : sources) {
    check_on_grid(source_spec.place, fmt::format("source {}", shots.size()), source, grid);
    Shot shot{source, {}, {}};
    for (std::size_t i = 0; i < spread.size(); ++i) {
      const Point receiver{spread[i].x + (streamer ? source.x : 0.0), spread[i].y + (streamer ? source.y : 0.0),
                           spread[i].z};
      if (streamer && !grid.contains({receiver.x, receiver.y, grid.z.origin})) continue;
      if (!grid.contains(receiver)) check_on_grid(receiver_spec.place, fmt::format("receiver {}", i), receiver, grid);
      shot.receivers.push_back(receiver);
    }
    if (shot.receivers.empty()) {
      refuse("{}: the whole streamer of source {} at {} is outside the grid; move the source, or reverse the offsets",
             receiver_spec.place, shots.size(), grid.describe(source));
    }
    shots.push_back(std::move(shot));
  }
  return shots;
}

/// Every position that [survey] gives, on the grid or not: each stands for a trace of the data.
StatedShots stated_shots(const SurveySpec& spec, const Grid& grid) {
  constexpr Axis everywhere{2, 2e12, -1e12};
  StatedShots stated{spec.place, {}, spec.streamer};
  if (spec.sources && spec.receivers) {
    stated.shots = place_shots(*spec.sources, *spec.receivers, spec.streamer,
                               {everywhere, grid.is_3d() ? everywhere : Axis{}, everywhere});
  } else if (spec.sources) {
    for (const Point& source : positions(*spec.sources, false, grid)) stated.shots.push_back({source, {}, {}});
  } else if (spec.receivers) {
    refuse("{}: give both sources and receivers, or neither to use those of the data", spec.place);
  }
  return stated;
}

Mechanism mechanism_for(const SurveySpec& spec, const Physics& physics, std::optional<Mechanism> of_data,
                        Progress& progress) {
  if (spec.mechanism && of_data && !spec.mechanism->is_like(*of_data)) {
    progress.warn(fmt::format("{}: its force is used, but the data were made with another", spec.place));
  }
  return physics.has_forces ? spec.mechanism.value_or(of_data.value_or(Mechanism{})) : Mechanism{.explosion = true};
}

}  // namespace

bool describes_geometry(const SurveySpec& spec) {
  return spec.sources && spec.receivers && (!spec.frequencies.empty() || (spec.duration && spec.dt));
}

std::unique_ptr<Observations> open_data(const DataSpec& data, const SurveySpec& survey, const Grid& grid,
                                        Observations::Purpose purpose, Progress& progress) {
  return load_data(data, survey, stated_shots(survey, grid), grid, purpose, progress);
}

Survey build_survey(const SurveySpec& spec, const Physics& physics, const Observations* data, const Grid& grid,
                    Progress& progress) {
  Survey survey{{},
                spec.record.empty() ? physics.usual_components : spec.record,
                mechanism_for(spec, physics, data != nullptr ? data->mechanism() : std::nullopt, progress),
                spec.frequencies};
  if (data != nullptr) {
    if (!physics.records(data->components())) {
      refuse("{}: the data have {}, and this physics records {}; choose with survey.record", spec.place,
             component_names.list(data->components()), component_names.list(physics.components));
    }
    return {data->shots(), data->components(), survey.mechanism, data->frequencies()};
  }
  if (!spec.frequencies.empty()) {
    if (!describes_geometry(spec)) refuse("{}: without [data], [survey] needs sources and receivers", spec.place);
    survey.shots = place_shots(*spec.sources, *spec.receivers, spec.streamer, grid);
    return survey;
  }
  if (!spec.sources || !spec.receivers || !spec.duration || !spec.dt) {
    const char* missing = !spec.sources ? "sources" : (!spec.receivers ? "receivers" : (!spec.dt ? "dt" : "duration"));
    refuse("{}: '{}' is missing; without [data], [survey] needs sources, receivers, duration and dt", spec.place,
           missing);
  }
  const double samples = std::round(*spec.duration / *spec.dt) + 1.0;
  if (samples < 2.0 || samples > most_samples) {
    refuse(
        "{}: a duration of {:g} s and a dt of {:g} s make {:.0f} samples; both are in seconds, for 2 to {:.0f} samples",
        spec.place, *spec.duration, *spec.dt, samples, most_samples);
  }
  survey.shots = place_shots(*spec.sources, *spec.receivers, spec.streamer, grid);
  for (Shot& shot : survey.shots) shot.time = {static_cast<int>(samples), *spec.dt};

  return survey;
}

Wavelet build_wavelet(const WaveletSpec& spec, const Survey& survey, double resolved_frequency, Progress& progress) {
  const double record_step = survey.frequencies.empty() ? survey.shots.front().time.step : 0.0;
  if (const auto* ricker = std::get_if<WaveletSpec::Ricker>(&spec.source)) {
    return ricker_wavelet(ricker->frequency, ricker->delay);
  }
  if (const auto* file = std::get_if<WaveletSpec::File>(&spec.source)) {
    return at_place(spec.place, [&] { return read_wavelet_file(file->path, file->dt, record_step); });
  }
  if (!survey.frequencies.empty()) return flat_wavelet();
  // From a ladder, so that neighbouring models get the same wavelet.
  const double highest = std::min(resolved_frequency, 0.5 / record_step) / spike_wavelet(1.0).significant_frequency;
  const double cutoff = std::exp2(std::floor(2.0 * std::log2(highest)) / 2.0);
  progress.note(fmt::format("the spike is low-passed at {:.3g} Hz, to suit the grid and the records", cutoff));
  return spike_wavelet(cutoff);
}

}  // namespace anisofwi
