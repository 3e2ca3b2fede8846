#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace anisofwi {

/// A table as people and spreadsheets save it: separated by commas, semicolons, tabs, bars or blanks; with quotes,
/// blank rows and # comments; with a title, a header and a row of units, or without. Where commas do not separate, they
/// may be decimal.
class TextTable {
 public:
  /// `file` is its name in messages.
  TextTable(std::string file, std::string_view text);

  [[nodiscard]] const std::string& file() const { return file_; }
  /// A comment above the data can name columns too, but does not count here, since it may be about anything.
  [[nodiscard]] bool has_header() const { return has_header_; }
  [[nodiscard]] std::size_t rows() const { return rows_.size(); }
  [[nodiscard]] std::size_t columns() const { return rows_.front().cells.size(); }
  /// The column whose heading has a word of `names`, in any letter case. A unit after the name, as in "x (m)", must be
  /// `unit`.
  [[nodiscard]] std::optional<std::size_t> find(const std::vector<std::string_view>& names,
                                                std::string_view unit) const;
  /// Refuses a cell that is no finite number, giving its line.
  [[nodiscard]] std::vector<double> numbers(std::size_t column) const;
  /// Every cell, row by row.
  [[nodiscard]] std::vector<double> all_numbers() const;

 private:
  struct Row {
    int line;
    std::vector<std::string> cells;
  };

  void take_header(const std::vector<Row>& comments);
  void check_widths() const;
  [[nodiscard]] std::vector<double> numbers_in(std::size_t first_column, std::size_t count) const;
  [[nodiscard]] std::optional<double> to_number(std::string_view cell) const;

  std::string file_;
  char separator_;
  bool has_header_ = false;
  std::vector<std::string> header_;
  std::vector<Row> rows_;
};

}  // namespace anisofwi
