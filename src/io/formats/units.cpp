#include "io/formats/units.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "io/formats/traces.hpp"

namespace anisofwi {
namespace {

/// Those that messages offer.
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

/// `name` lists the spellings, with blanks between them.
constexpr std::array<Unit, 31> simple_units = {{
    {"m meter meters metre metres mtr", 1.0, "m"},
    {"km kilometer kilometers kilometre kilometres", 1e3, "m"},
    {"cm centimeter centimeters centimetre centimetres", 1e-2, "m"},
    {"mm millimeter millimeters millimetre millimetres", 1e-3, "m"},
    {"um micron microns micrometer micrometers micrometre micrometres", 1e-6, "m"},
    {"ft f feet foot", metres_per_foot, "m"},
    {"kft kilofeet kilofoot", 1e3 * metres_per_foot, "m"},
    {"ftus", 1200.0 / 3937.0, "m"},
    {"in inch inches", metres_per_foot / 12.0, "m"},
    {".1in 0.1in", metres_per_foot / 120.0, "m"},
    {"s sec secs second seconds", 1.0, "s"},
    {"ms msec msecs millisecond milliseconds", 1e-3, "s"},
    {"us usec usecs microsec microsecond microseconds", 1e-6, "s"},
    {"ns nsec nanosecond nanoseconds", 1e-9, "s"},
    {"kg k kilogram kilograms", 1.0, "kg"},
    {"g gm gr gram grams", 1e-3, "kg"},
    {"t tonne tonnes mg", 1e3, "kg"},  // Engineers give densities in Mg/m³, and nobody in mg/m³.
    {"lb lbm pound", 0.45359237, "kg"},
    {"m3 meter3 metre3", 1.0, "m3"},
    {"cm3 cc c3 ml centimeter3 centimetre3", 1e-6, "m3"},
    {"dm3 l", 1e-3, "m3"},
    {"ft3 f3 foot3", metres_per_foot* metres_per_foot* metres_per_foot, "m3"},
    {"mps", 1.0, "m/s"},
    {"kms kmps", 1e3, "m/s"},
    {"fps fts ftps", metres_per_foot, "m/s"},
    {"kgm3", 1.0, "kg/m³"},
    {"gcc gcm3", 1e3, "kg/m³"},
    {"% percent pct", 0.01, ""},
    {"1 unitless dimensionless none fraction frac dec v/v", 1.0, ""},
    {"degrees degree deg dega °", 1.0, "degrees"},
    {"radians radian rad", 180.0 / pi, "degrees"},
}};

std::string plain_spelling(std::string_view name) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 21> respellings = {{{"µ", "u"},
                                                                                          {"μ", "u"},
                                                                                          {"³", "3"},
                                                                                          {"¹", "1"},
                                                                                          {"⁻", "-"},
                                                                                          {"−", "-"},
                                                                                          {"·", " "},
                                                                                          {" ** ", ""},
                                                                                          {"**", ""},
                                                                                          {"^", ""},
                                                                                          {"{", ""},
                                                                                          {"}", ""},
                                                                                          {"*", " "},
                                                                                          {"_", " "},
                                                                                          {"international ", ""},
                                                                                          {"us survey foot", "ftus"},
                                                                                          {"us survey feet", "ftus"},
                                                                                          {" per ", "/"},
                                                                                          {"cubic m", "m"},
                                                                                          {"uspf", "us/f"},
                                                                                          {"uspm", "us/m"}}};
  std::string plain = lower_case(trim(name));
  const bool is_cubic = plain.find("cubic") != std::string::npos;
  for (const auto& [from, to] : respellings) {
    for (std::size_t at = plain.find(from); at != std::string::npos; at = plain.find(from))
      plain.replace(at, from.size(), to);
  }
  return is_cubic ? plain + "3" : plain;
}

std::optional<Unit> simple_unit(std::string_view name) {
  for (const Unit& unit : simple_units) {
    if (is_listed(trim(name), unit.name)) return Unit{split(unit.name, ' ').front(), unit.factor, unit.own};
  }
  return std::nullopt;
}

std::optional<Unit> quotient_unit(std::string_view above, std::string_view below) {
  const std::optional<Unit> a = simple_unit(above);
  const std::optional<Unit> b = a ? simple_unit(below) : std::nullopt;
  if (!a || !b) return std::nullopt;
  const double factor = a->factor / b->factor;
  if (a->own == "m" && b->own == "s") return Unit{"velocity", factor, "m/s"};
  if (a->own == "s" && b->own == "m") return Unit{"slowness", factor, "s/m"};
  if (a->own == "kg" && b->own == "m3") return Unit{"density", factor, "kg/m³"};
  return std::nullopt;
}

/// "m/s"; "m s-1", "m.s-1" and "ms-1"; and "m s", which is what a column called vp_m_s leaves.
std::optional<Unit> compound_unit(std::string plain) {
  const bool has_power = plain.ends_with("-1") || plain.ends_with("-3");
  if (has_power) plain.erase(plain.size() - 2, plain.ends_with('1') ? 2 : 1);
  std::size_t mark = plain.find('/');
  if (mark == std::string::npos) mark = plain.find_first_of(" .");
  if (mark != std::string::npos) return quotient_unit(plain.substr(0, mark), plain.substr(mark + 1));
  for (std::size_t at = 1; has_power && at < plain.size(); ++at) {
    if (const std::optional<Unit> unit = quotient_unit(plain.substr(0, at), plain.substr(at))) return unit;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Unit> find_unit(std::string_view name) {
  constexpr std::size_t longest_spelling = 40;
  if (name.empty() || trim(name).size() > longest_spelling) return std::nullopt;
  const std::string plain = plain_spelling(name);
  std::optional<Unit> unit = simple_unit(plain);
  if (!unit) unit = compound_unit(plain);
  if (!unit || unit->own == "kg" || unit->own == "m3") return std::nullopt;
  // A usual unit has its exact factor, however it is spelt.
  for (const Unit& usual : known_units) {
    if (usual.own == unit->own && std::abs(unit->factor / usual.factor - 1.0) < 1e-12) return usual;
  }
  return unit;
}

Unit parse_unit(std::string_view name, std::optional<Property> property) {
  const auto suits = [&](const Unit& unit) {
    return property ? unit.own == unit_of(*property)
                    : std::ranges::count(property_declarations, unit.own, &PropertyDeclaration::unit) > 0;
  };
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
