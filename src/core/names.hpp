#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "core/error.hpp"
#include "core/text.hpp"

namespace anisofwi {

/// What users call the values of an enumeration, in the order of its values.
template <class Enum, std::size_t Count>
struct Names {
  std::string_view kind;
  std::array<std::string_view, Count> words;

  [[nodiscard]] constexpr std::string_view operator[](Enum value) const {
    return words[static_cast<std::size_t>(value)];
  }

  [[nodiscard]] std::vector<std::string_view> all() const { return {words.begin(), words.end()}; }

  [[nodiscard]] constexpr std::array<Enum, Count> values() const {
    std::array<Enum, Count> result{};
    for (std::size_t i = 0; i < Count; ++i) result[i] = static_cast<Enum>(i);
    return result;
  }

  [[nodiscard]] std::optional<Enum> find(std::string_view word) const {
    for (const Enum value : values()) {
      if ((*this)[value] == word) return value;
    }
    return std::nullopt;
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
