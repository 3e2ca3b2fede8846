#include "io/text_table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/error.hpp"
#include "core/numbers.hpp"
#include "core/text.hpp"

namespace anisofwi {
namespace {

/// A row that starts with a spreadsheet's error, such as #N/A or #REF!, is damaged data and no comment.
bool is_comment(std::string_view line) {
  const std::string_view first = trim(line).substr(0, trim(line).find_first_of(",;|\t "));
  return first.starts_with('#') && first != "#N/A" && !first.ends_with('!') && !first.ends_with('?');
}

/// Whether `separator` parts two cells of a line. A tab after a comma is only padding.
bool separates(std::string_view line, char separator) {
  bool quoted = false;
  char previous = ' ';
  for (const char letter : trim(line)) {
    quoted = quoted != (letter == '"');
    if (!quoted && letter == separator && !(letter == '\t' && previous == ',')) return true;
    previous = letter;
  }
  return false;
}

/// The first that half the lines with digits have, since a title can hold anything. A blank stands for white space.
char separator_of(std::vector<std::string_view> lines) {
  std::erase_if(lines, [](std::string_view line) {
    return is_comment(line) || line.find_first_of("0123456789") == std::string_view::npos;
  });
  for (const char candidate : {';', '|', '\t', ','}) {
    const auto count = std::ranges::count_if(lines, [&](std::string_view line) { return separates(line, candidate); });
    if (count > 0 && 2 * count >= count_of(lines)) return candidate;
  }
  return ' ';
}

bool starts_like_a_number(std::string_view cell) {
  return cell.find_first_of("0123456789") <= cell.find_first_not_of("+-.'") && !cell.empty();
}

std::vector<std::string> split_cells(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (separator == ' ' && (letter == '(' || letter == '[') && cells.size() > 1 && cells.back().empty()) {
      cells.pop_back();  // A unit belongs to the name before it.
      cells.back() += letter;
    } else if (!quoted && (letter == separator || (separator == ' ' && letter == '\t'))) {
      cells.emplace_back();
    } else {
      cells.back() += letter;
    }
  }
  for (std::string& cell : cells) cell = std::string(trim(cell));
  if (separator == ' ') std::erase(cells, "");
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

/// A row of units under one of names. A dash or nothing stands for no unit.
bool are_units(const std::vector<std::string>& cells, const std::vector<std::string>& names) {
  const auto is_unit = [](const std::string& cell) {
    constexpr std::array<std::string_view, 8> plain = {"", "-", "m", "km", "ft", "s", "ms", "pa"};
    const bool is_marked =
        cell.starts_with('(') || cell.starts_with('[') || cell.ends_with("/s") || cell.ends_with("m3");
    return is_marked || std::ranges::find(plain, lower_case(cell)) != plain.end();
  };
  return cells.size() <= names.size() && std::ranges::all_of(cells, is_unit) &&
         std::ranges::none_of(names,
                              [](const std::string& name) { return name.empty() || starts_like_a_number(name); });
}

/// "1,234" and "1.234" are thousands to some and fractions to others.
bool could_be_grouped(std::string_view cell, char mark) {
  if (cell.starts_with('-') || cell.starts_with('+')) cell.remove_prefix(1);
  const std::size_t at = cell.find(mark);
  return at >= 1 && at <= 3 && cell.size() == at + 4 && cell.front() != '0';
}

}  // namespace

TextTable::TextTable(std::string file, std::string_view text) : file_(std::move(file)) {
  const std::vector<std::string_view> lines = split(text, '\n');
  separator_ = separator_of(lines);
  std::vector<Row> comments;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const bool comment = is_comment(lines[i]);
    Row row{static_cast<int>(i + 1), split_cells(comment ? trim(lines[i]).substr(1) : lines[i], separator_)};
    if (!row.cells.empty()) (comment ? comments : rows_).push_back(std::move(row));
  }
  take_header(comments);
  check_widths();
}

