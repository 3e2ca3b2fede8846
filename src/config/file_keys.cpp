#include "config/file_keys.hpp"

#include <algorithm>
#include <cmath>

#include "config/value.hpp"
#include "io/formats/units.hpp"

namespace anisofwi {
namespace {

/// These two are lengths, times or factors, within what any survey has.
KeyType measure() {
  return type::number("a finite number up to 1e12 in size", [](double value) { return std::abs(value) <= 1e12; });
}

KeyType positive_measure() {
  return type::number("a positive number up to 1e12", [](double value) { return value > 0.0 && value <= 1e12; });
}

KeyType number_type() {
  std::vector<std::string_view> words = number_type_names.all();
  std::erase(words, number_type_names[NumberType::packed20]);  // It does not store each number on its own.
  return type::choice(number_type_names.kind, words);
}

KeyList encoding_keys() {
  return {
      {"format", type::choice(file_format_names), Usually{"detected"}, "The file's format."},
      {"type", number_type(), Usually{"the header's; else float32"}, "For raw files, and SEG-Y whose header is wrong."},
      {"byte_order", type::choice(byte_order_names), Usually{"detected; else little"}, "Likewise."}};
}

KeyList record_keys() {
  constexpr Usually own{"the file's"};
  return {{"component", {"a component, or a list"}, own, "What the traces are."},
          {"elevation", type::choice("direction", {"up", "down"}), "up",
           R"(`"down"` if the headers hold depths in the place of elevations.)"},
          {"datum", measure(), 0.0, "The elevation of z = 0, in m."},
          {"source_z", measure(), own, "One depth for all sources, in m."},
          {"receiver_z", measure(), own, "One depth for all receivers, in m."},
          {"origin", {"[x, y]"}, Usually{"[0, 0]"}, "The map position of x = 0, y = 0."},
          {"line", {R"(two map points, "fit" or "none")"}, {}, "Where x runs on the map."},
          {"headers", {"a table"}, Usually{"the standard's"}, "Where each [header word](record-files.md#seg-y) is."},
          {"coordinate_scale", positive_measure(), own, "A factor in place of the scalar of coordinates."},
          {"elevation_scale", positive_measure(), own, "A factor in place of the scalar of elevations."},
          {"length_unit", type::choice("unit", {"m", "ft", "cm", "mm", "um"}), own, "That of the headers."},
          {"gain", type::choice(gain_use_names), "even",
           "How the [gains in the headers](record-files.md#gains) are applied."},
          {"dt", positive_measure(), own, "The sample interval in s, where headers lack it or are wrong."},
          {"t0", measure(), own, "The time of the first sample, likewise."}};
}

Encoding encoding_from(const Settings& given) {
  return {given.choice("format", file_format_names), given.choice("byte_order", byte_order_names),
          given.choice("type", number_type_names)};
}

Word parse_word(const Value& value, NumberType usual) {
  constexpr int header_size = 240;
  Word word{
      0, value.is_table() ? value.read(header_word_keys()).choice("type", number_type_names).value_or(usual) : usual};
  const Value byte = value.is_table() ? value.require("byte", R"({ byte = 181, type = "int16" })") : value;
  word.byte = static_cast<int>(byte.number(type::whole(0, header_size + 1 - static_cast<int>(stored_size(word.type)))));
  return word;
}

Point parse_map_point(const Value& value) {
  const std::vector<Value> coordinates = value.list();
  if (coordinates.size() != 2) value.must_be("map coordinates [x, y] in metres");
  return {coordinates[0].number(), coordinates[1].number()};
}

FrameChoice parse_frame(const Value& table) {
  FrameChoice frame;
  if (const std::optional<Value> line = table.find("line"); line && line->is_text()) {
    frame.none = line->is_word("none");
    frame.fit = line->is_word("fit");
    if (!frame.none && !frame.fit) line->must_be(R"("fit" or "none")");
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

FileKeys parse_record_keys(const Value& table, const Settings& given) {
  FileKeys keys;
  RecordOptions& options = keys.records;
  options.encoding = encoding_from(given);
  const Value headers = table.section("headers");
  headers.allow_keys(header_field_names.all());
  for (const HeaderField field : header_field_names.values()) {
    const NumberType usual = field == HeaderField::trace_kind ? NumberType::int16 : NumberType::int32;
    if (const auto word = headers.find(header_field_names[field]))
      options.headers.words[field] = parse_word(*word, usual);
  }
  options.headers.coordinate_scale = given.find("coordinate_scale");
  options.headers.elevation_scale = given.find("elevation_scale");
  if (given.has("length_unit")) options.metres_per_unit = find_unit(given.text("length_unit")).value().factor;
  options.gain = given.choice("gain", gain_use_names).value_or(GainUse::even);
  options.elevations_are_depths = given.text("elevation") == "down";
  options.datum = given.number("datum");
  options.source_z = given.find("source_z");
  options.receiver_z = given.find("receiver_z");
  options.dt = given.find("dt");
  options.t0 = given.find("t0");
  keys.frame = parse_frame(table);
  if (const std::optional<Value> labels = table.find("component")) {
    for (const Value& label : labels->list()) keys.labels.push_back(label.choice(component_names));
  }
  return keys;
}

void parse_scale(const Value& scale, DataSpec& data) {
  const KeyType factor =
      type::number("a float32 other than zero", [](double x) { return std::isnormal(static_cast<float>(x)); });
  if (scale.is_list()) {
    for (const Value& entry : scale.list()) data.scales.listed.push_back(entry.number(factor));
  } else if (scale.is_table()) {
    scale.allow_keys(component_names.all());
    for (const Component component : component_names.values()) {
      if (const auto entry = scale.find(component_names[component]))
        data.scales.named[component] = entry->number(factor);
    }
  } else {
    data.scale = scale.number(factor);
  }
}

}  // namespace

KeyList axis_keys() {
  constexpr int most_nodes = 100'000'000;
  return {{"nx", type::whole(2, most_nodes), {}, "Nodes across."},
          {"ny", type::whole(1, most_nodes), Usually{"1"}, "Nodes along y. More than one makes it 3D."},
          {"nz", type::whole(2, most_nodes), {}, "Nodes down."},
          {"dx", positive_measure(), {}, "The spacing in m. Node i lies at `x0` + i·`dx`."},
          {"dy", positive_measure(), Usually{"`dx`"}, "The spacing along y."},
          {"dz", positive_measure(), Usually{"`dx`"}, "The spacing in depth."},
          {"x0", measure(), Usually{"0"}, "The x of the first node."},
          {"y0", measure(), Usually{"0"}, "Its y."},
          {"z0", measure(), Usually{"0"}, "Its z."}};
}

KeyList layout_keys() {
  const KeyType order{R"(the axes with the fastest last, such as "zx" or "zyx")",
                      [](const Setting& value) {
                        const auto* letters = std::get_if<std::string>(&value);
                        return letters != nullptr && (std::ranges::is_permutation(*letters, std::string_view("xz")) ||
                                                      std::ranges::is_permutation(*letters, std::string_view("xyz")));
                      },
                      {"xz", "zx", "xyz", "xzy", "yxz", "yzx", "zxy", "zyx"}};
  return joined({axis_keys(),
                 encoding_keys(),
                 {{"order", order, Usually{"z is the fastest"}, R"(An array of shape (nz, nx) is `"zx"`.)"},
                  {"skip", type::whole(0, 1'000'000'000), 0.0, "Bytes before the values of a raw file."},
                  {"variable", type::text(), Usually{"the one named as the field"},
                   "Its name in an HDF5, NetCDF, MATLAB or .npz file."}}});
}

Key unit_key() {
  return {"unit", type::text(), Usually{"the file's; else SI"},
          "That of the values, such as km/s, ft/s, g/cm3, % or radians."};
}

KeyList data_keys() {
  return joined(
      {{{"file", {"a path or pattern, or a list"}, {}, "[Files of records](record-files.md). Formats may be mixed."}},
       record_keys(),
       encoding_keys(),
       {{"geometry", type::choice("geometry", {"file", "survey"}), "file", "Where the positions come from."},
        {"crop", type::flag(), false, "Leave out traces whose source or receiver is beside the grid."},
        {"stack", type::flag(), Usually{"true, but for HDF5"}, "Average the records at one source position."},
        {"scale",
         {"a number, a table by component, or a list"},
         Usually{"1"},
         "It multiplies the samples, and −1 turns the polarity. `{ vz = -1 }` takes one component, and `[1, -1]` each "
         "in the order of `survey.record`."},
        {"conjugate", type::flag(), false, "For spectra from a transform with exp(+2πi·f·t)."},
        {"remove_mean", type::flag(), false, "Take the DC offset out of each trace."},
        {"suspect", type::choice(suspect_use_names), "warn",
         "What is done with [defective traces](record-files.md#defects)."}}});
}

KeyList header_word_keys() {
  return {{"byte", {"a whole number"}, {}, "The word's first byte in the trace header; 0 ignores the word."},
          {"type", number_type(), Usually{"int32; int16 for `trace_kind`"}, "How the word is stored."}};
}

ArrayLayout axes_from(const Settings& given) {
  const auto axis = [&](const std::string& name) {
    return ArrayLayout::AxisKeys{given.find("n" + name), given.find("d" + name), given.find(name + "0")};
  };
  return {{}, axis("x"), axis("y"), axis("z"), {}};
}

ArrayLayout parse_array_layout(const Value& table) {
  const Settings given = table.settings(layout_keys());
  ArrayLayout layout = axes_from(given);
  layout.encoding = encoding_from(given);
  layout.order = given.text("order");
  layout.skip = given.whole("skip");
  layout.variable = given.text("variable");
  return layout;
}

DataSpec parse_data(const Value& table) {
  const Settings given = table.read(data_keys());
  const Value files = table.require("file", "file = \"shots.sgy\"");
  DataSpec data{files.place(),
                {},
                parse_record_keys(table, given),
                given.text("geometry") == "survey",
                given.find<bool>("stack"),
                given.flag("crop")};
  if (const std::optional<Value> scale = table.find("scale")) parse_scale(*scale, data);
  data.conjugate = given.flag("conjugate");
  data.removes_mean = given.flag("remove_mean");
  data.suspects = given.choice("suspect", suspect_use_names).value_or(SuspectUse::warn);
  for (const Value& file : files.list()) data.patterns.push_back(file.path());
  return data;
}

FileKeys parse_file_keys(const std::vector<std::string>& assignments) {
  const toml::table document = parse_toml("", "", assignments);
  const std::filesystem::path here;
  const Value table(document, "", here);
  const Settings given = table.read(joined({layout_keys(), {unit_key()}, record_keys()}));
  FileKeys keys = parse_record_keys(table, given);
  keys.layout = parse_array_layout(table);
  keys.unit = given.text("unit");
  const auto is_stated = [&](const Key& key) { return given.has(key.name); };
  keys.describes_grid = std::ranges::any_of(axis_keys(), is_stated) || given.has("order") || !keys.unit.empty();
  return keys;
}

}  // namespace anisofwi
