// Where the data of a table start, and what the lines above them call its columns.

#include <algorithm>
#include <utility>

#include "core/error.hpp"
#include "io/formats/units.hpp"
#include "io/text/cells.hpp"
#include "io/text_table.hpp"

namespace anisofwi {
namespace {

using Cells = std::vector<std::string>;

bool starts_like_a_number(std::string_view cell) {
  return cell.find_first_of("0123456789") <= cell.find_first_not_of("+-.'") && !cell.empty();
}

std::size_t count_filled(const Cells& cells) {
  return cells.size() - std::ranges::count(cells, "");
}

/// A row of units under one of names. A dash or nothing stands for no unit. Logs have units that are not known here, so
/// it is enough that the first is one.
bool are_units(const Cells& cells, const Cells& names) {
  const auto is_unit = [](const std::string& cell) {
    const bool is_marked =
        cell.starts_with('(') || cell.starts_with('[') || cell.ends_with("/s") || cell.ends_with("m3");
    return cell.empty() || cell == "-" || is_marked || same_name(cell, "pa") || find_unit(cell);
  };
  if (cells.size() > names.size() || std::ranges::any_of(names, starts_like_a_number)) return false;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (names[i].empty() && !cells[i].empty()) return false;
  }
  const auto first = std::ranges::find_if(cells, [](const std::string& cell) { return !cell.empty(); });
  const auto is_name = [](const std::string& cell) { return Heading(cell).has({"x", "z", "depth", "time", "vp"}); };
  return std::ranges::all_of(cells, is_unit) || (is_unit(*first) && std::ranges::none_of(cells, is_name));
}

Cells with_units(Cells names, const Cells& units) {
  for (std::size_t i = 0; i < units.size(); ++i) {
    if (units[i].empty() || units[i] == "-") continue;
    names[i] += units[i].find_first_of("([") == 0 ? " " + units[i] : " (" + units[i] + ")";
  }
  return names;
}

/// Between blanks, "depth in ft" and "Delta T" are several cells for one column.
Cells rejoined(const Cells& cells, std::size_t width) {
  if (cells.size() <= width) return cells;
  Cells names;
  for (const std::string& cell : cells) {
    const bool is_tail = !names.empty() && (width == 1 || find_unit(cell) || same_name(names.back() + cell, "deltat"));
    if (is_tail) {
      names.back() += " " + cell;
    } else {
      names.push_back(cell);
    }
  }
  return names.size() == width ? names : cells;
}

/// A comment may part its words by blanks where the data have commas, or the other way round.
Cells recut(const Cells& cells, std::size_t width) {
  if (cells.size() == width) return cells;
  std::string line = join({cells.begin(), cells.end()}, " ");
  std::ranges::replace_if(line, [](char letter) { return letter == ',' || letter == ';'; }, ' ');
  return width > 1 ? rejoined(split_cells(line, ' '), width) : split_cells(line, ' ');
}

}  // namespace

/// The first row that has numbers wherever the last row with numbers has, or the rows with gaps that lead up to it.
std::size_t TextTable::first_row_of_data() const {
  const auto has_number = [](const Row& row) { return std::ranges::any_of(row.cells, is_number_cell); };
  const auto last = std::find_if(rows_.rbegin(), rows_.rend(), has_number);
  if (last == rows_.rend()) refuse("{}: it holds no rows of numbers; write plain ones, such as 1250.5", file_);
  std::vector<std::size_t> numeric;
  for (std::size_t i = 0; i < last->cells.size(); ++i) {
    if (is_number_cell(last->cells[i])) numeric.push_back(i);
  }
  const auto fits = [&](std::size_t row, bool with_gaps) {
    return std::ranges::all_of(numeric, [&](std::size_t column) {
      const std::string_view text = cell(row, column);
      return is_number_cell(text) || (with_gaps && is_gap_cell(text) && (separator_ != ' ' || !text.empty()));
    });
  };
  std::size_t first = 0;
  while (!fits(first, false)) ++first;
  for (std::size_t row = first; row > 0 && fits(row - 1, true); --row) {
    const auto is_worded_gap = [](const std::string& text) {
      return text.find_first_not_of("-*") != std::string::npos && is_gap_cell(text);
    };
    if (has_number(rows_[row - 1]) || std::ranges::any_of(rows_[row - 1].cells, is_worded_gap)) first = row - 1;
  }
  return first;
}

