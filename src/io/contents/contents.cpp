#include "io/contents/contents.hpp"

#include <algorithm>
#include <utility>

#include "io/contents/variable_arrays.hpp"
#include "io/formats/array_shape.hpp"
#include "io/formats/trace_array.hpp"
#include "io/formats/units.hpp"
#include "io/hdf5.hpp"
#include "io/records/components.hpp"

namespace anisofwi {
namespace {

std::optional<Property> property_in_names(const std::filesystem::path& a, const std::filesystem::path& b) {
  const std::optional<Property> property = property_in_name(a.filename().string());
  return property ? property : property_in_name(b.filename().string());
}

bool names_a_model(const std::filesystem::path& a, const std::filesystem::path& b) {
  return property_in_names(a, b) || lower_case(a.stem().string()).find("model") != std::string::npos ||
         lower_case(b.stem().string()) == "model";
}

/// By the user's word, the file's own, the names of the files, or else the sign of the values.
std::string name_for(const Array& array, const FileKeys& keys, std::optional<Property> in_names) {
  if (!keys.field.empty()) return keys.field;
  if (array.name == "image" || array.name == "gathers" || (array.in_time && component_names.find(array.name))) {
    return array.name;
  }
  if (array.in_time) return "p";
  if (const std::optional<Property> own = property_in_name(array.name)) in_names = own;
  if (in_names) return std::string(property_names[*in_names]);
  const std::optional<Unit> unit = find_unit(keys.unit.empty() ? array.unit : keys.unit);
  if (unit && unit->own == unit_of(Property::rho)) return "rho";
  return std::ranges::any_of(array.values, [](double value) { return value < 0.0; }) ? "image" : "vp";
}

void convert_unit(Array& array, const FileKeys& keys) {
  std::optional<Unit> unit = find_unit(array.unit);
  if (!keys.unit.empty()) unit = parse_unit(keys.unit, property_names.find(array.name));
  if (!unit) return;
  const std::optional<Property> property = property_names.find(array.name);
  if (unit->own == "s/m" && property && is_velocity(*property)) {
    for (double& value : array.values) value = 1.0 / (value * unit->factor);
    array.unit = unit_of(*property);
    return;
  }
  for (double& value : array.values) value *= unit->factor;
  array.unit = unit->own == unit_of(Property::rho) ? "kg/m3" : unit->own;
}

void prepare_records(RecordFile& records, const FileKeys& keys) {
  if (!keys.labels.empty()) label_traces(records, keys.labels);
  if (keys.field.empty()) return;
  const Component wanted = at_place("--field", [&] { return component_names.parse(keys.field); });
  if (has_unlabelled_traces(records)) label_traces(records, {wanted});
  assume_motion(records, {wanted});
  const auto has_it = [&](const StoredShot& shot) { return std::ranges::count(components_of(shot), wanted) > 0; };
  if (std::ranges::any_of(records.shots, has_it)) return;
  refuse("{}: it has no component {}; it has {}", records.name, keys.field,
         component_names.list(components_of(records.shots.front())));
}

}  // namespace

Contents open_contents(const std::filesystem::path& file, const FileKeys& keys, Progress& progress,
                       const std::filesystem::path& other_name) {
  const FileFormat format = format_of(file, keys.layout.encoding, keys.layout.skip);
  Contents contents{file.string(), {}, {}};
  bool has_records = keys.records.dt && format != FileFormat::raw;
  if (format == FileFormat::hdf5) has_records = hdf5::Group::open_file(file).has("shots");
  if (holds_traces(format)) {
    const bool names_field = !keys.field.empty() && !component_names.find(keys.field);
    has_records = !keys.describes_grid && !names_field && !is_marked_as_array(ByteSource(file), format);
  }
  if (has_records) {
    RecordFile records = open_record_file(file, keys.records);
    const bool is_model = holds_traces(format) && records.geometry == Geometry::none && keys.field.empty() &&
                          !keys.records.dt && names_a_model(file, other_name);
    if (!is_model) {
      prepare_records(records, keys);
      for (const std::string& warning : records.warnings) progress.warn(records.name + ": " + warning);
      contents.records = std::move(records);
      return contents;
    }
  }
  const bool has_names = holds_variables(format);
  if (has_names) {
    contents.arrays = read_variable_arrays(file, format, keys, progress);
  } else {
    contents.arrays.push_back(read_array(file, keys.layout));
  }
  for (Array& array : contents.arrays) {
    array.in_time = array.in_time && !keys.describes_grid && !property_names.find(keys.field);
    if (!has_names || array.name.empty()) array.name = name_for(array, keys, property_in_names(file, other_name));
    at_place("unit", [&] { convert_unit(array, keys); });
  }
  const Array& first = contents.arrays.front();
  for (const std::string& warning : first.warnings) progress.warn(contents.name + ": " + warning);
  if (first.turn) progress.warn(contents.name + ": " + first.turn->describe());
  return contents;
}

std::optional<std::string> suggest_shape(const Array& flat) {
  const std::optional<std::size_t> width = likely_row_length(flat.values);
  if (!width) return std::nullopt;
  return fmt::format("--set nx={} --set nz={}", flat.values.size() / *width, *width);
}

std::string_view geometry_defect(Geometry geometry) {
  if (geometry == Geometry::none) return "it gives no positions of sources and receivers";
  if (geometry == Geometry::offsets) return "it gives offsets, but no positions";
  return geometry == Geometry::angles ? "its coordinates are latitude and longitude" : "";
}

}  // namespace anisofwi
