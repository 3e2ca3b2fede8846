#include "earth/plausibility.hpp"

#include <algorithm>

#include "core/error.hpp"

namespace anisofwi {
namespace {

struct Limits {
  double above;
  double at_most;
  std::string_view remedy;
};

Limits limits_of(Property property) {
  constexpr std::string_view layout = "check its unit, and the file's type and byte_order";
  if (property == Property::vs) return {0.0, 15000.0, "it must be 0 (a fluid) or a velocity in m/s"};
  if (is_velocity(property)) return {1.0, 20000.0, layout};
  if (property == Property::rho) return {0.1, 25000.0, layout};
  if (is_angle(property)) return {-360.001, 360.0, "it is an angle in degrees"};
  return {-0.5, 3.0, "it is a fraction above -0.5, not a percentage"};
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
  if (!is_anisotropy(property) && !is_angle(property) && largest > 0.01 && largest < 20.0) {
    const std::string_view unit = is_velocity(property) ? "km/s" : "g/cm3";
    refuse(
        "{} is at most {:.4g}, which looks like {}; give it in {} (unit = \"{}\", or scale = 1000, in its table "
        "converts it)",
        name, largest, unit, is_velocity(property) ? "m/s" : "kg/m3", unit);
  }

  const Limits limits = limits_of(property);
  const auto unphysical = std::ranges::find_if(field, [&](double value) {
    const bool fluid = property == Property::vs && value == 0.0;
    return !fluid && (value <= limits.above || value > limits.at_most);
  });
  if (unphysical != field.end()) {
    refuse("{} is {:.6g} at {}, which is not physical: it must be above {:g} and at most {:g}; {}", name, *unphysical,
           place(unphysical), limits.above, limits.at_most, limits.remedy);
  }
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

void check_elastic(const Model& model) {
  for (std::size_t i = 0; i < model.nodes.size(); ++i) {
    const Thomsen<double>& node = model.nodes[i];
    const std::string_view defect = elastic_defect(node);
    if (defect.empty()) continue;
    refuse("at {}, {} (vp = {:.6g} m/s, vs = {:.6g} m/s, epsilon = {:.4g}, delta = {:.4g}); {}",
           model.grid.describe(model.grid.position(i)), defect, node.vp, node.vs, node.epsilon, node.delta,
           node.vs < 0.7 * node.vp && node.delta > node.epsilon ? "lower delta or raise epsilon there"
                                                                : "lower vs there, or check epsilon and delta");
  }
}

void mend_fluid_rounding(Model& model) {
  for (Thomsen<double>& node : model.nodes) {
    if (node.vs == 0.0 && node.delta > node.epsilon && node.delta < node.epsilon + 1e-5) node.delta = node.epsilon;
  }
}

}  // namespace anisofwi
