#include "io/formats/units.hpp"

#include <algorithm>
#include <array>

#include "io/formats/traces.hpp"

namespace anisofwi {
namespace {

constexpr std::array<Unit, 12> known_units = {{{"m/s", 1.0, "m/s"},
                                               {"km/s", 1000.0, "m/s"},
                                               {"ft/s", metres_per_foot, "m/s"},
                                               {"kft/s", 1000.0 * metres_per_foot, "m/s"},
                                               {"kg/m3", 1.0, "kg/m³"},
                                               {"g/cm3", 1000.0, "kg/m³"},
                                               {"g/cc", 1000.0, "kg/m³"},
                                               {"%", 0.01, ""},
                                               {"degrees", 1.0, "degrees"},
                                               {"deg", 1.0, "degrees"},
                                               {"radians", 180.0 / pi, "degrees"},
                                               {"rad", 180.0 / pi, "degrees"}}};

}  // namespace

std::optional<Unit> find_unit(std::string_view name) {
  std::string plain = lower_case(trim(name));
  std::erase(plain, '^');
  constexpr std::string_view cubed = "³";
  if (plain.ends_with(cubed)) plain.replace(plain.size() - cubed.size(), cubed.size(), "3");
  for (const Unit& unit : known_units) {
    if (unit.name == plain) return unit;
  }
  return std::nullopt;
}

Unit parse_unit(std::string_view name, std::optional<Property> property) {
  const auto suits = [&](const Unit& unit) { return !property || unit.own == unit_of(*property); };
  if (const std::optional<Unit> unit = find_unit(name); unit && suits(*unit)) return *unit;
  std::vector<std::string_view> choices;
  for (const Unit& unit : known_units) {
    if (suits(unit)) choices.push_back(unit.name);
  }
  refuse("{} is no unit of {}; the choices are {}", in_quotes(name), property ? property_names[*property] : "a field",
         join(choices));
}

std::optional<Property> property_in_name(std::string_view name) {
  std::string text = lower_case(name);
  std::ranges::replace_if(text, [](char letter) { return letter < 'a' || letter > 'z'; }, ' ');
  std::optional<Property> found;
  for (const std::string_view word : split(text, ' ')) {
    if (const std::optional<Property> property = property_names.find(word)) return property;
    if (word == "density" || word == "den") return Property::rho;
    if (word == "eps") return Property::epsilon;
    if (word == "velocity" || word == "vel") found = Property::vp;
  }
  return found;
}

}  // namespace anisofwi
