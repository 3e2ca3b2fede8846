#include "job/build_survey.hpp"

#include <glob.h>

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "core/machine.hpp"
#include "io/survey_files.hpp"

namespace anisofwi {
namespace {

constexpr double most_samples = 1e7;

TextTable read_table(const std::filesystem::path& file) {
  return {file.string(), read_text_file(file)};
}

std::vector<std::filesystem::path> expand(const std::filesystem::path& pattern) {
  std::error_code ignored;
  if (exists(pattern, ignored) || pattern.string().find_first_of("*?[") == std::string::npos) return {pattern};
  glob_t matches{};
  glob(pattern.c_str(), 0, nullptr, &matches);
  std::vector<std::filesystem::path> files(matches.gl_pathv, matches.gl_pathv + matches.gl_pathc);
  globfree(&matches);
  if (files.empty()) refuse("{}: no file matches; check the pattern", pattern.string());
  return files;
}

std::vector<Point> positions(const PositionsSpec& spec, bool are_receivers, const Grid& grid) {
  const auto* file = std::get_if<std::filesystem::path>(&spec.source);
  if (file == nullptr && spec.has_y != grid.is_3d()) {
    refuse("{}: {}", spec.place,
           spec.has_y ? "the grid is 2D, so positions are [x, z]; leave y out, or give ny under [grid]"
                      : "the grid is 3D, so positions are [x, y, z]; give y");
  }
  if (file == nullptr) return std::get<std::vector<Point>>(spec.source);
  return at_place(spec.place, [&] {
    const TextTable table = read_table(*file);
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

void check_against_data(const std::string& place, const std::vector<Shot>& stated, const DataFiles& data,
                        const Grid& grid) {
  constexpr std::string_view remedy = "leave out sources and receivers to use those of the data";
  if (stated.size() != data.shots().size()) {
    refuse("{}: it has {} shots, but the data have {}; {}", place, stated.size(), data.shots().size(), remedy);
  }
  const auto same = [&](const Point& a, const Point& b) {
    return std::abs(a.x - b.x) <= 0.01 * grid.x.step && std::abs(a.z - b.z) <= 0.01 * grid.z.step &&
           (!grid.is_3d() || std::abs(a.y - b.y) <= 0.01 * grid.y.step);
  };
  for (int shot = 0; shot < count_of(stated); ++shot) {
    const Shot& held = data.shots()[shot];
    if (same(stated[shot].source, held.source) && std::ranges::equal(stated[shot].receivers, held.receivers, same))
      continue;
    refuse("{}: its positions for shot {} are not those in {}; {}", place, shot, data.place(shot), remedy);
  }
}

void check_dimensions(const DataFiles& data, const Grid& grid) {
  if (grid.is_3d() && !data.is_3d())
    refuse("{}: its positions have no y, but the grid is 3D; give them as (x, y, z)", data.place(0));
  if (grid.is_3d()) return;
  const auto is_aside = [line = data.shots().front().source.y](const Point& at) { return at.y != line; };
  for (int shot = 0; shot < count_of(data.shots()); ++shot) {
    if (!is_aside(data.shots()[shot].source) && std::ranges::none_of(data.shots()[shot].receivers, is_aside)) continue;
    refuse("{}: its y varies, but the grid is 2D; project the positions onto the line, or use a 3D grid",
           data.place(shot));
  }
}

Survey survey_of_data(const SurveySpec& spec, const DataFiles& data, const Grid& grid, Progress& progress) {
  check_dimensions(data, grid);
  for (int shot = 0; shot < count_of(data.shots()); ++shot) {
    const Shot& held = data.shots()[shot];
    check_on_grid(data.place(shot), "the source", held.source, grid);
    const auto outside = std::ranges::find_if(held.receivers, [&](const Point& at) { return !grid.contains(at); });
    if (outside == held.receivers.end()) continue;
    check_on_grid(data.place(shot), fmt::format("receiver {}", outside - held.receivers.begin()), *outside, grid);
  }
  if (spec.sources && spec.receivers) {
    check_against_data(spec.place, place_shots(*spec.sources, *spec.receivers, spec.streamer, grid), data, grid);
  } else if (spec.sources || spec.receivers) {
    refuse("{}: give both sources and receivers, or neither to use those of the data", spec.place);
  }
  const double step = data.shots().front().time.step;
  if (spec.dt && data.frequencies().empty() && std::abs(*spec.dt - step) > 1e-6 * step) {
    progress.warn(fmt::format("{}: dt is {:g} s, but the data's {:g} s is used", spec.place, *spec.dt, step));
  }
  if (spec.mechanism && data.mechanism() && !spec.mechanism->is_like(*data.mechanism())) {
    progress.warn(fmt::format("{}: its force is used, but the data were made with another", spec.place));
  }
  return {data.shots(), data.components(), spec.mechanism.value_or(data.mechanism().value_or(Mechanism{})),
          data.frequencies()};
}

}  // namespace

bool describes_geometry(const SurveySpec& spec) {
  return spec.sources && spec.receivers && (!spec.frequencies.empty() || (spec.duration && spec.dt));
}

std::unique_ptr<DataFiles> open_data(const DataSpec& data, const SurveySpec& survey) {
  return at_place(data.place, [&] {
    std::vector<std::filesystem::path> files;
    for (const std::filesystem::path& pattern : data.patterns)
      std::ranges::copy(expand(pattern), std::back_inserter(files));
    return std::make_unique<DataFiles>(files, survey.record, survey.duration.value_or(HUGE_VAL));
  });
}

Survey build_survey(const SurveySpec& spec, const DataFiles* data, const Grid& grid, Progress& progress) {
  if (data != nullptr) return survey_of_data(spec, *data, grid, progress);
  if (!spec.frequencies.empty()) {
    if (!describes_geometry(spec)) refuse("{}: without [data], [survey] needs sources and receivers", spec.place);
    return {place_shots(*spec.sources, *spec.receivers, spec.streamer, grid),
            {Component::p},
            {.explosion = true},
            spec.frequencies};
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
  Survey survey{place_shots(*spec.sources, *spec.receivers, spec.streamer, grid), spec.record,
                spec.mechanism.value_or(Mechanism{})};
  for (Shot& shot : survey.shots) shot.time = {static_cast<int>(samples), *spec.dt};
  if (survey.components.empty()) survey.components = {Component::ux, Component::uz};
  return survey;
}

Wavelet build_wavelet(const WaveletSpec& spec, const Survey& survey, double resolved_frequency, Progress& progress) {
  const double record_step = survey.frequencies.empty() ? survey.shots.front().time.step : 0.0;
  if (const auto* ricker = std::get_if<WaveletSpec::Ricker>(&spec.source)) {
    return ricker_wavelet(ricker->frequency, ricker->delay);
  }
  if (const auto* file = std::get_if<WaveletSpec::File>(&spec.source)) {
    return at_place(spec.place, [&] { return read_wavelet(read_table(file->path), file->dt, record_step); });
  }
  if (!survey.frequencies.empty()) return {[](double) { return 1.0; }, 0.0, 0.0, HUGE_VAL, HUGE_VAL};
  // From a ladder, so that neighbouring models get the same wavelet.
  const double highest = std::min(resolved_frequency, 0.5 / record_step) / spike_wavelet(1.0).significant_frequency;
  const double cutoff = std::exp2(std::floor(2.0 * std::log2(highest)) / 2.0);
  progress.note(fmt::format("the spike is low-passed at {:.3g} Hz, to suit the grid and the records", cutoff));
  return spike_wavelet(cutoff);
}

}  // namespace anisofwi
