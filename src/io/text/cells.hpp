#pragma once

// Cutting a text into lines and cells, and reading one cell.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace anisofwi {

struct TextLine {
  int number;  ///< From 1.
  std::string_view text;
};

/// A line break inside a quoted cell does not end its line.
std::vector<TextLine> table_lines(std::string_view text);

/// What follows the #, % or // of a comment. Empty for any other line.
std::optional<std::string_view> comment_in(std::string_view line);

/// A blank stands for white space.
char separator_of(const std::vector<TextLine>& lines);

/// Without quotes, padding, and empty cells at the end.
std::vector<std::string> split_cells(std::string_view line, char separator);

/// The value of a cell if `decimal_mark` is its decimal mark. The other of point and comma, a blank or an apostrophe
/// may group its thousands. NaN is no number.
std::optional<double> cell_number(std::string_view cell, char decimal_mark);

/// With either mark.
bool is_number_cell(std::string_view cell);

/// Nothing, NaN, NA, #N/A, a dash and the like.
bool is_gap_cell(std::string_view cell);

}  // namespace anisofwi
