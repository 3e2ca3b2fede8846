#include "physics/helmholtz/form.hpp"

#include <algorithm>
#include <cmath>

namespace anisofwi::helmholtz {
namespace {

constexpr double reference_speed = 3000.0;

/// Whether a member's unknown is 1/(1 + 2·value), rather than the value itself.
bool is_inverted(Parameterization parameterization, Property member) {
  return parameterization == Parameterization::horizontal ||
         (parameterization == Parameterization::nmo && member == Property::delta);
}

template <class T>
T unknown_of(Parameterization parameterization, Property member, T value) {
  if (parameterization == Parameterization::velocities) return value * value / square(reference_speed);
  if (is_velocity(member)) return 1.0 / (value * value);
  return is_inverted(parameterization, member) ? 1.0 / (1.0 + 2.0 * value) : value;
}

/// ε and δ that were read as float32 differ by this much in an elliptical medium.
constexpr double elliptical = 1e-7;

/// m, a, b, c, d and g.
template <class T>
std::array<T, 6> terms_at(const Form& form, const Thomsen<T>& node, double anellipticity) {
  const T vertical = node.vp * node.vp;
  T factor = 1.0;
  if (form.parameterization == Parameterization::nmo) factor = 1.0 / (1.0 + 2.0 * node.delta);
  if (form.parameterization == Parameterization::horizontal) factor = 1.0 / (1.0 + 2.0 * node.epsilon);
  if (form.parameterization == Parameterization::velocities) factor = vertical / square(reference_speed);
  const T horizontal = factor * (1.0 + 2.0 * node.epsilon);
  T e = 2.0 * (node.epsilon - node.delta) / (1.0 + 2.0 * node.epsilon);

  // With K and Z the squared slownesses along x and z, each over its largest, the papers' equations say
  // Z = (1 − K) / (1 − e·K), whose pole for e > 0 is the shear mode. The shear-free ones say Z = (1 − K)·(1 + f·K), and
  // f = e / (1 − e/2) makes the two meet at K = ½ too. Where e = 0 the derivative is the mean of both sides'.
  double paper_share = anellipticity < -elliptical ? 1.0 : (anellipticity > elliptical ? 0.0 : 0.5);
  if (form.equations == Equations::paper) paper_share = 1.0;
  if (paper_share == 0.0) e = e / (1.0 - 0.5 * e);
  const T g = (form.equations == Equations::paper ? 0.0 : 1.0) * factor * e / (1.0 - paper_share * e);
  return {factor / vertical, horizontal * (1.0 - e), factor, horizontal * e, paper_share * horizontal * e, g};
}

}  // namespace

std::vector<Terms> Form::terms(const Model& model) const {
  std::vector<Terms> result;
  result.reserve(model.grid.size());
  for (Thomsen<double> node : model.nodes()) {
    if (std::abs(node.epsilon - node.delta) <= elliptical) node.delta = node.epsilon;
    const auto [m, a, b, c, d, g] = terms_at(*this, node, node.epsilon - node.delta);
    result.push_back({m, a, b, c, d, g});
  }
  return result;
}

std::vector<Terms> Form::unit_changes(const Model& model, Property member) const {
  if (is_velocity(member) && parameterization != Parameterization::velocities) return {model.grid.size(), {.m = 1.0}};
  std::vector<Terms> result;
  result.reserve(model.grid.size());
  for (const Thomsen<double> node : model.nodes()) {
    const double per_unknown = 1.0 / unknown_of(parameterization, member, Dual(value_of(member, node), 1.0)).slope;
    const auto [m, a, b, c, d, g] =
        terms_at(*this, perturbed(parameterization, node, member), node.epsilon - node.delta);
    result.push_back({per_unknown * m.slope, per_unknown * a.slope, per_unknown * b.slope, per_unknown * c.slope,
                      per_unknown * d.slope, per_unknown * g.slope});
  }
  return result;
}

Thomsen<double> Form::thomsen_gradient(const Thomsen<double>& node, std::span<const Property> members,
                                       const double* derivatives) const {
  const auto along = [&](Property field) {
    const Thomsen<Dual> moved = perturbed(Parameterization::thomsen, node, field);
    double sum = 0.0;
    for (std::size_t k = 0; k < members.size(); ++k)
      sum += derivatives[k] * unknown_of(parameterization, members[k], value_of(members[k], moved)).slope;
    return sum;
  };
  return {.vp = along(Property::vp), .epsilon = along(Property::epsilon), .delta = along(Property::delta)};
}

bool Form::changes_q(Property member) const {
  constexpr Thomsen<double> rock{3000.0, 0.0, 0.2, 0.1, 0.0};
  return std::abs(value_of(Property::eta, perturbed(parameterization, rock, member)).slope) > 1e-12;
}

double Form::unknown(Property member, double value) const {
  return unknown_of(parameterization, member, value);
}

double Form::value(Property member, double unknown) const {
  constexpr double least = 1e-20;  // A step may overshoot the unknown's zero; bounds then take over.
  if (parameterization == Parameterization::velocities) return reference_speed * std::sqrt(std::max(unknown, least));
  if (is_velocity(member)) return 1.0 / std::sqrt(std::max(unknown, least));
  return is_inverted(parameterization, member) ? 0.5 * (1.0 / std::max(unknown, least) - 1.0) : unknown;
}

bool has_q(std::span<const Terms> terms) {
  return std::ranges::any_of(terms, [](const Terms& node) { return node.c != 0.0; });
}

void add_scaled(std::vector<Terms>& to, const Field& factors, std::span<const Terms> terms) {
  for (std::size_t i = 0; i < to.size(); ++i) {
    for (double Terms::* term : {&Terms::m, &Terms::a, &Terms::b, &Terms::c, &Terms::d, &Terms::g})
      to[i].*term += factors[i] * terms[i].*term;
  }
}

}  // namespace anisofwi::helmholtz
