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

  // With K and Z the squared slownesses along x and z, each over its largest, the published equations say
  // Z = (1 − K) / (1 − e·K), whose pole for e > 0 is the shear mode. The shear-free ones say Z = (1 − K)·(1 + f·K), and
  // f = e / (1 − e/2) makes the two meet at K = ½ too. Where e = 0 the derivative is the mean of both sides'.
  double paper_share = anellipticity < -elliptical ? 1.0 : (anellipticity > elliptical ? 0.0 : 0.5);
  if (form.equations == Equations::paper) paper_share = 1.0;
  if (paper_share == 0.0) e = e / (1.0 - 0.5 * e);
  const T g = (form.equations == Equations::paper ? 0.0 : 1.0) * factor * e / (1.0 - paper_share * e);
  return {factor / vertical, horizontal * (1.0 - e), factor, horizontal * e, paper_share * horizontal * e, g};
}

}  // namespace

Coefficients Form::coefficients(const Model& model) const {
  Coefficients result(model.grid.size() * terms_per_node);
  auto next = result.begin();
  for (Thomsen<double> node : model.nodes()) {
    if (std::abs(node.epsilon - node.delta) <= elliptical) node.delta = node.epsilon;
    next = std::ranges::copy(terms_at(*this, node, node.epsilon - node.delta), next).out;
  }
  return result;
}

Coefficients Form::change(const Model& model, const Fields& of_unknowns) const {
  Coefficients result(model.grid.size() * terms_per_node);
  const NodeReader node_at(model.stored);
  for (const auto& [member, change] : of_unknowns) {
    const bool is_slowness = is_velocity(member) && parameterization != Parameterization::velocities;
    for (std::size_t i = 0; i < change.size(); ++i) {
      double* sum = &result[i * terms_per_node];
      if (is_slowness) {
        *sum += change[i];
        continue;
      }
      const Thomsen<double> node = node_at(i);
      const double per_unknown = 1.0 / unknown_of(parameterization, member, Dual(value_of(member, node), 1.0)).slope;
      for (const Dual term : terms_at(*this, perturbed(parameterization, node, member), node.epsilon - node.delta))
        *sum++ += change[i] * (per_unknown * term.slope);
    }
  }
  return result;
}

Gradient Form::gradient(const Model& model, const Fields& by_unknown) const {
  Gradient result = zero_gradient(model);
  const NodeReader node_at(model.stored);
  for (auto& [field, sums] : result) {
    for (std::size_t i = 0; i < sums.size(); ++i) {
      const Thomsen<Dual> moved = perturbed(Parameterization::thomsen, node_at(i), field);
      for (const auto& [member, derivatives] : by_unknown)
        sums[i] += derivatives[i] * unknown_of(parameterization, member, value_of(member, moved)).slope;
    }
  }
  return result;
}

Field Form::unknown_change(const Model& model, const Fields& change, Property member) const {
  const NodeReader node_at(model.stored);
  const NodeReader slope_at(change);
  Field result(model.grid.size());
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] = unknown_of(parameterization, member, value_of(member, with_slope(node_at(i), slope_at(i)))).slope;
  return result;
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

bool Form::is_anelliptic(const Coefficients& coefficients) const {
  for (std::size_t node = 0; node < coefficients.size() / terms_per_node; ++node) {
    if (terms_of(coefficients, node).c != 0.0) return true;
  }
  return false;
}

}  // namespace anisofwi::helmholtz
