#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace anisofwi {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
/// Whether two names differ at most in letter case. Users may write any name in capitals.
bool same_name(std::string_view a, std::string_view b);
std::vector<std::string_view> split(std::string_view text, char separator);
/// Whether a word is among those of a list that has blanks between them.
bool is_listed(std::string_view word, std::string_view list);
std::string join(const std::vector<std::string_view>& words, std::string_view separator = ", ");

/// The whole of `text` as a number, whatever the locale.
std::optional<double> parse_number(std::string_view text);

/// The number that is read back from so many significant digits.
double to_digits(double value, int digits);

/// The entry of `known` that the fewest edits turn `word` into.
std::string_view nearest_word(std::string_view word, const std::vector<std::string_view>& known);

/// Users' text for a message: cut short, and without control characters.
std::string printable(std::string_view text);
std::string in_quotes(std::string_view text);

/// Reads "4GB", "512 MiB" and the like. A GB is 10^9 bytes and a GiB 2^30.
double parse_bytes(std::string_view text);
/// "1.5 GB"
std::string format_bytes(double bytes);
/// "2 min 05 s"
std::string format_duration(double seconds);

}  // namespace anisofwi
