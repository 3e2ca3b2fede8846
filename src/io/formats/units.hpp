#pragma once

#include <optional>
#include <string_view>

#include "earth/property.hpp"

namespace anisofwi {

/// A unit in which files hold values.
struct Unit {
  std::string_view name;
  double factor;  ///< To the program's own unit.
  std::string_view own;
};

/// A unit of a field, a length ("m"), a time ("s") or a slowness ("s/m"), as people, LAS and NetCDF spell it: "km/s",
/// "km s-1", "kilometres per second", "G/C3", "US/F". "1" is that of a pure number. Empty for a unit that is not known.
std::optional<Unit> find_unit(std::string_view name);

/// As `find_unit`, but refuses an unknown unit, and one that does not measure `property`.
Unit parse_unit(std::string_view name, std::optional<Property> property);

/// The field that a word of a file's name stands for, as in "marmousi_vs.sgy".
std::optional<Property> property_in_name(std::string_view name);

}  // namespace anisofwi
