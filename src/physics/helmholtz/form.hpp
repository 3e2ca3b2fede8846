#pragma once

#include <span>
#include <vector>

#include "earth/parameterization.hpp"
#include "kernels/helmholtz.hpp"
#include "physics/helmholtz/options.hpp"

namespace anisofwi::helmholtz {

using kernels::helmholtz::Terms;

/// The equations as a parameterization writes them. All forms have the same solutions, since they differ by a factor at
/// each node; in each, the coefficients are linear in one unknown for each member, which is what lets EWI divide.
///
///   form         m       a            b            c             unknowns
///   nmo          1/vn²   1            ζ            2η            m, η, ζ = 1/(1 + 2δ)
///   horizontal   1/vh²   ξ            µ            1 − ξ         m, ξ = 1/(1 + 2η), µ = 1/(1 + 2ε)
///   thomsen      1/vp²   1 + 2δ       1            2(ε − δ)      m, ε, δ
///   velocities   1/v0²   vn²/v0²      vp²/v0²      (vh² − vn²)/v0²   the squares, over a fixed v0²
///
/// Here m is a squared slowness; the mesh multiplies it by ω² and the area of a cell. The table is exact for the
/// papers' equations. The shear-free ones move a little of a into c where η > 0, so there it holds to first order.
struct Form {
  Parameterization parameterization = Parameterization::thomsen;
  Equations equations = Equations::shear_free;

  [[nodiscard]] std::vector<Terms> terms(const Model& model) const;
  /// The change of the terms per unit of a member's unknown, at each node.
  [[nodiscard]] std::vector<Terms> unit_changes(const Model& model, Property member) const;
  /// From the derivatives with respect to the unknowns of some members; the others' count as zero.
  [[nodiscard]] Thomsen<double> thomsen_gradient(const Thomsen<double>& node, std::span<const Property> members,
                                                 const double* derivatives) const;
  /// Whether a change of the member changes η.
  [[nodiscard]] bool changes_q(Property member) const;
  [[nodiscard]] double unknown(Property member, double value) const;
  [[nodiscard]] double value(Property member, double unknown) const;
};

/// Whether the medium needs the q equation.
bool has_q(std::span<const Terms> terms);

/// Adds each node's terms times its factor.
void add_scaled(std::vector<Terms>& to, const Field& factors, std::span<const Terms> terms);

}  // namespace anisofwi::helmholtz
