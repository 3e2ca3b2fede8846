#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/heading.hpp"

namespace anisofwi {

/// A table as people and spreadsheets save it: separated by commas, semicolons, tabs, bars or blanks; with quotes,
/// blank rows and comments; with a title, a header and a row of units, or without. Where commas do not separate, they
/// may be decimal, and thousands may be grouped. Columns that are empty in every row are left out.
class TextTable {
 public:
  /// `file` is its name in messages.
  TextTable(std::string file, std::string_view text);

  [[nodiscard]] const std::string& file() const { return file_; }
  /// A comment above the data can name columns too, but does not count here, since it may be about anything.
  [[nodiscard]] bool has_header() const { return has_header_; }
  /// One for each column, or none.
  [[nodiscard]] const std::vector<Heading>& headings() const { return headings_; }
  [[nodiscard]] std::size_t rows() const { return rows_.size(); }
  [[nodiscard]] std::size_t columns() const { return places_.size(); }
  /// True if blanks separate its cells and there are more names than columns, so that a name may be over the wrong one.
  [[nodiscard]] bool has_spare_names() const { return has_spare_names_; }

  /// The column whose heading has a word of `names`, in any letter case; of several, the one that has no other word. If
  /// `unit` is "m" or "s", the heading must state none or one that converts to it.
  [[nodiscard]] std::optional<std::size_t> find(const Words& names, std::string_view unit) const;

  [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const;
  /// Refuses a cell that is no finite number, giving its line.
  [[nodiscard]] double number(std::size_t row, std::size_t column) const;
  /// Converted to `unit`, if that is the one with which the column was found.
  [[nodiscard]] std::vector<double> numbers(std::size_t column, std::string_view unit = {}) const;
  /// With NaN for each gap.
  [[nodiscard]] std::vector<double> readings(std::size_t column) const;

 private:
  struct Row {
    int line;
    std::vector<std::string> cells;
  };
  /// What a mark means in a number such as 1,200 or 1.200.
  enum class Mark : std::uint8_t { unknown, decimal, thousands };

  [[nodiscard]] std::size_t first_row_of_data() const;
  [[nodiscard]] bool lacks_only_its_corner(const Row& row, const Row& next) const;
  [[nodiscard]] std::vector<std::string> take_header(const std::vector<Row>& comments);
  [[nodiscard]] std::vector<std::string> header_in(const std::vector<Row>& comments, std::size_t width) const;
  void drop_empty_columns(std::vector<std::string>& header);
  void check_widths(std::size_t names) const;
  void settle_marks();

  std::string file_;
  char separator_;
  bool has_header_ = false;
  bool has_spare_names_ = false;
  Mark comma_ = Mark::unknown;
  Mark point_ = Mark::unknown;
  std::vector<Heading> headings_;
  std::vector<std::size_t> places_;  ///< Of each column in the file, from 1.
  std::vector<Row> rows_;
};

}  // namespace anisofwi
