#pragma once

#include <cmath>
#include <stdexcept>

#include "earth/property.hpp"

namespace anisofwi {

/// The medium at one node, by Thomsen's parameters. Those that a model lacks are zero.
template <class T>
struct Thomsen {
  T vp{};
  T vs{};
  T epsilon{};
  T delta{};
  T rho{};
};

template <class T>
T value_of(Property property, const Thomsen<T>& node) {
  using std::sqrt;
  switch (property) {
    case Property::vp:
      return node.vp;
    case Property::vs:
      return node.vs;
    case Property::vnmo:
      return node.vp * sqrt(1.0 + 2.0 * node.delta);
    case Property::vh:
      return node.vp * sqrt(1.0 + 2.0 * node.epsilon);
    case Property::epsilon:
      return node.epsilon;
    case Property::delta:
      return node.delta;
    case Property::eta:
      return (node.epsilon - node.delta) / (1.0 + 2.0 * node.delta);
    case Property::rho:
      return node.rho;
    default:
      throw std::logic_error("a node does not hold this field");
  }
}

/// 1 in one of the five stored fields, and 0 in the others.
constexpr Thomsen<double> unit_node(Property field) {
  const auto one_if = [field](Property other) { return field == other ? 1.0 : 0.0; };
  using enum Property;
  return {one_if(vp), one_if(vs), one_if(epsilon), one_if(delta), one_if(rho)};
}

/// What P and SV waves in a VTI medium depend on: four stiffnesses in Pa, and density.
template <class T>
struct Stiffness {
  T c11{};
  T c13{};
  T c33{};
  T c55{};
  T rho{};
};

/// Thomsen's exact relations, on the branch c13 + c55 > 0.
template <class T>
Stiffness<T> stiffness_of(const Thomsen<T>& node) {
  using std::sqrt;
  const T c33 = node.rho * node.vp * node.vp;
  const T c55 = node.rho * node.vs * node.vs;
  const T c13 = sqrt((c33 - c55) * (c33 * (1.0 + 2.0 * node.delta) - c55)) - c55;
  return {c33 * (1.0 + 2.0 * node.epsilon), c13, c33, c55, node.rho};
}

/// ρv² of the P and SV waves whose fronts face 45° from the axis. Where delta exceeds epsilon, P is fastest and SV
/// slowest near there.
struct DiagonalModuli {
  double p;
  double sv;

  explicit DiagonalModuli(const Stiffness<double>& c) {
    const double root = std::sqrt(square(c.c11 - c.c33) + 4.0 * square(c.c13 + c.c55));
    p = 0.25 * (c.c11 + c.c33 + 2.0 * c.c55 + root);
    sv = 0.25 * (c.c11 + c.c33 + 2.0 * c.c55 - root);
  }
};

}  // namespace anisofwi
