#include "core/key.hpp"

#include <cmath>

namespace anisofwi {

KeyType type::flag() {
  return {"true or false", [](const Setting& value) { return std::holds_alternative<bool>(value); }};
}

KeyType type::text() {
  return {"text in quotes", [](const Setting& value) { return std::holds_alternative<std::string>(value); }};
}

KeyType type::number(std::string description, std::function<bool(double)> holds) {
  return {std::move(description), [holds = std::move(holds)](const Setting& value) {
            return std::holds_alternative<double>(value) && (!holds || holds(std::get<double>(value)));
          }};
}

KeyType type::positive() {
  return number("a positive number", [](double value) { return value > 0.0; });
}

KeyType type::not_negative() {
  return number("zero or more", [](double value) { return value >= 0.0; });
}

KeyType type::whole(int least, int most) {
  return number(fmt::format("a whole number from {} to {}", least, most),
                [=](double value) { return value >= least && value <= most && value == std::floor(value); });
}

KeyType type::speed() {
  return number("a velocity in m/s", [](double value) { return value >= 20.0; });
}

KeyType type::choice(std::string_view kind, const std::vector<std::string_view>& words) {
  return {"one of \"" + join(words, "\", \"") + "\"",
          [names = Names<int>{kind, words}](const Setting& value) {
            return std::holds_alternative<std::string>(value) && names.parse(std::get<std::string>(value)) >= 0;
          },
          words};
}

KeyType type::or_word(const KeyType& type, std::string_view word) {
  std::vector<std::string_view> words = type.words;
  words.push_back(word);
  return {fmt::format("{}, or \"{}\"", type.description, word),
          [=](const Setting& value) { return value == Setting(std::string(word)) || type.accepts(value); }, words};
}

KeyList joined(std::initializer_list<KeyList> lists) {
  KeyList all;
  for (const KeyList& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

std::vector<std::string_view> names_of(const KeyList& keys) {
  std::vector<std::string_view> names;
  for (const Key& key : keys) {
    if (std::ranges::count(names, key.name) == 0) names.push_back(key.name);
  }
  return names;
}

Settings::Settings(const KeyList& keys) {
  for (const Key& key : keys) {
    std::optional<Setting>& value = values_[key.name];
    const auto take = [&]<class T>(const T& fallback) {
      if constexpr (!std::is_same_v<T, Usually>) value = fallback;
    };
    std::visit(take, key.fallback);
  }
}

}  // namespace anisofwi
