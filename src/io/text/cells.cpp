#include "io/text/cells.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <ranges>
#include <utility>

#include "core/numbers.hpp"
#include "core/text.hpp"

namespace anisofwi {
namespace {

constexpr std::string_view decimal_digits = "0123456789";
constexpr std::string_view cell_separators = ";|\t,";

bool has_odd_quotes(std::string_view line) {
  return std::ranges::count(line, '"') % 2 == 1;
}

/// A quote inside a cell means inches, and one that is a whole cell means "as above".
bool leaves_cell_open(std::string_view line) {
  if (!has_odd_quotes(line) || comment_in(line)) return false;
  std::size_t opening = 0;
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] != '"') continue;
    if (!quoted && (i == 0 || line[i - 1] != '"')) opening = i;
    quoted = !quoted;
  }
  const std::string_view inside = trim(line.substr(opening + 1));
  return (opening == 0 || line[opening - 1] == ' ' || cell_separators.find(line[opening - 1]) != std::string::npos) &&
         !inside.empty() && cell_separators.find(inside.front()) == std::string::npos;
}

bool closes_cell(std::string_view line) {
  bool quoted = true;
  for (const char letter : line) {
    quoted = quoted != (letter == '"');
    if (!quoted && letter != '"') return letter == ' ' || cell_separators.find(letter) != std::string::npos;
  }
  return !quoted;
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

/// As in "1,5 2,5" and "1,200.5 25.0": blanks part the numbers of every row, and the commas are within them.
bool has_commas_within_numbers(const std::vector<TextLine>& lines) {
  std::size_t width = 0;
  for (const TextLine& line : std::views::reverse(lines)) {
    const std::vector<std::string> cells = split_cells(line.text, ' ');
    if (cells.empty() || comment_in(line.text)) continue;
    const auto is_whole = [](const std::string& cell) {
      return is_number_cell(cell) && !cell.starts_with(',') && !cell.ends_with(',');
    };
    const bool is_row = std::ranges::all_of(cells, is_whole);
    if (!is_row) return width > 0 && line.text.find(',') == std::string::npos;
    if (cells.size() < 2 || (width > 0 && cells.size() != width)) return false;
    width = cells.size();
  }
  return width > 0;
}

/// With ASCII in the place of typographers' signs, and of Fortran's D before an exponent.
std::string plain_signs(std::string_view cell) {
  constexpr std::array<std::pair<std::string_view, char>, 4> signs = {
      {{"\u2212", '-'}, {"\u2019", '\''}, {"\u202F", ' '}, {"\u2009", ' '}}};
  std::string plain;
  while (!cell.empty()) {
    const auto* sign = std::ranges::find_if(signs, [&](const auto& one) { return cell.starts_with(one.first); });
    plain += sign != signs.end() ? sign->second : cell.front();
    cell.remove_prefix(sign != signs.end() ? sign->first.size() : 1);
  }
  const std::size_t exponent = plain.find_first_of("Dd");
  if (exponent != std::string::npos && plain.find_first_of("+-", exponent) == exponent + 1) plain[exponent] = 'e';
  return plain;
}

/// One to three digits, and then threes, with one kind of mark between them.
bool is_grouped_by(std::string_view whole, char mark) {
  const std::vector<std::string_view> groups = split(whole, mark);
  const auto is_digits = [](std::string_view group) {
    return group.find_first_not_of(decimal_digits) == std::string::npos;
  };
  return std::string_view(",.' ").find(mark) != std::string::npos && !groups.front().empty() &&
         groups.front().size() <= 3 && groups.front().front() != '0' && std::ranges::all_of(groups, is_digits) &&
         std::all_of(groups.begin() + 1, groups.end(), [](std::string_view group) { return group.size() == 3; });
}

}  // namespace

std::vector<TextLine> table_lines(std::string_view text) {
  constexpr std::size_t most_lines_in_a_row = 100;  // Beyond it, a quote was left open by mistake.
  const std::vector<std::string_view> lines = split(text, '\n');
  std::vector<TextLine> result;
  for (std::size_t first = 0; first < lines.size();) {
    const auto through = [&](std::size_t last) {
      return text.substr(lines[first].data() - text.data(),
                         lines[last].data() - lines[first].data() + lines[last].size());
    };
    const std::size_t limit = std::min(lines.size(), first + most_lines_in_a_row);
    std::size_t last = first;
    while (leaves_cell_open(through(last))) {
      std::size_t next = last + 1;
      while (next < limit && !closes_cell(lines[next]) && !has_odd_quotes(lines[next])) ++next;
      if (next >= limit || !closes_cell(lines[next])) break;
      last = next;
    }
    result.push_back({static_cast<int>(first + 1), through(last)});
    first = last + 1;
  }
  return result;
}

