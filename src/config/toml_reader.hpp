#pragma once

#include <toml++/toml.h>

#include <map>
#include <string>
#include <vector>

namespace anisofwi {

/// The source that toml++ remembers for the value of an override.
inline constexpr std::string_view override_source = "--set";

/// Parses TOML, then applies each "key=value". A key is dotted; `stage.1.key` or `stage[1].key` means the second
/// stage, and `stage.key` every stage. A value that is not TOML is taken as text.
toml::table parse_toml(const std::string& name, const std::string& text, const std::vector<std::string>& overrides);

/// Every value of a document, by its dotted key, whatever its layout and spelling in the file.
std::map<std::string, std::string> flatten_keys(const toml::table& document);

}  // namespace anisofwi
