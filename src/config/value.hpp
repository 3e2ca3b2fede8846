#pragma once

#include <toml++/toml.h>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/key.hpp"

namespace anisofwi {

/// The source that toml++ remembers for the value of an override.
inline constexpr std::string_view override_source = "--set";

/// Parses TOML, then applies each "key=value". A key is dotted; `stage.1.key` or `stage[1].key` means the second
/// stage, and `stage.key` every stage. A value that is not TOML is taken as text. Keys come out in small letters.
toml::table parse_toml(const std::string& name, const std::string& text, const std::vector<std::string>& overrides);

/// Every value of a document, by its dotted key, whatever its layout and spelling in the file.
std::map<std::string, std::string> flatten_keys(const toml::table& document);

/// A value of a job that knows its place. Each accessor refuses a value of the wrong kind, and names the place.
class Value {
 public:
  Value(const toml::node& node, std::string key, const std::filesystem::path& directory);

  /// "job.toml:12: stage[0].iterations"
  [[nodiscard]] std::string place() const;

  template <class... Args>
  [[noreturn]] void refuse(fmt::format_string<Args...> format, Args&&... args) const {
    anisofwi::refuse("{}: {}", place(), fmt::format(format, std::forward<Args>(args)...));
  }
  /// "must be `what`, but is …"
  [[noreturn]] void must_be(std::string_view what) const;

  [[nodiscard]] bool is_number() const { return node_->is_number(); }
  [[nodiscard]] bool is_text() const { return node_->is_string(); }
  /// In any letter case.
  [[nodiscard]] bool is_word(std::string_view word) const { return is_text() && same_name(text(), word); }
  [[nodiscard]] bool is_list() const { return node_->is_array(); }
  [[nodiscard]] bool is_table() const { return node_->is_table(); }

  [[nodiscard]] double number() const;
  /// Refuses a value that is not of the type.
  void check(const KeyType& type) const;
  [[nodiscard]] double number(const KeyType& type) const;

  [[nodiscard]] std::string text() const;
  /// Relative to the job file, with ${NAME} and ${NAME:-default} taken from the environment.
  [[nodiscard]] std::filesystem::path path() const;
  /// The entries of a list that is not empty, or any other value as a list of one.
  [[nodiscard]] std::vector<Value> list() const;

  template <class Enum, std::size_t Count>
  [[nodiscard]] Enum choice(const Names<Enum, Count>& names) const {
    const std::string word = text();
    return at_place(place(), [&] { return names.parse(word); });
  }

  /// Requires a table, and refuses a key that is not among `known`, suggesting the nearest.
  void allow_keys(const std::vector<std::string_view>& known) const;
  [[nodiscard]] std::optional<Value> find(std::string_view key) const;
  /// Refuses a missing key; `example` shows how to write it.
  [[nodiscard]] Value require(std::string_view key, std::string_view example) const;

  /// The table under a key. A missing one is empty, so that its keys take their defaults.
  [[nodiscard]] Value section(std::string_view key) const;

  /// Checks those of the keys that the table has against their types, and gives the others their defaults.
  [[nodiscard]] Settings settings(const KeyList& keys) const;
  /// Likewise, for a table that may have no other keys.
  [[nodiscard]] Settings read(const KeyList& keys) const;

 private:
  [[nodiscard]] std::optional<Setting> setting(const KeyType& type) const;
  [[nodiscard]] Value child(const toml::node& node, std::string_view key) const;

  const toml::node* node_;
  std::string place_of_absent_;
  std::string key_;
  const std::filesystem::path* directory_;
};

/// Refuses keys of the job format that do not apply.
inline void refuse_keys(const Value& table, const std::vector<std::string_view>& keys, std::string_view reason) {
  for (const std::string_view key : keys) {
    if (const std::optional<Value> value = table.find(key)) value->refuse("{}; remove the key", reason);
  }
}

template <class Enum, std::size_t Count>
std::vector<Enum> distinct_choices(const Value& value, const Names<Enum, Count>& names) {
  std::vector<Enum> chosen;
  for (const Value& entry : value.list()) {
    const Enum choice = entry.choice(names);
    if (std::ranges::find(chosen, choice) != chosen.end()) entry.refuse("{} is listed twice", names[choice]);
    chosen.push_back(choice);
  }
  return chosen;
}

}  // namespace anisofwi