std::optional<std::string_view> comment_in(std::string_view line) {
  line = trim(line);
  if (line.starts_with("```")) return "";  // The fence around a table that was copied from Markdown.
  if (line.starts_with("//")) return line.substr(2);
  const std::string_view first = line.substr(0, line.find_first_of(",;|\t "));
  // A row that starts with a spreadsheet's error, such as #N/A or #REF!, is damaged data, and one that starts with a
  // cell of % gives units.
  const bool is_hashed = first.starts_with('#') && first != "#N/A" && !first.ends_with('!') && !first.ends_with('?');
  const bool is_matlab = line.starts_with('%') && line.find_first_of(cell_separators) != 1;
  return is_hashed || is_matlab ? std::optional(line.substr(1)) : std::nullopt;
}

/// The first that half the lines with digits have, since a title can hold anything.
char separator_of(const std::vector<TextLine>& lines) {
  std::vector<std::string_view> rows;
  for (const TextLine& line : lines) {
    if (!comment_in(line.text) && line.text.find_first_of(decimal_digits) != std::string::npos)
      rows.push_back(line.text);
  }
  for (const char candidate : cell_separators) {
    const auto count = std::ranges::count_if(rows, [&](std::string_view row) { return separates(row, candidate); });
    if (count > 0 && 2 * count >= count_of(rows))
      return candidate == ',' && has_commas_within_numbers(lines) ? ' ' : candidate;
  }
  return ' ';
}

std::vector<std::string> split_cells(std::string_view line, char separator) {
  const std::size_t last_closing = line.find_last_of(")]");
  std::vector<std::string> cells(1);
  bool quoted = false;
  bool in_brackets = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char letter = line[i] == '\n' ? ' ' : line[i];
    if (separator == ' ' && !quoted && (letter == '(' || letter == '[')) {
      in_brackets = last_closing != std::string::npos && last_closing > i;
      // A unit belongs to the name before it.
      const bool follows_name =
          cells.size() > 1 && cells.back().empty() && cells[cells.size() - 2].find_first_of("([") != 0;
      if (follows_name) cells.pop_back();
    }
    if (letter == ')' || letter == ']') in_brackets = false;
    if (letter == '"') {
      quoted = !quoted;
    } else if (!quoted && !in_brackets && (letter == separator || (separator == ' ' && letter == '\t'))) {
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

std::optional<double> cell_number(std::string_view cell, char decimal_mark) {
  std::optional<double> value =
      decimal_mark == '.' || cell.find('.') == std::string::npos ? parse_number(cell) : std::nullopt;
  if (value) return std::isnan(*value) ? std::nullopt : value;

  const std::string plain = plain_signs(cell);
  const std::size_t start = plain.starts_with('-') || plain.starts_with('+') ? 1 : 0;
  const std::size_t end = std::min(plain.find_first_of(std::string{decimal_mark, 'e', 'E'}), plain.size());
  std::string whole = plain.substr(start, end - start);
  if (const std::size_t at = whole.find_first_not_of(decimal_digits); at != std::string::npos) {
    const char mark = whole[at];
    if (!is_grouped_by(whole, mark)) return std::nullopt;
    std::erase(whole, mark);
  }
  std::string rest = plain.substr(end);
  if (rest.starts_with(decimal_mark)) rest.front() = '.';
  return parse_number(plain.substr(0, start) + whole + rest);
}

bool is_number_cell(std::string_view cell) {
  return cell_number(cell, '.') || cell_number(cell, ',');
}

bool is_gap_cell(std::string_view cell) {
  constexpr std::array<std::string_view, 15> gaps = {"nan",     "-nan",    "na",    "n/a",    "n.a.",
                                                     "#n/a",    "<na>",    "null",  "(null)", "none",
                                                     "#div/0!", "#value!", "#num!", "\u2013", "\u2014"};
  // Fortran writes asterisks for a number that does not fit.
  return cell.find_first_not_of("-*") == std::string::npos || std::ranges::count(gaps, lower_case(cell)) > 0;
}

}  // namespace anisofwi
