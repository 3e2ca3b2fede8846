#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "core/error.hpp"
#include "core/text.hpp"

namespace anisofwi {

/// What users call the values of an enumeration, in the order of its values. Without a count, the list can grow.
template <class Enum, std::size_t Count = 0>
struct Names {
  std::string_view kind;
  std::conditional_t<Count == 0, std::vector<std::string_view>, std::array<std::string_view, Count>> words;

  [[nodiscard]] constexpr std::string_view operator[](Enum value) const {
    return words[static_cast<std::size_t>(value)];
  }

  [[nodiscard]] std::vector<std::string_view> all() const { return {words.begin(), words.end()}; }

  [[nodiscard]] std::vector<Enum> values() const {
    std::vector<Enum> result(words.size());
    for (std::size_t i = 0; i < words.size(); ++i) result[i] = static_cast<Enum>(i);
    return result;
  }

  /// In any letter case.
  [[nodiscard]] std::optional<Enum> find(std::string_view word) const {
    const auto found = std::ranges::find_if(words, [&](std::string_view own) { return same_name(own, word); });
    return found != words.end() ? std::optional(static_cast<Enum>(found - words.begin())) : std::nullopt;
  }

  [[nodiscard]] Enum parse(std::string_view word) const {
    if (const std::optional<Enum> value = find(word)) return *value;
    refuse("unknown {} {}; did you mean '{}'? The choices are {}", kind, in_quotes(word), nearest_word(word, all()),
           join(all()));
  }

  template <class Values>
  [[nodiscard]] std::string list(const Values& chosen) const {
    std::vector<std::string_view> result;
    result.reserve(chosen.size());
    for (const Enum value : chosen) result.push_back((*this)[value]);
    return join(result);
  }
};

}  // namespace anisofwi
