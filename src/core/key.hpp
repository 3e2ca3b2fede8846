// Each key of a job is declared once, by the module that it belongs to. config/ checks jobs against the declarations,
// and a test holds docs/job-file.md to them.
#pragma once

#include <functional>
#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "core/names.hpp"

namespace anisofwi {

/// The value of a key that is no list or table.
using Setting = std::variant<bool, double, std::string>;

struct KeyType {
  std::string description;  ///< It completes "must be …" in messages, and stands in the manual.
  /// It may also refuse with a message of its own. Lists, tables and paths have none, and config/ reads them.
  std::function<bool(const Setting&)> accepts{};
  /// The names among its values. One that is written in another letter case is respelt before `accepts` sees it.
  std::vector<std::string_view> words{};
};

namespace type {
KeyType flag();
KeyType text();
KeyType number(std::string description = "a number", std::function<bool(double)> holds = {});
KeyType positive();
KeyType not_negative();
KeyType whole(int least, int most);
KeyType speed();
KeyType choice(std::string_view kind, const std::vector<std::string_view>& words);
template <class Enum, std::size_t Count>
KeyType choice(const Names<Enum, Count>& names) {
  return choice(names.kind, names.all());
}
/// A value of the type, or one word in its place.
KeyType or_word(const KeyType& type, std::string_view word);
}  // namespace type

/// A default that is no single value, in the manual's words.
struct Usually {
  std::string_view words;
};

struct Key {
  std::string_view name;
  KeyType type;
  std::variant<Usually, bool, double, std::string> fallback;
  std::string_view help;  ///< In Markdown.
};

using KeyList = std::vector<Key>;
KeyList joined(std::initializer_list<KeyList> lists);
/// Each name once.
std::vector<std::string_view> names_of(const KeyList& keys);

/// The checked values of some keys. Reading a key that was not declared is a fault of the program, and throws.
class Settings {
 public:
  /// Their defaults.
  explicit Settings(const KeyList& keys = {});

  void set(std::string_view name, Setting value) { values_.at(name) = std::move(value); }
  [[nodiscard]] bool has(std::string_view name) const { return values_.contains(name) && values_.at(name); }
  /// Empty if the key has no value, or one of another kind.
  template <class T = double>
  [[nodiscard]] std::optional<T> find(std::string_view name) const {
    const std::optional<Setting>& value = values_.at(name);
    return value && std::holds_alternative<T>(*value) ? std::optional(std::get<T>(*value)) : std::nullopt;
  }
  [[nodiscard]] double number(std::string_view name) const { return find(name).value(); }
  [[nodiscard]] int whole(std::string_view name) const { return static_cast<int>(number(name)); }
  [[nodiscard]] bool flag(std::string_view name) const { return find<bool>(name).value(); }
  [[nodiscard]] std::string text(std::string_view name) const { return find<std::string>(name).value_or(""); }
  template <class Enum, std::size_t Count>
  [[nodiscard]] std::optional<Enum> choice(std::string_view name, const Names<Enum, Count>& names) const {
    return names.find(text(name));
  }
  bool operator==(const Settings&) const = default;

 private:
  std::map<std::string_view, std::optional<Setting>> values_;
};

}  // namespace anisofwi
