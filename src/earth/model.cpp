#include "earth/model.hpp"

#include <algorithm>

#include "core/field_filters.hpp"
#include "earth/parameterization.hpp"
#include "earth/water.hpp"

namespace anisofwi {

bool Model::has(Property property) const {
  if (is_angle(property)) return !(property == Property::tilt ? tilt : azimuth).empty();
  return !acoustic || !is_elastic_only(property);
}

Field Model::field(Property property) const {
  if (is_angle(property) && has(property)) return property == Property::tilt ? tilt : azimuth;
  Field result(nodes.size());
  std::ranges::transform(nodes, result.begin(), [property](const auto& node) { return value_of(property, node); });
  return result;
}

Fields Model::fields() const {
  Fields result;
  for (const Property property : property_names.values()) {
    if (has(property)) result[property] = field(property);
  }
  return result;
}

double mean_wavelength(const Model& model, double frequency) {
  double sum = 0.0;
  for (const Thomsen<double>& node : model.nodes) sum += node.vp;
  return sum / count_of(model.nodes) / frequency;
}

double gardner_density(const Thomsen<double>& node) {
  return node.vs == 0.0 ? 1000.0 : 310.0 * std::pow(node.vp, 0.25);
}

Model smoothed(Model model, double sigma) {
  Field rock = model.field(Property::vs);
  if (model.acoustic)
    std::ranges::transform(water_column(model), rock.begin(), [](bool water) { return water ? 0.0 : 1.0; });
  if (std::ranges::all_of(rock, [](double vs) { return vs == 0.0; })) std::ranges::fill(rock, 1.0);

  const Members members = members_of(Parameterization::velocities);
  std::vector<Field> smooth_members;
  for (const Property member : members) {
    smooth_members.push_back(smooth_within(model.grid, model.field(member), sigma, rock));
  }
  for (std::size_t i = 0; i < model.nodes.size(); ++i) {
    if (rock[i] == 0.0) continue;
    MemberValues<double> values{};
    for (std::size_t m = 0; m < members.size(); ++m) values[m] = smooth_members[m][i];
    model.nodes[i] = to_thomsen(Parameterization::velocities, values);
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
    for (std::size_t i = 0; i < truth.nodes.size(); ++i) {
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

}  // namespace anisofwi
