#include "io/text/foreign_text.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "core/text.hpp"
#include "io/text/cells.hpp"

namespace anisofwi {
namespace {

/// Those of the first lines that are neither blank nor comments.
std::vector<std::string_view> opening_lines(std::string_view text) {
  constexpr std::size_t enough = 1 << 16;
  std::vector<std::string_view> lines = split(text.substr(0, enough), '\n');
  std::erase_if(lines, [](std::string_view line) { return trim(line).empty() || trim(line).starts_with('#'); });
  return lines;
}

/// A source, receiver or relation record: its letter, and then fixed columns without separators.
bool is_sps_record(std::string_view line) {
  constexpr std::size_t through_the_northing = 65;
  const std::vector<std::string> cells = split_cells(line.substr(1), ' ');
  return line.find_first_of("SRX") == 0 && line.size() >= through_the_northing &&
         line.find_first_of(",;\t") == std::string::npos && cells.size() > 3 && is_number_cell(cells.front());
}

}  // namespace

bool is_las(std::string_view text) {
  return std::ranges::any_of(opening_lines(text), [](std::string_view line) {
    const std::string start = lower_case(trim(line).substr(0, 2));
    return start == "~v" || start == "~c";
  });
}

void refuse_foreign_text(const std::string& file, std::string_view text) {
  const std::vector<std::string_view> lines = opening_lines(text);
  if (lines.empty()) return;
  if (trim(lines.front()).starts_with('~') && is_las(text))
    refuse("{}: it is a well log in LAS; give it as the file of a [[well]]", file);
  const std::string_view first = lines.front();
  const bool has_header_records = first.starts_with("H0") && first.find(',') != 3;
  const bool is_ukooa = first.starts_with("H0100");
  const bool is_sps = (has_header_records && first.find("SPS") != std::string::npos) ||
                      ((has_header_records || is_sps_record(first)) && std::ranges::any_of(lines, is_sps_record));
  if (!is_ukooa && !is_sps) return;
  refuse(
      "{}: it is navigation in {}, which is not read; export the stations as a table headed x, z (and y in 3D), in the "
      "grid's coordinates and with z as depth, or take the positions from the headers of the records",
      file, is_ukooa ? "UKOOA P1" : "SPS");
}

}  // namespace anisofwi
