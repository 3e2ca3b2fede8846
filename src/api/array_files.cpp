#include <algorithm>
#include <cmath>

#include "api/arrays.hpp"
#include "api/session.hpp"
#include "io/contents/conversion.hpp"
#include "io/contents/hdf5_arrays.hpp"
#include "io/data_file.hpp"

namespace anisofwi {
namespace {

void require_finite(std::string_view name, std::span<const double> values) {
  if (!std::ranges::all_of(values, [](double value) { return std::isfinite(static_cast<float>(value)); }))
    refuse("{} holds NaN or infinity, or is too large for float32; mend it", printable(name));
}

Point point_of(std::span<const double> coordinates) {
  return {coordinates.front(), coordinates.size() == 3 ? coordinates[1] : 0.0, coordinates.back()};
}

/// It must have the coordinates and components of the survey's first shot.
Shot checked_shot(const ShotData& given, const SurveyData& data) {
  const ShotData& first = data.shots.front();
  const std::size_t width = first.source.size();
  if (given.source.size() != width || width < 2 || width > 3)
    refuse("its source must be (x, z) or (x, y, z), as in every shot");
  require_shape("receivers", given.receivers, {given.receivers.values.size() / width, width});
  require_finite("source", given.source);
  require_finite("receivers", given.receivers.values);
  require_finite("t0", {&given.t0, 1});
  const auto name_of = [](const auto& entry) { return entry.first; };
  if (given.components.empty() || !std::ranges::equal(given.components, first.components, {}, name_of, name_of))
    refuse("it must have at least one component, and the same as every shot");

  Shot shot{point_of(given.source), {}, {}};
  for (std::size_t i = 0; i < given.receivers.values.size(); i += width)
    shot.receivers.push_back(point_of(std::span(given.receivers.values).subspan(i, width)));
  const std::vector<std::size_t>& shape = given.components.begin()->second.shape;
  if (data.frequencies.empty()) shot.time = {shape.empty() ? 0 : static_cast<int>(shape.back()), data.dt, given.t0};
  for (const auto& [name, samples] : given.components) {
    require_record_shape(name, samples, shot, data.frequencies.size());
    require_finite(name, samples.values);
  }
  return shot;
}

Survey checked_survey(const SurveyData& data) {
  if (data.shots.empty()) refuse("there are no shots; give at least one");
  if (data.frequencies.empty() && !(data.dt > 0.0 && std::isfinite(data.dt)))
    refuse("give dt, in seconds, or else the frequencies");
  if (!data.force.empty() && data.force.size() != 2) refuse("force must be a direction (x, z)");
  Survey survey{{}, {}, {.explosion = data.explosion}, data.frequencies};
  if (!data.force.empty()) survey.mechanism = {data.explosion, data.force[0], data.force[1]};
  for (const ShotData& shot : data.shots) {
    survey.shots.push_back(
        at_place(fmt::format("shot {}", survey.shots.size()), [&] { return checked_shot(shot, data); }));
  }
  for (const auto& entry : data.shots.front().components)
    survey.components.push_back(component_names.parse(entry.first));
  return survey;
}

std::vector<Array> checked_arrays(const GridData& data) {
  const std::size_t axes = data.spacing.size();
  if (data.fields.empty()) refuse("there are no fields; give at least one");
  if (axes < 2 || axes > 3 || !(std::ranges::min(data.spacing) > 0.0) ||
      (!data.origin.empty() && data.origin.size() != axes))
    refuse("give a positive spacing for each axis, (dx, dz) or (dx, dy, dz), and an origin likewise or none");
  require_finite("spacing", data.spacing);
  require_finite("origin", data.origin);
  const std::vector<std::size_t>& any = data.fields.begin()->second.shape;
  if (any.size() < axes) refuse("the fields have {} axes, and the spacing {}; mend one of them", any.size(), axes);
  std::vector<Array> arrays;
  for (const auto& [name, field] : data.fields) {
    if (name.empty() || name.find_first_of("/.") != std::string::npos)
      refuse("{} is no name of a field", in_quotes(name));
    Array& array = arrays.emplace_back(Array{{}, field.values, "", name});
    if (name == "gathers" && !field.shape.empty()) array.axes.push_back({field.shape.front()});
    for (std::size_t i = 0; i < axes; ++i)
      array.axes.push_back({any[any.size() - axes + i], data.spacing[i], data.origin.empty() ? 0.0 : data.origin[i]});
    std::vector<std::size_t> shape(array.axes.size());
    std::ranges::transform(array.axes, shape.begin(), &ArrayAxis::count);
    require_shape(name, field, shape);
    require_finite(name, field.values);
  }
  return arrays;
}

}  // namespace

SurveyData read_records(const std::filesystem::path& file, const Options& options) {
  return Session(options).together([&] {
    const DataFiles files({file}, {}, HUGE_VAL);
    SurveyData data{{}, files.shots().front().time.step, files.frequencies()};
    if (const std::optional<Mechanism>& source = files.mechanism()) {
      data.explosion = source->explosion;
      if (!source->explosion) data.force = {source->x, source->z};
    }
    for (const Shot& shot : files.shots()) {
      const Record record = files.read(count_of(data.shots));
      ShotData& added =
          data.shots.emplace_back(silent_shot(shot, files.components(), data.frequencies.size(), files.is_3d()));
      const std::size_t size = record.size() / files.components().size();
      const float* first = record.data();
      for (const Component component : files.components()) {
        added.components.at(std::string(component_names[component])).values.assign(first, first + size);
        first += size;
      }
    }
    return data;
  });
}

void write_records(const std::filesystem::path& file, const SurveyData& data, const Options& options) {
  on_root(options, [&](Progress& /*progress*/) {
    const Survey survey = at_place("the records", [&] { return checked_survey(data); });
    prepare_destination(file, {}, options.overwrite);
    DataFileWriter writer(file, survey, data.shots.front().source.size() == 3, {data.force.empty(), false});
    for (int shot = 0; shot < count_of(data.shots); ++shot) {
      Record record;
      for (const auto& [name, samples] : data.shots[shot].components)
        record.insert(record.end(), samples.values.begin(), samples.values.end());
      writer.write(shot, record);
    }
    writer.commit();
    return true;
  });
}

void write_fields(const std::filesystem::path& file, const GridData& data, const Options& options) {
  on_root(options, [&](Progress& /*progress*/) {
    const std::vector<Array> arrays = at_place("the model", [&] { return checked_arrays(data); });
    prepare_destination(file, {}, options.overwrite);
    write_hdf5_arrays(file, arrays);
    return true;
  });
}

}  // namespace anisofwi
