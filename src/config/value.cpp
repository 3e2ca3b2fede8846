#include "config/value.hpp"

#include <cmath>
#include <cstdlib>
#include <sstream>

namespace anisofwi {
namespace {

std::string expand_variables(std::string text) {
  for (std::size_t start = text.find("${"); start != std::string::npos; start = text.find("${", start)) {
    const std::size_t end = text.find('}', start);
    if (end == std::string::npos) break;
    const std::string inside = text.substr(start + 2, end - start - 2);
    const std::size_t fallback = inside.find(":-");
    const std::string name = inside.substr(0, fallback);
    const char* value = std::getenv(name.c_str());
    const bool is_set = value != nullptr && *value != '\0';
    if (!is_set && fallback == std::string::npos) refuse("the environment variable {} is not set; set it", name);
    const std::string replacement = is_set ? value : inside.substr(fallback + 2);
    text.replace(start, end + 1 - start, replacement);
    start += replacement.size();
  }
  return text;
}

}  // namespace

Value::Value(const toml::node& node, std::string key, const std::filesystem::path& directory)
    : node_(&node), key_(std::move(key)), directory_(&directory) {}

Value Value::child(const toml::node& node, std::string_view key) const {
  const bool dotted = !key_.empty() && !key.starts_with('[');
  return {node, key_ + (dotted ? "." : "") + std::string(key), *directory_};
}

std::string Value::place() const {
  if (!place_of_absent_.empty()) return place_of_absent_;
  const toml::source_region& source = node_->source();
  if (!source.path || *source.path == override_source) return fmt::format("{} {}", override_source, key_);
  return key_.empty() ? *source.path : fmt::format("{}:{}: {}", *source.path, source.begin.line, key_);
}

void Value::must_be(std::string_view what) const {
  std::ostringstream shown;
  if (is_text()) {
    shown << "the text " << in_quotes(node_->value_or(std::string()));
  } else if (is_table() || is_list()) {
    shown << (is_table() ? "a table" : fmt::format("a list of {}", node_->as_array()->size()));
  } else if (node_->is_floating_point()) {
    shown << fmt::format("{}", node_->value_or(0.0));
  } else {
    node_->visit([&](const auto& value) { shown << value; });
  }
  refuse("must be {}, but is {}", what, shown.str());
}

double Value::number() const {
  const std::optional<double> value = is_number() ? node_->value<double>() : std::nullopt;
  if (!value || !std::isfinite(*value)) must_be("a finite number");
  return *value;
}

std::optional<Setting> Value::setting(const KeyType& type) const {
  if (is_number()) return number();
  for (const std::string_view word : type.words) {
    if (is_word(word)) return std::string(word);
  }
  if (is_text()) return text();
  return node_->is_boolean() ? std::optional<Setting>(node_->value_or(false)) : std::nullopt;
}

void Value::check(const KeyType& type) const {
  const std::optional<Setting> given = setting(type);
  if (!given || !at_place(place(), [&] { return type.accepts(*given); })) must_be(type.description);
}

double Value::number(const KeyType& type) const {
  check(type);
  return number();
}

std::string Value::text() const {
  if (!is_text()) must_be("text in quotes");
  return node_->value_or(std::string());
}

std::filesystem::path Value::path() const {
  const std::string written = text();
  if (written.empty() || written.find('\0') != std::string::npos) must_be("the path of a file");
  return *directory_ / at_place(place(), [&] { return expand_variables(written); });
}

std::vector<Value> Value::list() const {
  if (!is_list()) return {*this};
  std::vector<Value> entries;
  for (const toml::node& entry : *node_->as_array())
    entries.push_back(child(entry, fmt::format("[{}]", entries.size())));
  if (entries.empty()) refuse("the list is empty; give at least one entry, or leave the key out");
  return entries;
}

void Value::allow_keys(const std::vector<std::string_view>& known) const {
  if (!is_table()) must_be("a table with keys from " + join(known));
  for (const auto& [key, value] : *node_->as_table()) {
    if (std::ranges::find(known, key.str()) != known.end()) continue;
    child(value, printable(key.str()))
        .refuse("unknown key; did you mean '{}'? The keys here are {}", nearest_word(key.str(), known), join(known));
  }
}

std::optional<Value> Value::find(std::string_view key) const {
  const toml::node* found = is_table() ? node_->as_table()->get(key) : nullptr;
  return found != nullptr ? std::optional(child(*found, key)) : std::nullopt;
}

Value Value::require(std::string_view key, std::string_view example) const {
  const std::optional<Value> found = find(key);
  if (!found) refuse("'{}' is missing; add it, as in {}", key, example);
  return *found;
}

Value Value::section(std::string_view key) const {
  static const toml::table empty;
  Value absent = child(empty, key);
  absent.place_of_absent_ = place();
  return find(key).value_or(absent);
}

Settings Value::settings(const KeyList& keys) const {
  Settings result(keys);
  for (const Key& key : keys) {
    const std::optional<Value> value = find(key.name);
    if (!value || !key.type.accepts) continue;
    value->check(key.type);
    result.set(key.name, value->setting(key.type).value());
  }
  return result;
}

Settings Value::read(const KeyList& keys) const {
  allow_keys(names_of(keys));
  return settings(keys);
}

}  // namespace anisofwi
