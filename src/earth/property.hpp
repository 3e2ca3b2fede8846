#pragma once

#include <cstdint>
#include <map>
#include <string_view>

#include "core/grid.hpp"
#include "core/names.hpp"

namespace anisofwi {

/// The fields of an earth model.
enum class Property : std::uint8_t { vp, vs, vnmo, vh, epsilon, delta, eta, rho, tilt, azimuth };

inline constexpr Names<Property, 10> property_names{
    "field", {"vp", "vs", "vnmo", "vh", "epsilon", "delta", "eta", "rho", "tilt", "azimuth"}};

/// Those that describe the medium along its own axes, which an inversion can change.
inline constexpr std::array medium_properties = {Property::vp,      Property::vs,    Property::vnmo, Property::vh,
                                                 Property::epsilon, Property::delta, Property::eta,  Property::rho};

constexpr bool is_angle(Property property) {
  return property == Property::tilt || property == Property::azimuth;
}

constexpr bool is_elastic_only(Property property) {
  return property == Property::vs || property == Property::rho;
}

constexpr bool is_velocity(Property property) {
  return property == Property::vp || property == Property::vs || property == Property::vnmo || property == Property::vh;
}

constexpr bool is_anisotropy(Property property) {
  return property == Property::epsilon || property == Property::delta || property == Property::eta;
}

constexpr std::string_view unit_of(Property property) {
  if (is_velocity(property)) return "m/s";
  if (is_angle(property)) return "degrees";
  return property == Property::rho ? "kg/m³" : "";
}

using Fields = std::map<Property, Field>;

}  // namespace anisofwi
