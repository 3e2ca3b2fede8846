#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "io/text/heading.hpp"

namespace anisofwi {

/// The columns of a well log as its file has them.
struct LogTable {
  std::vector<Heading> headings;
  /// The numbers of a column, with NaN for its gaps. A column that nobody asks for may hold anything.
  std::function<std::vector<double>(std::size_t)> column;
  std::optional<double> elevation{};  ///< In m, of the point from which depths are measured.
  std::vector<std::string> warnings{};
};

/// LAS 1.2, 2.0 or 3.0, wrapped or not. The text must outlive the table.
LogTable read_las(const std::string& file, std::string_view text);

}  // namespace anisofwi
