#include "core/text.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>

#include "core/error.hpp"

namespace anisofwi {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 0; j < b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j] ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({replaced, row[j] + 1, row[j + 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return result;
}

bool same_name(std::string_view a, std::string_view b) {
  return a.size() == b.size() && lower_case(a) == lower_case(b);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

bool is_listed(std::string_view word, std::string_view list) {
  return std::ranges::count(split(list, ' '), word) > 0;
}

std::string join(const std::vector<std::string_view>& words, std::string_view separator) {
  std::string result;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) result += separator;
    result += words[i];
  }
  return result;
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0.0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

double to_digits(double value, int digits) {
  return parse_number(fmt::format("{:.{}g}", value, digits)).value_or(value);
}

std::string_view nearest_word(std::string_view word, const std::vector<std::string_view>& known) {
  const std::string lower = lower_case(word.substr(0, 64));
  // Counted twice, an edit weighs more than the tie-break: a key that is the start of the word, or the other way round.
  const auto cost = [&](std::string_view candidate) {
    const bool same_start = candidate.starts_with(lower) || lower.starts_with(candidate);
    return 2 * edit_distance(lower, candidate) + (same_start ? 0 : 1);
  };
  return *std::ranges::min_element(known, {}, cost);
}

std::string printable(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80U) --length;
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(shown, [](unsigned char letter) { return letter < 0x20 || letter == 0x7F; }, '?');
  return length < text.size() ? shown + "..." : shown;
}

std::string in_quotes(std::string_view text) {
  return "'" + printable(text) + "'";
}

double parse_bytes(std::string_view text) {
  const std::string lower = lower_case(trim(text));
  const std::size_t unit_start = std::min(lower.find_first_of("kmgtb"), lower.size());
  const std::optional<double> amount = parse_number(trim(std::string_view(lower).substr(0, unit_start)));
  const std::string unit = lower.substr(unit_start);
  if (amount && *amount > 0.0 && std::isfinite(*amount)) {
    constexpr std::string_view prefixes = "kmgt";
    for (std::size_t power = 1; power <= prefixes.size(); ++power) {
      const std::string prefix(1, prefixes[power - 1]);
      if (unit == prefix || unit == prefix + "b") return *amount * std::pow(1000.0, power);
      if (unit == prefix + "ib") return *amount * std::pow(1024.0, power);
    }
    if (unit == "b") return *amount;
  }
  refuse("{} is not an amount of memory; write a number and a unit, such as 4GB or 512MB", in_quotes(text));
}

std::string format_bytes(double bytes) {
  constexpr std::array units = {"B", "kB", "MB", "GB", "TB", "PB", "EB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1000.0;
  return fmt::format("{:.3g} {}", bytes, units[unit]);
}

std::string format_duration(double seconds) {
  if (seconds < 9.95) return fmt::format("{:.1f} s", seconds);
  const long long whole = std::llround(std::min(seconds, 1e15));
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

}  // namespace anisofwi
