#pragma once

// The small text files of /proc and /sys. One that is absent reads as empty.

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace anisofwi {

std::vector<std::string> system_file_lines(const std::filesystem::path& file);
/// What follows `prefix` on the first line that starts with it.
std::string line_after(const std::filesystem::path& file, std::string_view prefix);
/// One word of that, if it is a number.
std::optional<double> number_after(const std::filesystem::path& file, std::string_view prefix, std::size_t word = 0);

}  // namespace anisofwi
