#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "earth/dual.hpp"
#include "earth/model.hpp"
#include "earth/property.hpp"

namespace anisofwi {

/// P waves can be described by several sets of fields. Any other field is a member of every parameterization.
enum class Parameterization : std::uint8_t { thomsen, velocities, nmo, horizontal };

inline constexpr Names<Parameterization, 4> parameterization_names{"parameterization",
                                                                   {"thomsen", "velocities", "nmo", "horizontal"}};

inline constexpr std::size_t member_count = 5;
using Members = std::array<Property, member_count>;
template <class T>
using MemberValues = std::array<T, member_count>;

/// In order: a P velocity, vs, two fields that set the anisotropy, and density.
constexpr Members members_of(Parameterization parameterization) {
  using enum Property;
  switch (parameterization) {
    case Parameterization::velocities:
      return {vp, vs, vnmo, vh, rho};
    case Parameterization::nmo:
      return {vnmo, vs, eta, delta, rho};
    case Parameterization::horizontal:
      return {vh, vs, eta, epsilon, rho};
    case Parameterization::thomsen:
      break;
  }
  return {vp, vs, epsilon, delta, rho};
}

/// The members that a model with these stored fields has: those of the above, and then its other fields.
std::vector<Property> members_of(Parameterization parameterization, const std::vector<Property>& invertible);

/// The position of `property` among the five members, or member_count if it is not one.
std::size_t member_index(Parameterization parameterization, Property property);

/// The one definition of each parameterization. Gradients and radiation patterns differentiate it.
template <class T>
Thomsen<T> to_thomsen(Parameterization parameterization, const MemberValues<T>& values) {
  using std::sqrt;
  const auto& [velocity, vs, first, second, rho] = values;
  switch (parameterization) {
    case Parameterization::velocities: {
      const auto coefficient = [&vp = velocity](const T& v) { return 0.5 * (v * v / (vp * vp) - 1.0); };
      return {velocity, vs, coefficient(second), coefficient(first), rho};
    }
    case Parameterization::nmo:
      return {velocity / sqrt(1.0 + 2.0 * second), vs, second + first * (1.0 + 2.0 * second), second, rho};
    case Parameterization::horizontal:
      return {velocity / sqrt(1.0 + 2.0 * second), vs, second, (second - first) / (1.0 + 2.0 * first), rho};
    case Parameterization::thomsen:
      break;
  }
  return {velocity, vs, first, second, rho};
}

MemberValues<double> member_values(Parameterization parameterization, const Thomsen<double>& node);

/// The model with some members replaced, and the others held fixed.
Model with_members(Model model, Parameterization parameterization, const Fields& members);

/// The node, with its derivative with respect to one member while the others are held fixed.
Thomsen<Dual> perturbed(Parameterization parameterization, const Thomsen<double>& node, Property member);

/// Whether a change of the member, with the others held fixed, changes η.
bool changes_eta(Parameterization parameterization, Property member);

/// d(ln `field`) / d(ln `member`) of their normalised values, which is −1, 0 or 1 in any rock.
double logarithmic_slope(Property field, Parameterization parameterization, Property member);

/// ∂misfit/∂field for each of a model's invertible fields, the others held fixed: what every physics returns.
using Gradient = Fields;

Gradient zero_gradient(const Model& model);

/// ∂misfit/∂member, the other members held fixed: at one node, and at all.
double member_derivative(const Thomsen<double>& node, const Thomsen<double>& gradient,
                         Parameterization parameterization, Property member);
Field member_gradient(const Model& model, const Gradient& gradient, Parameterization parameterization, Property member);

/// The transpose of that: what changes of some members make of the model's invertible fields, to first order.
Fields change_of_fields(const Model& model, Parameterization parameterization, const Fields& of_members);

/// A node of a model, with its derivative along a change of all its invertible fields.
inline Thomsen<Dual> with_slope(const Thomsen<double>& node, const Thomsen<double>& change) {
  return {{node.vp, change.vp},
          {node.vs, change.vs},
          {node.epsilon, change.epsilon},
          {node.delta, change.delta},
          {node.rho, change.rho}};
}

/// ∂`field`/∂`stored` at a node of a model, with its other stored fields held fixed.
double field_slope(const Model& model, std::size_t node, Property field, Property stored);

/// The chain rule from the derivatives with respect to a node's stiffnesses and density to its Thomsen gradient.
Thomsen<double> thomsen_gradient(const Thomsen<double>& node, const Stiffness<double>& gradient);

/// What a prior describes: ln v, ½·ln(1 + 2η) or ln ρ. A small change of it is a relative change of a velocity or a
/// density, and an absolute one of anisotropy.
template <class T>
T logarithm_of(Property field, const T& value) {
  using std::log;
  return is_anisotropy(field) ? 0.5 * log(1.0 + 2.0 * value) : log(value);
}

/// d(value) / d(its logarithm)
inline double per_logarithm(Property field, double value) {
  return is_anisotropy(field) ? 1.0 + 2.0 * value : value;
}

/// A member in the dimensionless form of Kamath, Tsvankin and Díaz (2017), which gives all members one order of
/// magnitude: (v / v_start)² for a velocity, 1 + 2ε for an anisotropy coefficient, and ρ / ρ_start.
struct Normalization {
  Property member;
  double start;

  [[nodiscard]] double normalized(double value) const {
    if (is_anisotropy(member)) return 1.0 + 2.0 * value;
    return is_velocity(member) ? square(value / start) : value / start;
  }

  [[nodiscard]] double physical(double normalized) const {
    if (is_anisotropy(member)) return 0.5 * (normalized - 1.0);
    return start * (is_velocity(member) ? std::sqrt(normalized) : normalized);
  }

  /// d(physical) / d(normalized) at a physical value.
  [[nodiscard]] double slope(double value) const {
    if (is_anisotropy(member)) return 0.5;
    return is_velocity(member) ? 0.5 * start * start / value : start;
  }
};

}  // namespace anisofwi
