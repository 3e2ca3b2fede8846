#pragma once

#include <cstdint>
#include <map>
#include <string_view>
#include <vector>

#include "core/grid.hpp"
#include "core/names.hpp"

namespace anisofwi {

/// Names a field of an earth model. These are shared among physics, and `declare_property` makes further values.
enum class Property : std::uint8_t { vp, vs, vnmo, vh, epsilon, delta, eta, rho, tilt, azimuth };

/// How an inversion treats a field. A magnitude is positive and changes by factors, as density does. Angles stay fixed.
enum class Quantity : std::uint8_t { velocity, anisotropy, magnitude, angle };

struct PropertyDeclaration {
  std::string_view name;
  Quantity quantity;
  std::string_view unit;
  double above;  ///< The values that an earth can have.
  double at_most;
  std::string_view help;
};

std::vector<PropertyDeclaration> shared_properties();
Names<Property> names_of(const std::vector<PropertyDeclaration>& declarations);
inline std::vector<PropertyDeclaration> property_declarations = shared_properties();
inline Names<Property> property_names = names_of(property_declarations);

/// Adds a field that jobs and files can name. Call it while the program starts, to initialise a constant.
Property declare_property(const PropertyDeclaration& declaration);

inline const PropertyDeclaration& declaration_of(Property property) {
  return property_declarations[static_cast<std::size_t>(property)];
}
inline bool is_angle(Property property) {
  return declaration_of(property).quantity == Quantity::angle;
}
inline bool is_velocity(Property property) {
  return declaration_of(property).quantity == Quantity::velocity;
}
inline bool is_anisotropy(Property property) {
  return declaration_of(property).quantity == Quantity::anisotropy;
}
inline std::string_view unit_of(Property property) {
  return declaration_of(property).unit;
}

/// Whether it follows from a node's vp, vs, epsilon, delta and rho.
constexpr bool is_thomsen(Property property) {
  return property <= Property::rho;
}

/// Whether it is one of the six fields of which any independent three fix the speeds of P waves.
constexpr bool is_p_wave(Property property) {
  return property < Property::rho && property != Property::vs;
}

/// Models and gradients are such sets.
using Fields = std::map<Property, Field>;

}  // namespace anisofwi
