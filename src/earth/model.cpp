#include "earth/model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/field_filters.hpp"
#include "earth/parameterization.hpp"

namespace anisofwi {

NodeReader::NodeReader(const Fields& fields) {
  using enum Property;
  const auto data = [&](Property property) { return fields.contains(property) ? fields.at(property).data() : nullptr; };
  fields_ = {fields.at(vp).data(), data(vs), data(epsilon), data(delta), data(rho)};
}

void set_node(Fields& fields, std::size_t node, const Thomsen<double>& values) {
  for (auto& [property, field] : fields) {
    if (is_thomsen(property)) field[node] = value_of(property, values);
  }
}

bool Model::has(Property property) const {
  return stored.contains(property) || (is_p_wave(property) && stored.contains(Property::epsilon));
}

double Model::value(Property property, std::size_t node) const {
  if (stored.contains(property)) return stored.at(property)[node];
  return is_thomsen(property) ? value_of(property, this->node(node)) : 0.0;
}

Field Model::field(Property property) const {
  if (stored.contains(property)) return stored.at(property);
  Field result(grid.size());
  if (!is_thomsen(property)) return result;
  std::ranges::transform(nodes(), result.begin(), [property](const auto& node) { return value_of(property, node); });
  return result;
}

Fields Model::fields() const {
  Fields result;
  for (const Property property : property_names.values()) {
    if (has(property)) result[property] = field(property);
  }
  return result;
}

std::vector<Property> Model::invertible() const {
  std::vector<Property> result;
  for (const Property property : std::views::keys(stored)) {
    if (!is_angle(property)) result.push_back(property);
  }
  return result;
}

Model tabulate_model(const Grid& grid, const std::vector<Property>& others,
                     const std::function<Thomsen<double>(const Point&)>& formula) {
  const Field zeros(grid.size());
  Model model{grid, {{Property::vp, zeros}, {Property::epsilon, zeros}, {Property::delta, zeros}}};
  for (const Property property : others) model.stored[property] = zeros;
  for (std::size_t i = 0; i < grid.size(); ++i) set_node(model.stored, i, formula(grid.position(i)));
  return model;
}

double mean_wavelength(const Model& model, double frequency) {
  const Field& vp = model.stored.at(Property::vp);
  return std::accumulate(vp.begin(), vp.end(), 0.0) / count_of(vp) / frequency;
}

// The slowest wave is S, where there is one. SV is slowest near 45 degrees where delta exceeds epsilon.
double slowest_speed(const Model& model) {
  double slowest = HUGE_VAL;
  for (const Thomsen<double> node : model.nodes()) {
    slowest = std::min({slowest, node.vp, value_of(Property::vh, node)});
    if (node.vs == 0.0) continue;
    const Stiffness<double> c = stiffness_of(node);
    slowest = std::min(slowest, std::sqrt(std::min(c.c55, std::max(DiagonalModuli(c).sv, 0.25 * c.c55)) / c.rho));
  }
  return slowest;
}

double gardner_density(const Thomsen<double>& node) {
  return node.vs == 0.0 ? 1000.0 : 310.0 * std::pow(node.vp, 0.25);
}

Model smoothed(Model model, double sigma) {
  Field rock = model.field(Property::vs);
  if (!model.has(Property::vs))
    std::ranges::transform(water_column(model), rock.begin(), [](bool water) { return water ? 0.0 : 1.0; });
  if (std::ranges::all_of(rock, [](double vs) { return vs == 0.0; })) std::ranges::fill(rock, 1.0);

  Fields members;
  for (const Property member : members_of(Parameterization::velocities, model.invertible()))
    members[member] = smooth_within(model.grid, model.field(member), sigma, rock);
  const Model smooth = with_members(model, Parameterization::velocities, members);
  for (auto& [property, field] : model.stored) {
    const Field& values = smooth.stored.at(property);
    for (std::size_t i = 0; i < field.size(); ++i) field[i] = rock[i] == 0.0 ? field[i] : values[i];
  }
  return model;
}

std::map<Property, double> relative_errors(const Model& model, const Model& truth, double depth) {
  // Anisotropy derived from float32 velocities is noise of this size where it should vanish.
  constexpr double rounding = 1e-6;
  std::map<Property, double> errors;
  for (const Property property : property_names.values()) {
    if (!model.has(property)) continue;
    const Field found = model.field(property);
    const Field wanted = truth.field(property);
    double difference = 0.0;
    double norm = 0.0;
    double largest = 0.0;
    for (std::size_t i = 0; i < truth.grid.size(); ++i) {
      if (truth.grid.position(i).z >= depth) continue;
      const double expected = wanted[i];
      difference += square(found[i] - expected);
      norm += square(expected);
      largest = std::max(largest, std::abs(expected));
    }
    if (largest > rounding) errors[property] = std::sqrt(difference / norm);
  }
  return errors;
}

std::vector<bool> water_column(const Model& model) {
  const auto is_water = [has_vs = model.has(Property::vs)](const Thomsen<double>& node) {
    if (has_vs) return node.vs == 0.0;
    return node.vp >= 1400.0 && node.vp <= 1560.0 && std::abs(node.epsilon) + std::abs(node.delta) < 1e-4;
  };
  std::vector<bool> water(model.grid.size());
  for (std::size_t i = 0; i < water.size(); ++i)
    water[i] = (i % model.grid.z.count == 0 || water[i - 1]) && is_water(model.node(i));
  return water;
}

}  // namespace anisofwi
