#include "core/system_files.hpp"

#include <fstream>

#include "core/text.hpp"

namespace anisofwi {

std::vector<std::string> system_file_lines(const std::filesystem::path& file) {
  std::vector<std::string> lines;
  std::ifstream stream(file);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

std::string line_after(const std::filesystem::path& file, std::string_view prefix) {
  std::ifstream stream(file);  // Reading all of /proc/cpuinfo is slow on a large machine.
  for (std::string line; std::getline(stream, line);) {
    if (line.starts_with(prefix)) return std::string(trim(line.substr(prefix.size())));
  }
  return {};
}

std::optional<double> number_after(const std::filesystem::path& file, std::string_view prefix, std::size_t word) {
  const std::string line = line_after(file, prefix);
  const std::vector<std::string_view> words = split(line, ' ');
  return word < words.size() ? parse_number(words[word]) : std::nullopt;
}

}  // namespace anisofwi
