#include "config/file_keys.hpp"

#include <algorithm>
#include <cmath>

#include "config/toml_reader.hpp"
#include "io/formats/units.hpp"

namespace anisofwi {
namespace {

using KeyList = std::vector<std::string_view>;

const KeyList record_keys = {"component",
                             "headers",
                             "coordinate_scale",
                             "elevation_scale",
                             "length_unit",
                             "elevation",
                             "datum",
                             "source_z",
                             "receiver_z",
                             "line",
                             "origin",
                             "dt",
                             "t0"};

KeyList joined(std::initializer_list<KeyList> lists) {
  KeyList all;
  for (const KeyList& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

template <class Enum, std::size_t Count>
std::optional<Enum> choice_at(const Value& table, std::string_view key, const Names<Enum, Count>& names) {
  const std::optional<Value> value = table.find(key);
  return value ? std::optional(value->choice(names)) : std::nullopt;
}

/// Whether the key has the second of its two possible words.
std::optional<bool> is_second(const Value& table, std::string_view key, std::string_view first,
                              std::string_view second) {
  const std::optional<Value> value = table.find(key);
  if (!value) return std::nullopt;
  if (value->text() != first && value->text() != second) value->must_be(fmt::format(R"("{}" or "{}")", first, second));
  return value->text() == second;
}

/// A length or a time, within what any survey has.
std::optional<double> measure_at(const Value& table, std::string_view key,
                                 double (Value::*accessor)() const = &Value::number) {
  const std::optional<double> value = table.get(key, accessor);
  if (value && std::abs(*value) > 1e12) table.find(key)->must_be("at most 1e12 in size");
  return value;
}

NumberType parse_number_type(const Value& value) {
  const NumberType type = value.choice(number_type_names);
  if (type == NumberType::packed20) value.must_be("a type that stores each number on its own");
  return type;
}

Encoding parse_encoding(const Value& table) {
  Encoding encoding{
      choice_at(table, "format", file_format_names), choice_at(table, "byte_order", byte_order_names), {}};
  if (const std::optional<Value> type = table.find("type")) encoding.type = parse_number_type(*type);
  return encoding;
}

Word parse_word(const Value& value, NumberType usual) {
  constexpr int header_size = 240;
  Word word{0, usual};
  if (value.is_table()) {
    value.allow_keys({"byte", "type"});
    if (const std::optional<Value> type = value.find("type")) word.type = parse_number_type(*type);
  }
  const Value byte = value.is_table() ? value.require("byte", R"({ byte = 181, type = "int16" })") : value;
  word.byte = byte.whole(0, header_size + 1 - static_cast<int>(stored_size(word.type)));
  return word;
}

RecordOptions parse_record_options(const Value& table) {
  RecordOptions options;
  options.encoding = parse_encoding(table);
  if (const std::optional<Value> headers = table.find("headers")) {
    headers->allow_keys(header_field_names.all());
    for (const HeaderField field : header_field_names.values()) {
      const NumberType usual = field == HeaderField::trace_kind ? NumberType::int16 : NumberType::int32;
      if (const auto word = headers->find(header_field_names[field]))
        options.headers.words[field] = parse_word(*word, usual);
    }
  }
  options.headers.coordinate_scale = measure_at(table, "coordinate_scale", &Value::positive);
  options.headers.elevation_scale = measure_at(table, "elevation_scale", &Value::positive);
  if (const auto feet = is_second(table, "length_unit", "m", "ft"))
    options.metres_per_unit = *feet ? metres_per_foot : 1.0;
  options.elevations_are_depths = is_second(table, "elevation", "up", "down").value_or(false);
  options.datum = measure_at(table, "datum").value_or(0.0);
  options.source_z = measure_at(table, "source_z");
  options.receiver_z = measure_at(table, "receiver_z");
  options.dt = measure_at(table, "dt", &Value::positive);
  options.t0 = measure_at(table, "t0");
  return options;
}

Point parse_map_point(const Value& value) {
  const std::vector<Value> coordinates = value.list();
  if (coordinates.size() != 2) value.must_be("map coordinates [x, y] in metres");
  return {coordinates[0].number(), coordinates[1].number()};
}

FrameChoice parse_frame(const Value& table) {
  FrameChoice frame;
  if (const std::optional<Value> line = table.find("line"); line && line->is_text()) {
    frame.none = is_second(table, "line", "fit", "none").value_or(false);
    frame.fit = !frame.none;
  } else if (line) {
    const std::vector<Value> ends = line->list();
    if (ends.size() != 2) line->must_be(R"("fit", "none", or two points [[x, y], [x, y]])");
    const Point first = parse_map_point(ends[0]);
    const Point second = parse_map_point(ends[1]);
    const double length = std::hypot(second.x - first.x, second.y - first.y);
    if (length == 0.0 || !std::isfinite(length)) line->refuse("its two points must differ");
    frame.origin = first;
    frame.direction = {(second.x - first.x) / length, (second.y - first.y) / length};
  }
  if (const std::optional<Value> origin = table.find("origin")) frame.origin = parse_map_point(*origin);
  return frame;
}

FileKeys parse_record_keys(const Value& table) {
  FileKeys keys;
  keys.records = parse_record_options(table);
  keys.frame = parse_frame(table);
  if (const std::optional<Value> labels = table.find("component")) {
    for (const Value& label : labels->list()) keys.labels.push_back(label.choice(component_names));
  }
  return keys;
}

}  // namespace

DataSpec parse_data(const Value& table) {
  table.allow_keys(
      joined({{"file", "format", "type", "byte_order"}, record_keys, {"geometry", "stack", "crop", "scale"}}));
  const Value files = table.require("file", "file = \"shots.sgy\"");
  DataSpec data{files.place(), {}, parse_record_keys(table)};
  for (const Value& file : files.list()) data.patterns.push_back(file.path());
  data.geometry_from_survey = is_second(table, "geometry", "file", "survey").value_or(false);
  data.stack = table.get("stack", &Value::flag);
  data.crop = table.get("crop", &Value::flag).value_or(false);
  data.scale = table.get("scale", &Value::number).value_or(1.0);
  if (!std::isnormal(static_cast<float>(data.scale))) table.find("scale")->must_be("a float32 other than zero");
  return data;
}

ArrayLayout parse_array_layout(const Value& table) {
  const auto axis = [&](const std::string& name) {
    const std::optional<Value> count = table.find("n" + name);
    return ArrayLayout::AxisKeys{count ? std::optional(count->whole(name == "y" ? 1 : 2, 100'000'000)) : std::nullopt,
                                 measure_at(table, "d" + name, &Value::positive), measure_at(table, name + "0")};
  };
  ArrayLayout layout{parse_encoding(table), axis("x"), axis("y"), axis("z"),
                     table.get("order", &Value::text).value_or("")};
  const auto is_order_of = [&](std::string_view letters) { return std::ranges::is_permutation(layout.order, letters); };
  if (table.find("order") && !is_order_of("xz") && !is_order_of("xyz")) {
    table.find("order")->must_be(R"(the file's axes with the fastest last, such as "zx" or "zyx")");
  }
  if (const std::optional<Value> skip = table.find("skip")) layout.skip = skip->whole(0, 1'000'000'000);
  return layout;
}

std::optional<double> parse_unit_key(const Value& table, Property property) {
  const std::optional<Value> unit = table.find("unit");
  if (!unit) return std::nullopt;
  const std::string name = unit->text();
  return at_place(unit->place(), [&] { return parse_unit(name, property).factor; });
}

FileKeys parse_file_keys(const std::vector<std::string>& assignments) {
  const toml::table document = parse_toml("", "", assignments);
  const std::filesystem::path here;
  const Value table(document, "", here);
  table.allow_keys(joined({layout_keys, {"unit"}, record_keys}));
  FileKeys keys = parse_record_keys(table);
  keys.layout = parse_array_layout(table);
  keys.unit = table.get("unit", &Value::text).value_or("");
  const auto is_stated = [](const ArrayLayout::AxisKeys& axis) { return axis.count || axis.step || axis.origin; };
  keys.describes_grid = is_stated(keys.layout.x) || is_stated(keys.layout.y) || is_stated(keys.layout.z) ||
                        !keys.layout.order.empty() || !keys.unit.empty();
  return keys;
}

}  // namespace anisofwi
