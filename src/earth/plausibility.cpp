#include "earth/plausibility.hpp"

#include <algorithm>
#include <array>

#include "core/error.hpp"

namespace anisofwi {
namespace {

std::string_view likely_remedy(Property property) {
  if (property == Property::vs) return "it must be 0 (a fluid) or a velocity in m/s";
  if (is_anisotropy(property)) return "it is a fraction above -0.5, not a percentage";
  return is_angle(property) ? "it is an angle in degrees" : "check its unit, and the file's type and byte_order";
}

}  // namespace

void check_field(const Grid& grid, Property property, const Field& field) {
  const std::string_view name = property_names[property];
  const auto place = [&](auto found) { return grid.describe(grid.position(found - field.begin())); };

  const auto not_finite = std::ranges::find_if(field, [](double value) { return !std::isfinite(value); });
  if (not_finite != field.end()) {
    refuse("{} is {} at {}; every value must be finite", name, std::isnan(*not_finite) ? "NaN" : "infinite",
           place(not_finite));
  }

  const double largest = *std::ranges::max_element(field);
  if ((is_velocity(property) || property == Property::rho) && largest > 0.01 && largest < 20.0) {
    const std::string_view unit = is_velocity(property) ? "km/s" : "g/cm3";
    refuse(
        "{} is at most {:.4g}, which looks like {}; give it in {} (unit = \"{}\", or scale = 1000, in its table "
        "converts it)",
        name, largest, unit, is_velocity(property) ? "m/s" : "kg/m3", unit);
  }

  const PropertyDeclaration& limits = declaration_of(property);
  const auto unphysical = std::ranges::find_if(field, [&](double value) {
    const bool fluid = property == Property::vs && value == 0.0;
    return !fluid && (value <= limits.above || value > limits.at_most);
  });
  if (unphysical != field.end()) {
    refuse("{} is {:.6g} at {}, which is not physical: it must be above {:g} and at most {:g}; {}", name, *unphysical,
           place(unphysical), limits.above, limits.at_most, likely_remedy(property));
  }
}

std::string likely_null(const Grid& grid, Property property, const Field& field) {
  if (!is_velocity(property) && property != Property::rho) return "";
  constexpr std::array nulls = {0.0, 99.0, 999.0, 999.25, 9999.0, 9999.25};
  const std::size_t column = grid.z.count;
  const std::size_t section = product(grid.y.count, grid.z.count);
  for (std::size_t i = 0; i < field.size(); ++i) {
    if (std::ranges::find(nulls, field[i]) == nulls.end()) continue;
    // Water, and a layer that happens to have such a value, have neighbours like themselves.
    const auto is_like = [&](std::size_t other) { return std::abs(field[other] - field[i]) <= 0.2 * field[i]; };
    if ((i % column > 0 && is_like(i - 1)) || ((i + 1) % column > 0 && is_like(i + 1)) ||
        (i >= section && is_like(i - section)) || (i + section < field.size() && is_like(i + section)))
      continue;
    return fmt::format("{} is {:g} at {}, unlike the nodes around it; if that marks a missing value, fill it in",
                       property_names[property], field[i], grid.describe(grid.position(i)));
  }
  return "";
}

std::string likely_feet(Property property, const Field& field) {
  constexpr double water_in_feet_per_second = 4700.0;
  constexpr double fastest_crust = 8500.0;
  const auto [low, high] = std::ranges::minmax(field);
  return is_velocity(property) && low > water_in_feet_per_second && high > fastest_crust
             ? "its velocities look like ft/s"
             : "";
}

std::string_view elastic_defect(const Thomsen<double>& node) {
  if (!(node.vs < node.vp)) return "vs is not below vp";
  if (!(node.vs < value_of(Property::vnmo, node))) return "vs is not below vnmo";
  const Stiffness<double> c = stiffness_of(node);
  if (!(square(c.c13) <= c.c11 * c.c33 * (1.0 + 1e-12))) {
    return node.vs == 0.0 ? "delta exceeds epsilon in a fluid, so the stiffnesses are not positive definite"
                          : "the stiffnesses are not positive definite (c13^2 > c11 c33)";
  }
  return {};
}

void settle_stiffness(Model& model) {
  if (!model.has(Property::vs)) return;
  const NodeReader node_at(model.stored);
  for (std::size_t i = 0; i < model.grid.size(); ++i) {
    Thomsen<double> node = node_at(i);
    if (node.vs == 0.0 && node.delta > node.epsilon && node.delta < node.epsilon + 1e-5)
      model.stored.at(Property::delta)[i] = node.delta = node.epsilon;
    const std::string_view defect = elastic_defect(node);
    if (defect.empty()) continue;
    refuse("at {}, {} (vp = {:.6g} m/s, vs = {:.6g} m/s, epsilon = {:.4g}, delta = {:.4g}); {}",
           model.grid.describe(model.grid.position(i)), defect, node.vp, node.vs, node.epsilon, node.delta,
           node.vs < 0.7 * node.vp && node.delta > node.epsilon ? "lower delta or raise epsilon there"
                                                                : "lower vs there, or check epsilon and delta");
  }
}

}  // namespace anisofwi
