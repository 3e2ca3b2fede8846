#include "io/text_table.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/error.hpp"
#include "core/text.hpp"
#include "io/text/cells.hpp"
#include "io/text/foreign_text.hpp"

namespace anisofwi {
namespace {

/// What the numbers of a table show of a point or a comma.
struct MarkEvidence {
  bool is_decimal = false;
  bool groups = false;
};

}  // namespace

TextTable::TextTable(std::string file, std::string_view text) : file_(std::move(file)) {
  refuse_foreign_text(file_, text);
  const std::vector<TextLine> lines = table_lines(text);
  separator_ = separator_of(lines);
  std::vector<Row> comments;
  for (const TextLine& line : lines) {
    const std::optional<std::string_view> comment = comment_in(line.text);
    Row row{line.number, split_cells(comment.value_or(line.text), separator_)};
    if (!row.cells.empty()) (comment ? comments : rows_).push_back(std::move(row));
  }
  // A spreadsheet's row of sums would pass for one more position.
  if (rows_.size() > 2 && same_name(rows_.back().cells.front(), "total")) rows_.pop_back();
  std::vector<std::string> header = take_header(comments);
  drop_empty_columns(header);
  check_widths(header.size());
  for (const std::string& name : header) headings_.emplace_back(name);
  settle_marks();
}

void TextTable::drop_empty_columns(std::vector<std::string>& header) {
  std::vector<bool> is_filled;
  for (const Row& row : rows_) {
    is_filled.resize(std::max(is_filled.size(), row.cells.size()));
    for (std::size_t i = 0; i < row.cells.size(); ++i) is_filled[i] = is_filled[i] || !row.cells[i].empty();
  }
  for (std::size_t i = 0; i < is_filled.size(); ++i) {
    if (is_filled[i]) places_.push_back(i + 1);
  }
  const auto keep_filled = [&](std::vector<std::string>& cells) {
    std::vector<std::string> kept;
    for (std::size_t i = 0; i < std::min(cells.size(), is_filled.size()); ++i) {
      if (is_filled[i]) kept.push_back(std::move(cells[i]));
    }
    cells = std::move(kept);
  };
  has_spare_names_ = separator_ == ' ' && header.size() > columns();
  keep_filled(header);
  if (columns() == is_filled.size()) return;
  for (Row& row : rows_) keep_filled(row.cells);
}

void TextTable::check_widths(std::size_t names) const {
  const bool is_named = has_header() || (names > 0 && separator_ != ' ');
  const std::size_t width = is_named ? names : rows_.front().cells.size();
  for (const Row& row : rows_) {
    if (row.cells.size() == width || (is_named && row.cells.size() < width)) continue;
    refuse("{}:{}: it has {} cells where {} are expected; {}", file_, row.line, row.cells.size(), width,
           separator_ == ',' && row.cells.size() > width
               ? "with commas between cells, write decimals with a point, and thousands without a comma"
               : "give every row one cell for each column");
  }
}

/// A mark that could be either is what other cells show it to be. Failing those, a point is decimal, unless the table
/// has the semicolons or the decimal commas of a language that groups by points.
void TextTable::settle_marks() {
  MarkEvidence comma;
  MarkEvidence point;
  for (const Row& row : rows_) {
    for (const std::string& cell : row.cells) {
      const bool has_comma = cell.find(',') != std::string::npos;
      const bool has_point = cell.find('.') != std::string::npos;
      if (!has_comma && (!has_point || (point.is_decimal && std::ranges::count(cell, '.') == 1))) continue;
      const bool with_point = cell_number(cell, '.').has_value();
      if (with_point == cell_number(cell, ',').has_value()) continue;
      (with_point ? point : comma).is_decimal |= with_point ? has_point : has_comma;
      (with_point ? comma : point).groups |= with_point ? has_comma : has_point;
    }
  }
  // One row is too little to tell a habit from a slip.
  const bool shows_habit = rows() > 1;
  const auto meaning = [](const MarkEvidence& mark, bool other_is_decimal) {
    if (mark.is_decimal) return mark.groups ? Mark::unknown : Mark::decimal;
    return mark.groups || other_is_decimal ? Mark::thousands : Mark::unknown;
  };
  comma_ = meaning(comma, point.is_decimal && shows_habit);
  point_ = meaning(point, comma.is_decimal && shows_habit && separator_ != ',');
  if (!comma.is_decimal && (separator_ != ';' || point.is_decimal) && (!point.groups || point.is_decimal))
    point_ = Mark::decimal;
}

std::optional<std::size_t> TextTable::find(const Words& names, std::string_view unit) const {
  std::vector<std::size_t> found;
  for (std::size_t column = 0; column < headings_.size(); ++column) {
    if (headings_[column].has(names)) found.push_back(column);
  }
  if (found.empty()) return std::nullopt;
  if (found.size() > 1) std::erase_if(found, [&](std::size_t column) { return headings_[column].words.size() > 1; });
  if (found.size() != 1) refuse("{}: two columns give {}; keep one", file_, names.front());
  const Heading& heading = headings_[found.front()];
  if (!unit.empty() && !(heading.names_one_of(names) && heading.factor_to(unit))) {
    refuse("{}: the column {} must be in {}; convert it, and head it '{}'", file_, in_quotes(heading.text),
           unit == "m" ? "m, km, mm or ft" : "s, ms or us", names.front());
  }
  return found.front();
}

std::string_view TextTable::cell(std::size_t row, std::size_t column) const {
  return column < rows_[row].cells.size() ? std::string_view(rows_[row].cells[column]) : "";
}

double TextTable::number(std::size_t row, std::size_t column) const {
  const std::string_view text = cell(row, column);
  const Mark mark = text.find(',') != std::string::npos ? comma_ : point_;
  const bool prefers_point = (text.find(',') != std::string::npos) == (mark == Mark::thousands);
  std::optional<double> value = cell_number(text, prefers_point ? '.' : ',');
  if (!value || mark == Mark::unknown) {
    const std::optional<double> other = cell_number(text, prefers_point ? ',' : '.');
    if (value && other && *value != *other) {
      refuse("{}:{}: {} could be a fraction or thousands; write it without grouping, or with other than three decimals",
             file_, rows_[row].line, in_quotes(text));
    }
    if (!value) value = other;
  }
  if (!value || !std::isfinite(*value)) {
    refuse("{}:{}: column {} holds {}, which is not a finite number; write a plain one, such as 1250.5", file_,
           rows_[row].line, column < columns() ? places_[column] : column + 1, in_quotes(text));
  }
  return *value;
}

std::vector<double> TextTable::numbers(std::size_t column, std::string_view unit) const {
  const bool converts = !unit.empty() && column < headings_.size();
  const double factor = converts ? headings_[column].factor_to(unit).value_or(1.0) : 1.0;
  std::vector<double> values(rows());
  for (std::size_t row = 0; row < rows(); ++row) values[row] = factor * number(row, column);
  return values;
}

std::vector<double> TextTable::readings(std::size_t column) const {
  const Row& widest = *std::ranges::max_element(rows_, {}, [](const Row& row) { return row.cells.size(); });
  std::vector<double> values(rows(), NAN);
  for (std::size_t row = 0; row < rows(); ++row) {
    const Row& own = rows_[row];
    if (separator_ == ' ' && own.cells.size() < columns() && is_number_cell(widest.cells.back())) {
      refuse("{}:{}: it has {} cells where {} are expected; between blanks, write a gap as NaN or -999.25", file_,
             own.line, own.cells.size(), columns());
    }
    const std::string_view text = cell(row, column);
    if (!is_gap_cell(text) && !std::isinf(parse_number(text).value_or(0.0))) values[row] = number(row, column);
  }
  return values;
}

}  // namespace anisofwi
