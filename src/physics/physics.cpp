#include "physics/physics.hpp"

#include <algorithm>
#include <cmath>

namespace anisofwi {

bool Physics::has(Property property) const {
  const auto stores = [&](Property field) { return std::ranges::count(fields, field, &FieldUse::property) > 0; };
  return stores(property) || (is_p_wave(property) && stores(Property::epsilon));
}

bool Physics::records(const std::vector<Component>& wanted) const {
  return std::ranges::all_of(wanted, [&](Component one) { return std::ranges::count(components, one) > 0; });
}

std::vector<Property> Physics::members(Parameterization parameterization) const {
  std::vector<Property> invertible;
  for (const FieldUse& field : fields) {
    if (!is_angle(field.property)) invertible.push_back(field.property);
  }
  return members_of(parameterization, invertible);
}

Registry<Physics>& physics_registry() {
  static Registry<Physics> registry("physics");
  return registry;
}

std::array<double, 2> ripples_at(const Point& at) {
  return {std::sin(0.021 * at.x + 0.017 * at.y + 0.034 * at.z), std::cos(0.043 * at.x - 0.023 * at.y - 0.027 * at.z)};
}

}  // namespace anisofwi
