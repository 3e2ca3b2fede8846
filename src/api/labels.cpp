#include "anisofwi/labels.hpp"

#include "io/formats/axis_names.hpp"
#include "io/formats/units.hpp"

namespace anisofwi {

std::optional<UnitMeaning> meaning_of_unit(const std::string& label) {
  if (trim(label) == "-") return UnitMeaning{};
  const std::optional<Unit> unit = find_unit(label);
  if (!unit) return std::nullopt;
  // Pint and Astropy read these spellings.
  if (unit->own == unit_of(Property::rho)) return UnitMeaning{unit->factor, "kg/m**3"};
  if (unit->own == unit_of(Property::tilt)) return UnitMeaning{unit->factor, "deg"};
  return UnitMeaning{unit->factor, std::string(unit->own)};
}

std::string meaning_of_axis(const std::string& label) {
  switch (const char letter = axis_meaning(label)) {
    case 'x':
    case 'y':
    case 'z':
      return {letter};
    case 'u':
      return "elevation";
    case 't':
      return "time";
    default:
      return {};
  }
}

}  // namespace anisofwi
