#pragma once

// What the names and units that files give to axes mean.

#include <optional>
#include <string>
#include <string_view>

namespace anisofwi {

/// 'x', 'y' or 'z' in space; 'u' for a vertical axis that counts upward; 't' for time; 'l' for longitude or latitude;
/// or else '?'. Letter case and a unit after the name, as in "Depth (km)" and "x_m", make no difference.
char axis_meaning(std::string_view name);

/// The metres in a unit of length.
std::optional<double> metres_in(std::string_view unit);

/// The metres in the unit that a name ends with, as in "depth_km".
std::optional<double> metres_in_name(std::string_view name);

/// Gives the axes without a letter those that are left, or clears an order that makes no sense. In a section, y stands
/// for whichever of x and z is missing.
void complete_order(std::string& order, std::string_view usual);

}  // namespace anisofwi