/// The data start at the first row that has numbers wherever the last row with numbers has.
void TextTable::take_header(const std::vector<Row>& comments) {
  const auto is_number = [&](const std::string& cell) { return to_number(cell).has_value(); };
  const auto last = std::find_if(rows_.rbegin(), rows_.rend(),
                                 [&](const Row& row) { return std::ranges::any_of(row.cells, is_number); });
  if (last == rows_.rend()) refuse("{}: it holds no rows of numbers; write plain ones, such as 1250.5", file_);
  std::vector<std::size_t> numeric;
  for (std::size_t i = 0; i < last->cells.size(); ++i) {
    if (is_number(last->cells[i])) numeric.push_back(i);
  }
  const auto first = std::ranges::find_if(rows_, [&](const Row& row) {
    return std::ranges::all_of(numeric, [&](std::size_t i) { return i < row.cells.size() && is_number(row.cells[i]); });
  });

  if (first != rows_.begin()) {
    const Row& above = *std::prev(first);
    const auto digits = std::ranges::find_if(above.cells, starts_like_a_number);
    if (std::prev(first) != rows_.begin() && are_units(above.cells, std::prev(first, 2)->cells)) {
      header_ = std::prev(first, 2)->cells;
      for (std::size_t i = 0; i < above.cells.size(); ++i)
        header_[i] += above.cells[i] == "-" ? "" : " " + above.cells[i];
      has_header_ = true;
    } else if (digits == above.cells.end()) {
      if (above.cells.size() >= std::min<std::size_t>(first->cells.size(), 2)) header_ = above.cells;
      has_header_ = !header_.empty();
    } else if (separator_ != ' ' || digits == above.cells.begin()) {
      refuse("{}:{}: it is neither a header nor a whole row of plain numbers; mend it, or start it with #", file_,
             above.line);
    }
  }
  for (const Row& comment : comments) {  // As NumPy writes a header.
    if (header_.empty() && comment.line + 1 == first->line && comment.cells.size() == first->cells.size())
      header_ = comment.cells;
  }
  rows_.erase(rows_.begin(), first);
}

void TextTable::check_widths() const {
  const std::size_t width = has_header() ? header_.size() : columns();
  for (const Row& row : rows_) {
    if (row.cells.size() > width || (!has_header() && row.cells.size() != width)) {
      refuse("{}:{}: it has {} cells where {} are expected; with commas between cells, write decimals with a point",
             file_, row.line, row.cells.size(), width);
    }
  }
}

std::optional<double> TextTable::to_number(std::string_view cell) const {
  constexpr std::string_view minus_sign = "\xE2\x88\x92";
  std::string plain =
      cell.starts_with(minus_sign) ? "-" + std::string(cell.substr(minus_sign.size())) : std::string(cell);
  std::ranges::replace(plain, ',', '.');
  return parse_number(plain);
}

std::optional<std::size_t> TextTable::find(const std::vector<std::string_view>& names, std::string_view unit) const {
  std::optional<std::size_t> found;
  for (std::size_t column = 0; column < header_.size(); ++column) {
    std::string heading = lower_case(header_[column]);
    std::ranges::replace_if(
        heading, [](char letter) { return std::string_view("_()[]/").find(letter) != std::string::npos; }, ' ');
    std::vector<std::string_view> words = split(heading, ' ');
    std::erase(words, "");
    const auto name = std::ranges::find_first_of(words, names);
    if (name == words.end()) continue;
    const std::string stated = join({std::next(name), words.end()});
    if (!unit.empty() && !stated.empty() && stated != unit) {
      refuse("{}: the column {} must be in {}; convert it, and head it '{}'", file_, in_quotes(header_[column]), unit,
             names.front());
    }
    if (found) refuse("{}: two columns give {}; keep one", file_, names.front());
    found = column;
  }
  return found;
}

std::vector<double> TextTable::numbers(std::size_t column) const {
  return numbers_in(column, 1);
}

std::vector<double> TextTable::all_numbers() const {
  return numbers_in(0, has_header() ? header_.size() : columns());
}

std::vector<double> TextTable::numbers_in(std::size_t first_column, std::size_t count) const {
  // A mark that could group thousands counts as decimal if some cell proves it, and a point also where commas separate.
  const auto is_proven_decimal = [&](char mark) {
    return std::ranges::any_of(rows_, [&](const Row& row) {
      return std::ranges::any_of(row.cells, [&](const std::string& cell) {
        return cell.find(mark) != std::string::npos && !could_be_grouped(cell, mark) && to_number(cell);
      });
    });
  };
  const bool decimal_comma = is_proven_decimal(',');
  const bool decimal_point = is_proven_decimal('.') || (separator_ != ';' && !decimal_comma);

  std::vector<double> values;
  for (std::size_t i = 0; i < rows_.size() * count; ++i) {
    const Row& row = rows_[i / count];
    const std::size_t column = first_column + i % count;
    const std::string_view cell = column < row.cells.size() ? std::string_view(row.cells[column]) : "";
    const std::optional<double> value = to_number(cell);
    if (!value || !std::isfinite(*value)) {
      refuse("{}:{}: column {} holds {}, which is not a finite number; write a plain one, such as 1250.5", file_,
             row.line, column + 1, in_quotes(cell));
    }
    if ((could_be_grouped(cell, ',') && !decimal_comma) || (could_be_grouped(cell, '.') && !decimal_point)) {
      refuse("{}:{}: {} could be a fraction or thousands; write it without grouping, or with other than three decimals",
             file_, row.line, in_quotes(cell));
    }
    values.push_back(*value);
  }
  return values;
}

}  // namespace anisofwi
