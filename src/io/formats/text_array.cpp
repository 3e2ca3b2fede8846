#include "io/formats/text_array.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "earth/property.hpp"
#include "io/files.hpp"
#include "io/text_table.hpp"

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

/// The column of `field`, or else the only one beside the coordinates, or else the only one that is named as a field.
std::pair<std::size_t, std::string> value_column(const TextTable& table, const std::vector<std::size_t>& coordinates,
                                                 const std::string& field) {
  std::vector<std::pair<std::size_t, std::string>> named;
  for (const std::string_view name : property_names.words) {
    const std::optional<std::size_t> column = table.find({name}, "");
    if (column && name == field) return {*column, field};
    if (column) named.emplace_back(*column, name);
  }
  if (named.size() == 1 && field.empty()) return named.front();
  if (table.columns() != coordinates.size() + 1) {
    refuse("{}: beside the coordinates it must have one column, or one headed {}", table.file(),
           field.empty() ? "with the name that --field gives" : in_quotes(field));
  }
  std::size_t column = 0;
  while (std::ranges::find(coordinates, column) != coordinates.end()) ++column;
  return {column, ""};
}

/// Each row is a node, in any order, and every node of a regular grid must have one.
Array gridded_points(const TextTable& table, const std::vector<std::size_t>& coordinate_columns,
                     const std::string& field) {
  const auto [values_at, name] = value_column(table, coordinate_columns, field);
  const std::vector<double> values = table.numbers(values_at);
  Array array{{}, {}, "text, a row for each node", name};
  std::vector<std::size_t> places(values.size());
  double nodes = 1.0;
  for (const std::size_t column : coordinate_columns) {
    const std::vector<double> coordinates = table.numbers(column);
    std::vector<double> distinct = coordinates;
    std::ranges::sort(distinct);
    distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
    if (distinct.size() == 1) continue;
    const double step = (distinct.back() - distinct.front()) / static_cast<double>(distinct.size() - 1);
    for (std::size_t row = 0; row < places.size(); ++row) {
      const auto node =
          static_cast<std::size_t>(std::ranges::lower_bound(distinct, coordinates[row]) - distinct.begin());
      if (!(std::abs(coordinates[row] - distinct.front() - step * static_cast<double>(node)) <= 0.02 * step)) {
        refuse("{}: column {} is not evenly spaced, at {:g}; resample it", table.file(), column + 1, coordinates[row]);
      }
      places[row] = places[row] * distinct.size() + node;
    }
    array.axes.push_back({distinct.size(), step, distinct.front()});
    nodes *= static_cast<double>(distinct.size());
  }
  if (array.axes.size() >= 2 && nodes == static_cast<double>(values.size())) {
    array.values.assign(values.size(), NAN);
    for (std::size_t row = 0; row < places.size(); ++row) array.values[places[row]] = values[row];
    if (std::ranges::none_of(array.values, [](double value) { return std::isnan(value); })) return array;
  }
  refuse("{}: its {} rows do not fill a grid of shape {}; give each node one row", table.file(), values.size(),
         array.describe_shape());
}

}  // namespace

Array read_text_array(const ByteSource& source, const std::string& field) {
  const TextTable table(source.name(), text_from(source, 0));
  const std::optional<std::size_t> x = table.find({"x"}, "m");
  const std::optional<std::size_t> y = table.find({"y"}, "m");
  const std::optional<std::size_t> z = table.find({"z", "depth"}, "m");
  if (x && z && x != z) return gridded_points(table, y ? std::vector{*x, *y, *z} : std::vector{*x, *z}, field);
  Array array{{}, table.all_numbers(), "text"};
  array.axes = {{table.rows()}, {array.values.size() / table.rows()}};
  return array;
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
