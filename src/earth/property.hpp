#pragma once

#include <cstdint>
#include <map>
#include <string_view>

#include "core/grid.hpp"
#include "core/names.hpp"

namespace anisofwi {

/// The fields of an earth model.
enum class Property : std::uint8_t { vp, vs, vnmo, vh, epsilon, delta, eta, rho };

inline constexpr Names<Property, 8> property_names{"field",
                                                   {"vp", "vs", "vnmo", "vh", "epsilon", "delta", "eta", "rho"}};

constexpr bool is_velocity(Property property) {
  return property == Property::vp || property == Property::vs || property == Property::vnmo || property == Property::vh;
}

constexpr bool is_anisotropy(Property property) {
  return property == Property::epsilon || property == Property::delta || property == Property::eta;
}

constexpr std::string_view unit_of(Property property) {
  if (is_velocity(property)) return "m/s";
  return property == Property::rho ? "kg/m³" : "";
}

using Fields = std::map<Property, Field>;

}  // namespace anisofwi
