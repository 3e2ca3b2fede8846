#pragma once

// How the library reads the labels in files, for programs whose arrays carry such labels too.

#include <optional>
#include <string>

#pragma GCC visibility push(default)
namespace anisofwi {

struct UnitMeaning {
  double factor = 1.0;  ///< Values are multiplied by it to be in `unit`.
  std::string unit{};   ///< "m", "s", "m/s", "s/m", "kg/m**3", "deg", or empty for a pure number.
};

/// Of a unit such as "km s-1", "G/C3" or "feet". Empty if it is unknown.
std::optional<UnitMeaning> meaning_of_unit(const std::string& label);

/// Of a name such as "Easting" or "Depth (km)": "x", "y", "z", "elevation", "time", or else empty.
std::string meaning_of_axis(const std::string& label);

}  // namespace anisofwi
#pragma GCC visibility pop
