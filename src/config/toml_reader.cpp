#include "config/value.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "core/error.hpp"
#include "core/text.hpp"

namespace anisofwi {
namespace {

/// Every key of a job is declared in small letters. A value that is moved keeps its place in the file.
// NOLINTNEXTLINE(misc-no-recursion): as deep as the document, which is limited.
void lower_keys(toml::node& node) {
  if (toml::array* list = node.as_array()) {
    for (toml::node& entry : *list) lower_keys(entry);
  }
  toml::table* table = node.as_table();
  if (table == nullptr) return;
  std::vector<std::string> with_capitals;
  for (auto&& [key, value] : *table) {
    lower_keys(value);
    if (key.str() != lower_case(key.str())) with_capitals.emplace_back(key.str());
  }
  for (const std::string& key : with_capitals) {
    const std::string lower = lower_case(key);
    toml::node& entry = *table->get(key);
    if (table->contains(lower)) {
      const toml::source_region& source = entry.source();
      refuse("{}:{}: {} and {} are the same key; keep one", source.path ? *source.path : "", source.begin.line,
             in_quotes(key), in_quotes(lower));
    }
    entry.visit([&](auto& value) { table->insert(lower, std::move(value)); });
    table->erase(key);
  }
}

/// A table whose one entry, "value", is the value of an override.
toml::table parse_override_value(std::string_view text) {
  const bool is_flag = same_name(text, "true") || same_name(text, "false");
  try {
    toml::table parsed = toml::parse("value = " + (is_flag ? lower_case(text) : std::string(text)), override_source);
    lower_keys(parsed);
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
  std::string key = lower_case(trim(std::string_view(assignment).substr(0, equals)));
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
  lower_keys(root);
  for (const std::string& assignment : overrides) {
    at_place(fmt::format("{} {}", override_source, in_quotes(assignment)), [&] { apply_override(root, assignment); });
  }
  return root;
}

std::map<std::string, std::string> flatten_keys(const toml::table& document) {
  std::map<std::string, std::string> keys;
  std::vector<std::pair<std::string, const toml::node*>> open = {{"", &document}};
  while (!open.empty()) {
    const auto [key, node] = std::move(open.back());
    open.pop_back();
    if (const toml::table* table = node->as_table()) {
      for (const auto& [name, value] : *table)
        open.emplace_back(key + (key.empty() ? "" : ".") + std::string(name.str()), &value);
    } else if (const toml::array* list = node->as_array()) {
      for (std::size_t i = 0; i < list->size(); ++i) open.emplace_back(fmt::format("{}[{}]", key, i), list->get(i));
    } else if (node->is_string()) {
      std::string text = node->value_or(std::string());
      std::ranges::replace(text, '\n', ' ');
      keys[key] = '"' + text + '"';
    } else {
      keys[key] = node->is_boolean() ? fmt::to_string(node->value_or(false)) : fmt::to_string(node->value_or(0.0));
    }
  }
  return keys;
}

}  // namespace anisofwi
