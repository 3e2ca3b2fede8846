#include "plan/steps.hpp"

#include <glob.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <set>
#include <utility>

#include "io/formats/header_findings.hpp"
#include "io/records/components.hpp"
#include "io/records/positions.hpp"

namespace anisofwi {
namespace {

/// The folders at the start of a path that exist as they are written, such as the job's own, are no pattern.
std::string with_folders_escaped(const std::filesystem::path& pattern) {
  std::error_code ignored;
  std::filesystem::path folder = pattern.parent_path();
  while (folder.has_relative_path() && !is_directory(folder, ignored)) folder = folder.parent_path();
  std::string escaped;
  for (const char letter : folder.string()) {
    if (std::string_view("*?[\\").find(letter) != std::string_view::npos) escaped += '\\';
    escaped += letter;
  }
  return escaped + pattern.string().substr(folder.string().size());
}

/// In natural order, so that 6.dat comes before 10.dat.
std::vector<std::filesystem::path> expand_pattern(const std::filesystem::path& pattern) {
  std::error_code ignored;
  if (exists(pattern, ignored) || pattern.string().find_first_of("*?[") == std::string::npos) return {pattern};
  glob_t matches{};
  glob(with_folders_escaped(pattern).c_str(), 0, nullptr, &matches);
  std::vector<std::filesystem::path> files(matches.gl_pathv, matches.gl_pathv + matches.gl_pathc);
  globfree(&matches);
  if (files.empty()) refuse("{}: no file matches; check the pattern", pattern.string());
  std::ranges::sort(files, [](const auto& a, const auto& b) { return strverscmp(a.c_str(), b.c_str()) < 0; });
  return files;
}

/// What the traces of a file are, where neither it nor [data] says.
Component assumed_component(const RecordFile& file, const SurveySpec& survey, std::set<std::string>& notes) {
  if (survey.record.size() == 1) return survey.record.front();
  if (survey.record.size() > 1) {
    refuse(
        "{}: it does not say which component its traces are; state component under [data], as a list with one for each "
        "file or for each trace at a position",
        file.name);
  }
  const bool geophones = file.kind == FileFormat::seg2;
  notes.insert(
      fmt::format("the data do not say what they measure, so they are taken as {}; data.component changes that",
                  geophones ? "vertical geophones, vz" : "pressure, p"));
  return geophones ? Component::vz : Component::p;
}

bool has_component(const RecordFile& file) {
  return std::ranges::any_of(file.shots, [](const StoredShot& shot) {
    return std::ranges::any_of(shot.channels,
                               [](const StoredTrace& channel) { return component_of(channel.samples).has_value(); });
  });
}

/// Unlabelled traces at one position are often components.
bool repeats_positions(const RecordFile& file) {
  const StoredShot& shot = file.shots.front();
  PositionKeys key_of(position_tolerance({&file, 1}));
  std::set<PositionKeys::Key> seen;
  return std::ranges::any_of(shot.channels, [&](const StoredTrace& channel) {
    return channel.samples.sensor == Sensor::unstated && !channel.samples.dead &&
           !seen.insert(key_of(channel.position)).second;
  });
}

RecordFile open_labelled(const std::filesystem::path& path, const DataSpec& data, std::vector<Component> labels,
                         const SurveySpec& survey, std::set<std::string>& notes) {
  RecordOptions options = data.keys.records;
  options.components = survey.record;
  RecordFile file = open_record_file(path, options);
  if (file.frequencies.empty() &&
      std::ranges::any_of(file.shots, [](const StoredShot& shot) { return shot.time.step < 1e-12; })) {
    refuse("{}: it gives no sample interval; state dt under [data], in seconds", file.name);
  }
  if (labels.size() < 2 && file.geometry == Geometry::positions && repeats_positions(file)) {
    file.warnings.emplace_back(
        "it has several traces at one position, which are all taken as one component; if they are not, list them in "
        "data.component");
  }
  if (labels.empty() && has_unlabelled_traces(file)) labels = {assumed_component(file, survey, notes)};
  if (!labels.empty()) label_traces(file, labels);
  assume_motion(file, survey.record);
  if (!has_component(file)) {
    refuse(
        "{}: its headers mark every trace as auxiliary or cross-line; to use them, state "
        "headers = {{ trace_kind = 0 }} under [data]",
        file.name);
  }
  return file;
}

bool turns_polarity(const DataSpec& data) {
  return data.scale < 0.0 ||
         std::ranges::any_of(
             data.scales.listed, [](double scale) { return scale < 0.0; }) ||
         std::ranges::any_of(data.scales.named, [](const auto& entry) { return entry.second < 0.0; });
}

/// A file in which a setting differs has said so itself.
void compare_settings(const std::vector<RecordFile>& files, Progress& progress) {
  std::map<std::string, std::pair<double, const RecordFile*>> first;
  std::set<std::string> told;
  for (const RecordFile& file : files) {
    for (const auto& [word, range] : file.settings) {
      const auto [value, other] = first.try_emplace(word, range.low, &file).first->second;
      if (range.low != range.high || range.low == value || !told.insert(word).second) continue;
      progress.warn(file.name + ": " +
                    describe_differing_setting(word, {value, range.low}, other->name + " and this file"));
    }
  }
}

/// A file of each of several thousand shots should not warn as many times.
void pass_on_warnings(const std::vector<RecordFile>& files, const DataSpec& data, Progress& progress) {
  std::set<std::string> seen;
  const auto pass_on = [&](const RecordFile& file, const std::string& warning) {
    if (warning.ends_with(turning_remedy) && turns_polarity(data)) return;
    std::string words = warning;
    std::erase_if(words, [](char letter) { return letter < 'A'; });
    if (seen.insert(words).second) progress.warn(file.name + ": " + warning);
  };
  compare_settings(files, progress);
  std::size_t unused = 0;
  for (const RecordFile& file : files) {
    for (const std::string& warning : file.warnings) pass_on(file, warning);
    for (const std::string& warning : file.job_warnings) pass_on(file, warning);
    for (const StoredShot& shot : file.shots) {
      unused += std::ranges::count_if(shot.channels,
                                      [](const StoredTrace& channel) { return !component_of(channel.samples); });
    }
  }
  if (unused > 0) progress.note(fmt::format("{} auxiliary or cross-line traces are not used", unused));
}

void report_tally(const std::string& place, const Observations& data, Progress& progress) {
  const Observations::Tally& tally = data.tally();
  for (const std::string& warning : tally.defects) progress.warn(fmt::format("{}: {}", place, warning));
  if (tally.all_constant) progress.note(place + ": every trace is constant, and so holds no wave");
  if (data.unit_gain() != 1.0F) {
    progress.note(fmt::format("the samples lack the first trace's gain of {:g}; data.gain = \"full\" applies it",
                              data.unit_gain()));
  }
  if (tally.dropped() > 0) {
    progress.warn(fmt::format(
        "{}: {} of {} traces are dropped: {} dead, {} not finite (NaN or infinite), {}{} lacking another "
        "component; the first is in {}",
        place, tally.dropped(), tally.traces, tally.dead, tally.not_finite,
        tally.suspect > 0 ? fmt::format("{} suspect, ", tally.suspect) : "", tally.incomplete, tally.first_drop));
  }
  if (tally.empty_shots > 0)
    progress.warn(fmt::format("{}: {} shots have no trace left, and are dropped", place, tally.empty_shots));
  if (tally.merged_shots > 0) {
    progress.note(fmt::format("{} records are stacked into {} shots, by source position", tally.stored_shots,
                              tally.stored_shots - tally.merged_shots));
  }
  if (tally.merged_shots > 0 && tally.source_positions == 1 && data.shots().front().source.x == 0.0) {
    progress.warn(fmt::format(
        "{}: all {} records have their source at x = 0, and are stacked; if the headers lack it, state data.headers",
        place, tally.stored_shots));
  }
  if (tally.resampled_shots > 0) {
    progress.note(
        fmt::format("{} records are resampled to {:g} s", tally.resampled_shots, data.shots().front().time.step));
  }
}

}  // namespace

std::unique_ptr<Observations> load_data(const DataSpec& data, const SurveySpec& survey, const StatedShots& stated,
                                        const Grid& grid, Observations::Purpose purpose, Progress& progress) {
  const std::vector<Component>& labels = data.keys.labels;
  const bool label_per_entry = data.patterns.size() > 1 && labels.size() == data.patterns.size();
  std::vector<RecordFile> files;
  std::vector<std::size_t> entry_starts;
  std::set<std::string> notes;
  for (std::size_t entry = 0; entry < data.patterns.size(); ++entry) {
    if (entry == 0 || (label_per_entry && labels[entry] != labels[entry - 1])) entry_starts.push_back(files.size());
    at_place(data.place, [&] {
      for (const std::filesystem::path& path : expand_pattern(data.patterns[entry])) {
        files.push_back(
            open_labelled(path, data, label_per_entry ? std::vector{labels[entry]} : labels, survey, notes));
      }
    });
  }
  entry_starts.push_back(files.size());
  for (const std::string& note : notes) progress.note(note);
  pass_on_warnings(files, data, progress);

  const auto lacks_positions = [](const RecordFile& file) { return file.geometry != Geometry::positions; };
  const bool from_survey = data.geometry_from_survey || std::ranges::any_of(files, lacks_positions);
  if (from_survey) {  // The files of each component cover the survey anew.
    for (std::size_t i = 1; i < entry_starts.size(); ++i) {
      take_positions(std::span(files).subspan(entry_starts[i - 1], entry_starts[i] - entry_starts[i - 1]), stated);
    }
    move_into(files, {}, !grid.is_3d());
  } else {
    move_onto_grid(files, data.keys.frame, grid, progress);
  }
  if (data.crop || stated.streamer) {
    const std::size_t cropped = crop_to_grid(files, grid);
    if (cropped > 0) progress.note(fmt::format("{} traces outside the grid are left out", cropped));
  }

  // HDF5 files say what is a shot; the others hold records as they were fired.
  const bool is_own_format =
      std::ranges::all_of(files, [](const RecordFile& file) { return file.kind == FileFormat::hdf5; });
  const RecordOptions& options = data.keys.records;
  const bool describes_headers = options.headers.coordinate_scale || options.headers.elevation_scale ||
                                 !options.headers.words.empty() || options.encoding.type || options.encoding.byte_order;
  if (is_own_format && describes_headers) {
    progress.warn(data.place +
                  ": headers, coordinate_scale, elevation_scale, type and byte_order are not used, since HDF5 has no "
                  "trace headers");
  }
  const auto is_fitted = [limits = data.limits](const Point& source, const Point& receiver) {
    return limits.keeps(offset_between(source, receiver));
  };
  const Observations::Request request{.purpose = purpose,
                                      .components = survey.record,
                                      .duration = survey.duration.value_or(HUGE_VAL),
                                      .step = survey.dt,
                                      .stack = data.stack.value_or(!is_own_format),
                                      .scale = data.scale,
                                      .scales = data.scales,
                                      .conjugate = data.conjugate,
                                      .removes_mean = data.removes_mean,
                                      .tolerance = position_tolerance(grid),
                                      .suspects = data.suspects,
                                      .is_fitted = is_fitted};
  auto result = at_place(data.place, [&] { return std::make_unique<Observations>(std::move(files), request); });
  if (data.conjugate && result->frequencies().empty())
    refuse("{}: conjugate applies to spectra, and these are records in time; remove the key", data.place);
  if (data.removes_mean && !result->frequencies().empty())
    refuse("{}: remove_mean applies to records in time, and these are spectra; remove the key", data.place);
  report_tally(data.place, *result, progress);
  check_data_on_grid(*result, grid, progress);
  if (!from_survey && !stated.shots.empty()) check_against_data(stated, *result, grid);
  return result;
}

}  // namespace anisofwi
