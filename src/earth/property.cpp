#include "earth/property.hpp"

namespace anisofwi {

std::vector<PropertyDeclaration> shared_properties() {
  using enum Quantity;
  return {{"vp", velocity, "m/s", 1.0, 20000.0, "The speed of P waves along the axis of symmetry."},
          {"vs", velocity, "m/s", 0.0, 15000.0, "The speed of S waves along it; 0 is water."},
          {"vnmo", velocity, "m/s", 1.0, 20000.0, "vp·√(1 + 2δ)."},
          {"vh", velocity, "m/s", 1.0, 20000.0, "vp·√(1 + 2ε)."},
          {"epsilon", anisotropy, "", -0.5, 3.0, "Thomsen's ε."},
          {"delta", anisotropy, "", -0.5, 3.0, "Thomsen's δ."},
          {"eta", anisotropy, "", -0.5, 3.0, "η = (ε − δ)/(1 + 2δ)."},
          {"rho", magnitude, "kg/m³", 0.1, 25000.0, "Density."},
          {"tilt", angle, "degrees", -360.001, 360.0, "The angle of the axis of symmetry from the vertical."},
          {"azimuth", angle, "degrees", -360.001, 360.0, "The direction of the tilt, from x toward y."}};
}

Names<Property> names_of(const std::vector<PropertyDeclaration>& declarations) {
  Names<Property> names{"field", {}};
  for (const PropertyDeclaration& declaration : declarations) names.words.push_back(declaration.name);
  return names;
}

Property declare_property(const PropertyDeclaration& declaration) {
  if (property_names.find(declaration.name)) fail("the field {} is declared twice", declaration.name);
  property_declarations.push_back(declaration);
  property_names = names_of(property_declarations);
  return property_names.values().back();
}

}  // namespace anisofwi
