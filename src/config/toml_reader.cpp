#include "config/toml_reader.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <span>
#include <sstream>
#include <utility>

#include "core/text.hpp"

namespace anisofwi {
namespace {

constexpr std::string_view override_source = "--set";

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

/// A table whose one entry, "value", is the value of an override.
toml::table parse_override_value(std::string_view text) {
  try {
    toml::table parsed = toml::parse("value = " + std::string(text), override_source);
    if (parsed.size() == 1) return parsed;
  } catch (const toml::parse_error& error) {
    if (text.starts_with('[') || text.starts_with('{') || text.starts_with('"')) {
      refuse("the value is not valid TOML: {}; text inside a list or table needs quotes", error.description());
    }
  }
  return toml::table{{"value", std::string(text)}};
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the key is long, which is limited.
void assign(toml::node& node, std::span<const std::string_view> keys, std::string_view text) {
  const std::string_view key = keys.front();
  if (toml::array* list = node.as_array(); list != nullptr && list->is_array_of_tables()) {
    const std::optional<double> index = parse_number(key);
    if (!index) {
      for (toml::node& entry : *list) assign(entry, keys, text);
      return;
    }
    if (!(*index >= 0 && *index < static_cast<double>(list->size())) || *index != std::floor(*index) ||
        keys.size() < 2) {
      refuse("give an entry from 0 to {} and a key in it, as in stage.0.iterations", list->size() - 1);
    }
    assign((*list)[static_cast<std::size_t>(*index)], keys.subspan(1), text);
    return;
  }

  toml::table* table = node.as_table();
  if (table == nullptr) refuse("what comes before {} is not a table; set that key as a whole", in_quotes(key));
  if (keys.size() == 1) {
    toml::table holder = parse_override_value(text);
    holder.get("value")->visit([&](auto& value) { table->insert_or_assign(key, std::move(value)); });
    return;
  }
  if (!table->contains(key) && key == "stage") table->insert(key, toml::array{toml::table{}});
  assign(table->emplace<toml::table>(key).first->second, keys.subspan(1), text);
}

void apply_override(toml::table& root, const std::string& assignment) {
  constexpr std::size_t deepest_key = 8;
  const std::size_t equals = assignment.find('=');
  std::string key(trim(std::string_view(assignment).substr(0, equals)));
  std::ranges::replace(key, '[', '.');
  std::erase(key, ']');
  const std::vector<std::string_view> keys = split(key, '.');
  if (equals == std::string::npos || keys.size() > deepest_key || std::ranges::find(keys, "") != keys.end()) {
    refuse("write key=value, as in stage.0.iterations=5");
  }
  assign(root, keys, trim(std::string_view(assignment).substr(equals + 1)));
}

}  // namespace

toml::table parse_toml(const std::string& name, const std::string& text, const std::vector<std::string>& overrides) {
  // The parser limits nested values but not dotted keys, on which it recurses.
  constexpr std::ptrdiff_t most_dots_before_a_value = 256;
  const std::vector<std::string_view> lines = split(text, '\n');
  for (std::size_t line = 0; line < lines.size(); ++line) {
    for (const std::string_view part : split(lines[line], ',')) {
      if (std::ranges::count(part, '.') > most_dots_before_a_value)
        refuse("{}:{}: a key is nested too deeply", name, line + 1);
    }
  }

  toml::table root;
  try {
    root = toml::parse(text, name);
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    const std::string_view shown = line >= 1 && line <= lines.size() ? trim(lines[line - 1]) : "";
    refuse(
        "{}:{}: {} is not valid TOML: {}. Write numbers with a decimal point, text in straight quotes, and paths with "
        "/",
        name, line, in_quotes(shown), error.description());
  }
  for (const std::string& assignment : overrides) {
    at_place(fmt::format("{} {}", override_source, in_quotes(assignment)), [&] { apply_override(root, assignment); });
  }
  return root;
}

Value::Value(const toml::node& node, std::string key, const std::filesystem::path& directory)
    : node_(&node), key_(std::move(key)), directory_(&directory) {}

Value Value::child(const toml::node& node, std::string_view key) const {
  const bool dotted = !key_.empty() && !key.starts_with('[');
  return {node, key_ + (dotted ? "." : "") + std::string(key), *directory_};
}

std::string Value::place() const {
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

double Value::positive() const {
  if (number() <= 0.0) must_be("a positive number");
  return number();
}

double Value::not_negative() const {
  if (number() < 0.0) must_be("zero or more");
  return number();
}

int Value::whole(int least, int most) const {
  if (!is_number() || !(number() >= least && number() <= most) || number() != std::floor(number())) {
    must_be(fmt::format("a whole number from {} to {}", least, most));
  }
  return static_cast<int>(number());
}

bool Value::flag() const {
  if (!node_->is_boolean()) must_be("true or false");
  return node_->value_or(false);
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

}  // namespace anisofwi
