#include "io/formats/text_array.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/files.hpp"
#include "io/formats/coordinates.hpp"
#include "io/text/field_columns.hpp"
#include "io/text/lattice.hpp"
#include "io/text/matrix.hpp"

namespace anisofwi {
namespace {

std::string text_from(const ByteSource& source, std::uint64_t offset) {
  if (source.size() > largest_text_file) {
    refuse("{}: at {} it is too large for a text input; save it as .npy", source.name(),
           format_bytes(static_cast<double>(source.size())));
  }
  const std::string bytes = source.read(offset, source.size() - offset);
  return at_place(source.name(), [&] { return decode_text(bytes); });
}

struct CoordinateColumns {
  std::vector<std::size_t> columns;  ///< x, perhaps y, and the vertical one. Empty if the header does not name them.
  bool is_elevation = false;
  bool is_depth = false;
};

CoordinateColumns coordinate_columns(const TextTable& table) {
  const auto has = [&](const Words& names) {
    return std::ranges::any_of(table.headings(), [&](const Heading& heading) { return heading.has(names); });
  };
  const Words across = has({"x"}) ? Words{"x"} : Words{"distance", "dist", "easting"};
  const Words aside = has({"x", "y"}) ? Words{"y"} : Words{"northing"};
  const Words depth = {"z", "depth", "tvd", "tvdss"};
  const Words elevation = {"elevation", "elev", "height", "altitude"};
  const bool is_section_in_y = !has(depth) && !has(elevation) && !has({"t", "time", "twt"});
  const Words& down = has(depth) ? depth : (is_section_in_y ? aside : elevation);
  if (!has(across) || !has(down) || (is_section_in_y && !has({"y"}))) return {};

  std::vector<std::size_t> columns = {table.find(across, "m").value()};
  if (!is_section_in_y && has(aside)) columns.push_back(table.find(aside, "m").value());
  columns.push_back(table.find(down, "m").value());
  if (columns.front() == columns.back()) return {};
  // To GMT and Surfer, z is the value at x and y.
  if (columns.size() == 3 && has({"z"}) && other_columns(table, columns).empty()) return {{columns[0], columns[1]}};
  const bool is_elevation = table.headings()[columns.back()].has(elevation);
  return {columns, is_elevation, !is_section_in_y && !is_elevation};
}

/// A vertical coordinate that is not called depth or z, and is nowhere positive, is an elevation.
Array nodes_on_grid(const std::string& file, std::vector<ListedAxis> axes, const std::vector<double>& values,
                    const CoordinateColumns& named) {
  std::vector<double>& vertical = axes.back().coordinates;
  const bool is_elevation = named.is_elevation || (!named.is_depth && are_elevations(vertical));
  if (is_elevation) std::ranges::transform(vertical, vertical.begin(), std::negate<>());
  Array array = gridded(file, axes, values);
  if (named.columns.empty() || (array.order != "xz" && array.order != "xyz")) array.order.clear();
  array.format.insert(0, "text, a row for each node");
  if (named.columns.empty()) array.format += axes.size() == 3 ? ", taken as x y z value" : ", taken as x z value";
  if (is_elevation) array.format += ", with z as minus its elevation";
  return array;
}

char axis_letter(std::size_t axis, std::size_t count) {
  return (count == 3 ? "xyz" : "xz")[axis];
}

Array named_nodes(const TextTable& table, const CoordinateColumns& named, const WantedField& wanted) {
  std::vector<ListedAxis> axes;
  axes.reserve(named.columns.size());
  for (const std::size_t column : named.columns) {
    axes.push_back({axis_letter(axes.size(), named.columns.size()),
                    "the column " + in_quotes(table.headings()[column].text), table.numbers(column, "m")});
  }
  const Array column = read_field_column(table, other_columns(table, named.columns), wanted);
  Array array = nodes_on_grid(table.file(), std::move(axes), column.values, named);
  array.lacks_length_unit = table.headings()[named.columns.front()].unit.empty();
  array.name = column.name;
  array.unit = column.unit;
  return array;
}

/// The leading columns of a narrow matrix, if they are the coordinates of its rows.
std::vector<ListedAxis> unnamed_coordinates(const Array& matrix) {
  const std::size_t width = matrix.axes.back().count;
  if (matrix.axes.front().step || width > 3 + property_names.words.size()) return {};
  for (const std::size_t count : {3, 2}) {
    if (count >= width) continue;
    std::vector<ListedAxis> axes;
    for (std::size_t column = 0; column < count; ++column) {
      ListedAxis& axis =
          axes.emplace_back(ListedAxis{axis_letter(column, count), fmt::format("column {}", column + 1), {}});
      for (std::size_t i = column; i < matrix.values.size(); i += width) axis.coordinates.push_back(matrix.values[i]);
    }
    if (look_like_nodes(axes)) return axes;
  }
  return {};
}

[[noreturn]] void ask_for_header(const TextTable& table, std::string_view defect) {
  refuse("{}: {}; head the columns x z vp, or x y z vp in 3D, with x and depth in m, km or ft", table.file(), defect);
}

}  // namespace

Array read_text_array(const ByteSource& source, const std::string& field, bool is_rescaled) {
  const TextTable table(source.name(), text_from(source, 0));
  const WantedField wanted{field, is_rescaled};
  if (const CoordinateColumns named = coordinate_columns(table); !named.columns.empty())
    return named_nodes(table, named, wanted);
  const std::vector<std::size_t> columns = other_columns(table, {});
  if (lists_only_fields(table, columns)) return read_field_column(table, columns, wanted);

  Array matrix = read_matrix(table);
  std::vector<ListedAxis> axes = unnamed_coordinates(matrix);
  const bool names_a_field = table.has_header() && !fields_in(table, columns).empty();
  if (names_a_field && (!axes.empty() || !field.empty()))
    ask_for_header(table, "its header names a field, but not where its nodes are");
  if (axes.empty()) return matrix;
  const std::size_t width = matrix.axes.back().count;
  const auto is_other_coordinate = [](const Heading& heading) {
    return heading.has({"t", "time", "twt", "lon", "lat", "longitude", "latitude", "cdp", "i", "ix", "z", "depth"});
  };
  if (width != axes.size() + 1 || std::ranges::any_of(table.headings(), is_other_coordinate))
    ask_for_header(table, "it has a row for each node, but its columns are not known");
  std::vector<double> values;
  for (std::size_t i = width - 1; i < matrix.values.size(); i += width) values.push_back(matrix.values[i]);
  return nodes_on_grid(table.file(), std::move(axes), values, {});
}

std::vector<std::string> text_array_fields(const ByteSource& source) {
  const TextTable table(source.name(), text_from(source, 0));
  const std::vector<std::size_t> coordinates = coordinate_columns(table).columns;
  const std::vector<std::size_t> columns = other_columns(table, coordinates);
  const bool header_counts = table.has_header() || !coordinates.empty() || lists_only_fields(table, columns);
  return header_counts ? fields_in(table, columns) : std::vector<std::string>{};
}

void read_listed_values(const ByteSource& source, std::uint64_t offset, Array& array) {
  std::string text = text_from(source, offset);
  std::ranges::replace_if(text, [](char letter) { return letter == '\n' || letter == '\t'; }, ' ');
  for (const std::string_view cell : split(text, ' ')) {
    if (cell.empty()) continue;
    const std::optional<double> value = parse_number(cell);
    if (!value) refuse("{}: {} is not a number; mend it", source.name(), in_quotes(cell));
    array.values.push_back(*value);
  }
  double count = 1.0;
  for (const ArrayAxis& axis : array.axes) count *= static_cast<double>(axis.count);
  if (count != static_cast<double>(array.values.size())) {
    refuse("{}: it lists {} values, but its header gives the shape {}; mend one of them", source.name(),
           array.values.size(), array.describe_shape());
  }
  array.format += ", text";
}

void write_text_values(std::ostream& stream, const Array& array, char separator) {
  const std::size_t width = array.axes.size() > 1 ? array.axes.back().count : 1;
  for (std::size_t i = 0; i < array.values.size(); ++i) {
    stream << fmt::format("{}{}", static_cast<float>(array.values[i]), (i + 1) % width == 0 ? '\n' : separator);
  }
}

}  // namespace anisofwi
