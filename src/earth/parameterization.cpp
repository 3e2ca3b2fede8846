#include "earth/parameterization.hpp"

#include <algorithm>

namespace anisofwi {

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

Thomsen<Dual> perturbed(Parameterization parameterization, const Thomsen<double>& node, Property member) {
  MemberValues<Dual> values;
  std::ranges::copy(member_values(parameterization, node), values.begin());
  values.at(member_index(parameterization, member)).slope = 1.0;
  return to_thomsen(parameterization, values);
}

double member_derivative(const Thomsen<double>& node, const Thomsen<double>& gradient,
                         Parameterization parameterization, Property member) {
  const Thomsen<Dual> change = perturbed(parameterization, node, member);
  return gradient.vp * change.vp.slope + gradient.vs * change.vs.slope + gradient.epsilon * change.epsilon.slope +
         gradient.delta * change.delta.slope + gradient.rho * change.rho.slope;
}

Field member_gradient(const Model& model, const ThomsenGradient& gradient, Parameterization parameterization,
                      Property member) {
  Field result(model.nodes.size());
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] = member_derivative(model.nodes[i], gradient[i], parameterization, member);
  return result;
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
