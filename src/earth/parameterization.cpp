#include "earth/parameterization.hpp"

#include <algorithm>

namespace anisofwi {

std::vector<Property> members_of(Parameterization parameterization, const std::vector<Property>& invertible) {
  const auto is_stored = [&](Property property) { return std::ranges::count(invertible, property) > 0; };
  std::vector<Property> members;
  for (const Property member : members_of(parameterization)) {
    if (is_stored(member) || (is_p_wave(member) && is_stored(Property::epsilon))) members.push_back(member);
  }
  std::ranges::remove_copy_if(invertible, std::back_inserter(members), is_thomsen);
  return members;
}

std::size_t member_index(Parameterization parameterization, Property property) {
  const Members members = members_of(parameterization);
  return static_cast<std::size_t>(std::ranges::find(members, property) - members.begin());
}

MemberValues<double> member_values(Parameterization parameterization, const Thomsen<double>& node) {
  MemberValues<double> values{};
  std::ranges::transform(members_of(parameterization), values.begin(),
                         [&](Property member) { return value_of(member, node); });
  return values;
}

Model with_members(Model model, Parameterization parameterization, const Fields& members) {
  const NodeReader node(model.stored);
  for (std::size_t i = 0; i < model.grid.size(); ++i) {
    MemberValues<double> values = member_values(parameterization, node(i));
    for (const auto& [member, field] : members)
      (is_thomsen(member) ? values.at(member_index(parameterization, member)) : model.stored.at(member)[i]) = field[i];
    set_node(model.stored, i, to_thomsen(parameterization, values));
  }
  return model;
}

Gradient zero_gradient(const Model& model) {
  Gradient gradient;
  for (const Property property : model.invertible()) gradient[property].resize(model.grid.size());
  return gradient;
}

Thomsen<Dual> perturbed(Parameterization parameterization, const Thomsen<double>& node, Property member) {
  MemberValues<Dual> values;
  std::ranges::copy(member_values(parameterization, node), values.begin());
  values.at(member_index(parameterization, member)).slope = 1.0;
  return to_thomsen(parameterization, values);
}

bool changes_eta(Parameterization parameterization, Property member) {
  constexpr Thomsen<double> rock{3000.0, 0.0, 0.2, 0.1, 0.0};
  return is_p_wave(member) &&
         std::abs(value_of(Property::eta, perturbed(parameterization, rock, member)).slope) > 1e-12;
}

double logarithmic_slope(Property field, Parameterization parameterization, Property member) {
  constexpr Thomsen<double> rock{3000.0, 1500.0, 0.2, 0.1, 2000.0};
  const auto by_logarithm = [&](Property property) {
    const double value = value_of(property, rock);
    const Normalization scale{property, value};
    return scale.slope(value) * scale.normalized(value);
  };
  return std::round(value_of(field, perturbed(parameterization, rock, member)).slope * by_logarithm(member) /
                    by_logarithm(field));
}

double member_derivative(const Thomsen<double>& node, const Thomsen<double>& gradient,
                         Parameterization parameterization, Property member) {
  const Thomsen<Dual> change = perturbed(parameterization, node, member);
  return gradient.vp * change.vp.slope + gradient.vs * change.vs.slope + gradient.epsilon * change.epsilon.slope +
         gradient.delta * change.delta.slope + gradient.rho * change.rho.slope;
}

Field member_gradient(const Model& model, const Gradient& gradient, Parameterization parameterization,
                      Property member) {
  if (!is_thomsen(member)) return gradient.at(member);
  const NodeReader node(model.stored);
  const NodeReader derivatives(gradient);
  Field result(model.grid.size());
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] = member_derivative(node(i), derivatives(i), parameterization, member);
  return result;
}

Fields change_of_fields(const Model& model, Parameterization parameterization, const Fields& of_members) {
  Fields result = zero_gradient(model);
  const NodeReader node(model.stored);
  for (const auto& [member, change] : of_members) {
    if (!is_thomsen(member)) result.at(member) = change;
    for (std::size_t i = 0; is_thomsen(member) && i < change.size(); ++i) {
      const Thomsen<Dual> moved = perturbed(parameterization, node(i), member);
      for (auto& [property, sum] : result)
        sum[i] += is_thomsen(property) ? change[i] * value_of(property, moved).slope : 0.0;
    }
  }
  return result;
}

double field_slope(const Model& model, std::size_t node, Property field, Property stored) {
  if (!is_thomsen(field)) return stored == field ? 1.0 : 0.0;
  return value_of(field, with_slope(model.node(node), unit_node(stored))).slope;
}

Thomsen<double> thomsen_gradient(const Thomsen<double>& node, const Stiffness<double>& gradient) {
  const auto along = [&](Property member) {
    const Stiffness<Dual> change = stiffness_of(perturbed(Parameterization::thomsen, node, member));
    return gradient.c11 * change.c11.slope + gradient.c13 * change.c13.slope + gradient.c33 * change.c33.slope +
           gradient.c55 * change.c55.slope + gradient.rho * change.rho.slope;
  };
  using enum Property;
  return {along(vp), along(vs), along(epsilon), along(delta), along(rho)};
}

}  // namespace anisofwi