/// The coordinates above a matrix have a name in their corner, or between blanks nothing.
bool TextTable::lacks_only_its_corner(const Row& row, const Row& next) const {
  const bool has_corner = row.cells.size() == next.cells.size() && !starts_like_a_number(row.cells.front());
  if (!has_corner && !(separator_ == ' ' && row.cells.size() + 1 == next.cells.size())) return false;
  // Between blanks, a title such as "Line 7 2019" looks much the same.
  const std::size_t fewest = separator_ == ' ' ? 4 : 3;
  if (next.cells.size() < fewest || !std::ranges::all_of(next.cells, is_number_cell)) return false;
  return std::all_of(row.cells.begin() + (has_corner ? 1 : 0), row.cells.end(), is_number_cell);
}

/// As NumPy writes a header, perhaps with a second line of units.
std::vector<std::string> TextTable::header_in(const std::vector<Row>& comments, std::size_t width) const {
  const auto above = [&](int lines) {
    const auto comment = std::ranges::find(comments, rows_.front().line - lines, &Row::line);
    return comment != comments.end() ? recut(comment->cells, width) : Cells{};
  };
  const Cells nearest = above(1);
  const Cells next = above(2);
  if (next.size() == width && !nearest.empty() && are_units(nearest, next)) return with_units(next, nearest);
  return nearest.size() == width ? nearest : Cells{};
}

std::vector<std::string> TextTable::take_header(const std::vector<Row>& comments) {
  std::size_t first = first_row_of_data();
  if (first > 0 && lacks_only_its_corner(rows_[first - 1], rows_[first])) {
    Cells& top = rows_[--first].cells;
    if (top.size() < rows_[first + 1].cells.size()) top.insert(top.begin(), "");
  }
  const std::vector<Row> above(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(first));
  rows_.erase(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(first));
  const Cells& top = rows_.front().cells;
  const std::size_t width =
      std::ranges::max_element(rows_, {}, [](const Row& row) { return row.cells.size(); })->cells.size();

  Cells header;
  if (first > 1 && are_units(above.back().cells, above[first - 2].cells)) {
    header = with_units(above[first - 2].cells, above.back().cells);
  } else if (first > 0) {
    const Cells& cells = above.back().cells;
    const auto digits = std::ranges::find_if(cells, starts_like_a_number);
    if (digits != cells.end() && (separator_ != ' ' || digits == cells.begin())) {
      refuse("{}:{}: it is neither a header nor a whole row of plain numbers; mend it, or start it with #", file_,
             above.back().line);
    }
    const bool is_title =
        count_filled(cells) == 1 && count_filled(top) > 1 && cells.size() < std::max<std::size_t>(width, 2);
    if (digits == cells.end() && !is_title) header = separator_ == ' ' ? rejoined(cells, width) : cells;
    const auto units = std::ranges::find(comments, above.back().line + 1, &Row::line);
    if (!header.empty() && units != comments.end()) {
      const Cells stated = recut(units->cells, header.size());
      if (stated.size() == header.size() && are_units(stated, header)) header = with_units(header, stated);
    }
  }
  has_header_ = !header.empty();
  // R and pandas write no name above the numbers of the rows.
  const bool counts_rows =
      rows() > 1 && ((top.front() == "0" && cell(1, 0) == "1") || (top.front() == "1" && cell(1, 0) == "2"));
  if (has_header_ && header.size() + 1 == width && separator_ != ',' && counts_rows) header.insert(header.begin(), "");
  return has_header_ ? header : header_in(comments, width);
}

}  // namespace anisofwi
