#include "io/text/matrix.hpp"

#include <algorithm>
#include <cmath>

#include "io/formats/coordinates.hpp"
#include "io/text/cells.hpp"
#include "io/text/lattice.hpp"

namespace anisofwi {
namespace {

/// Which of the first row and the first column hold something other than values.
struct Margins {
  bool top = false;
  bool left = false;
  Heading corner{};
};

std::vector<double> top_row(const TextTable& table, std::size_t row, std::size_t from) {
  std::vector<double> values;
  for (std::size_t column = from; column < table.columns(); ++column) values.push_back(table.number(row, column));
  return values;
}

std::vector<double> left_column(const TextTable& table, std::size_t column, std::size_t from) {
  std::vector<double> values;
  for (std::size_t row = from; row < table.rows(); ++row) values.push_back(table.number(row, column));
  return values;
}

bool counts_from(const std::vector<double>& values, double first) {
  return std::ranges::all_of(values, [&](double value) { return value == first++; });
}

bool is_index_name(const Heading& heading) {
  return heading.words.empty() || heading.has({"unnamed", "index", "idx", "id", "row", "no", "node"});
}

/// The letter of the axis that a corner such as "depth (km)" or "z\x" gives to the rows.
std::optional<char> letter_of_rows(const Heading& corner) {
  for (const std::string& word : corner.words) {
    if (word == "x" || word == "distance") return 'x';
    if (word == "z" || word == "depth" || word == "elevation") return 'z';
  }
  return std::nullopt;
}

/// Whether a number in the corner only fills it: both margins are even without it, and it continues neither.
bool has_filled_corner(const TextTable& table) {
  if (table.rows() < 4 || table.columns() < 4) return false;
  const auto is_margin = [](const std::vector<double>& values) {
    return even_step(std::span(values).subspan(1)) && !even_step(values);
  };
  const double corner = table.number(0, 0);
  const bool is_filler = corner <= 0.0 || corner == static_cast<double>(table.columns() - 1);  // The last is gnuplot's.
  return is_filler && is_margin(top_row(table, 0, 0)) && is_margin(left_column(table, 0, 0));
}

Margins margins_of(const TextTable& table) {
  if (table.rows() < 2 || table.columns() < 2) return {};
  if (table.has_header()) {
    const Heading& first = table.headings().front();
    const bool has_coordinates = table.columns() > 2 && letter_of_rows(first) && even_step(table.numbers(0));
    return {false, has_coordinates || is_index_column(table, 0), first};
  }
  const std::string_view corner = table.cell(0, 0);
  if (!is_number_cell(corner)) {
    // Without coordinates beside it, an empty corner is a value that is missing, and is refused as that.
    const bool are_margins = !is_gap_cell(corner) || even_step(left_column(table, 0, 1));
    return {are_margins, are_margins, Heading(is_gap_cell(corner) ? "" : corner)};
  }
  if (has_filled_corner(table)) return {true, true};
  // pandas numbers the rows and the columns from 0. Values may count so too, but then so do their neighbours.
  const auto is_numbering = [](const std::vector<double>& margin, const std::vector<double>& beside) {
    return margin.size() > 2 && counts_from(margin, 0.0) && !counts_from(beside, beside.front());
  };
  if (corner != "0") return {};
  return {table.cell(0, 1) == "1" && is_numbering(top_row(table, 0, 0), top_row(table, 1, 0)),
          table.cell(1, 0) == "1" && is_numbering(left_column(table, 0, 0), left_column(table, 1, 0))};
}

/// Gives an axis its coordinates, and turns it if they fall.
void place_axis(const std::string& file, Array& array, std::size_t axis, std::vector<double> coordinates,
                double factor) {
  for (double& coordinate : coordinates) coordinate *= factor;
  at_place(fmt::format("{}: its first {}", file, axis == 0 ? "column" : "row"),
           [&] { place_on_axis(array, axis, coordinates); });
}

void place_axes(const TextTable& table, const Margins& margins, Array& array) {
  const std::optional<char> letter = letter_of_rows(margins.corner);
  const std::optional<double> factor = margins.corner.factor_to("m");
  if (margins.corner.has({"t", "time", "twt"}) || (letter && !factor)) {
    refuse("{}: its first column, {}, must be x or depth, in m, km, mm or ft; convert it", table.file(),
           in_quotes(margins.corner.text));
  }
  if (letter) array.order = letter == 'x' ? "xz" : "zx";
  const auto place = [&](std::size_t axis, const std::vector<double>& coordinates) {
    if (!letter && (counts_from(coordinates, 0.0) || counts_from(coordinates, 1.0))) return;
    const bool is_vertical = (axis == 0) == (letter == 'z');
    const bool is_unnamed = axis == 1 && margins.corner.words.size() < 2;
    const bool is_upward =
        is_vertical && (margins.corner.has({"elevation"}) || (is_unnamed && std::ranges::max(coordinates) <= 0.0));
    place_axis(table.file(), array, axis, coordinates, (is_upward ? -1.0 : 1.0) * factor.value_or(1.0));
  };
  place(0, left_column(table, 0, margins.top ? 1 : 0));
  if (margins.top) place(1, top_row(table, 0, 1));
}

}  // namespace

bool is_index_column(const TextTable& table, std::size_t column) {
  if (column >= table.headings().size() || !is_index_name(table.headings()[column])) return false;
  // Rows that were sorted or chosen keep their numbers.
  const bool is_unnamed =
      table.has_header() && column == 0 && table.columns() > 1 && table.headings().front().text.empty();
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (table.cell(row, column).find_first_not_of("0123456789") != std::string::npos) return false;
  }
  const std::vector<double> numbers = table.readings(column);
  return is_unnamed || (table.columns() > 1 && (counts_from(numbers, 0.0) || counts_from(numbers, 1.0)));
}

Array read_matrix(const TextTable& table) {
  const Margins margins = margins_of(table);
  const std::size_t first_row = margins.top ? 1 : 0;
  const std::size_t first_column = margins.left ? 1 : 0;
  Array array{{{table.rows() - first_row}, {table.columns() - first_column}}, {}, "text"};
  for (std::size_t row = first_row; row < table.rows(); ++row) {
    for (std::size_t column = first_column; column < table.columns(); ++column)
      array.values.push_back(table.number(row, column));
  }
  if (margins.left && (margins.top || letter_of_rows(margins.corner))) place_axes(table, margins, array);
  if (array.axes.front().step || array.axes.back().step) array.format = "text, with coordinates in its margins";
  return array;
}

}  // namespace anisofwi
