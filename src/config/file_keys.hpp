#pragma once

// The keys that describe a user's file: under [data], in a field's table, and after --set for info, convert and plot.

#include <string>
#include <string_view>
#include <vector>

#include "config/data_spec.hpp"
#include "earth/property.hpp"

namespace anisofwi {

class Value;

DataSpec parse_data(const Value& table);

/// The keys of a field's table that describe its file.
inline const std::vector<std::string_view> layout_keys = {"nx", "ny", "nz",    "dx",     "dy",   "dz",         "x0",
                                                          "y0", "z0", "order", "format", "type", "byte_order", "skip"};

/// Reads `layout_keys`.
ArrayLayout parse_array_layout(const Value& table);

/// The factor that the table's `unit` stands for, if it has one.
std::optional<double> parse_unit_key(const Value& table, Property property);

/// From assignments such as "nx=737".
FileKeys parse_file_keys(const std::vector<std::string>& assignments);

}  // namespace anisofwi
