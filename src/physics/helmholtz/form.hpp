#pragma once

#include "kernels/helmholtz.hpp"
#include "physics/frequency_physics.hpp"

namespace anisofwi::helmholtz {

using kernels::helmholtz::Terms;

/// Song and Alkhalifah's VTI equations carry a slow, spurious shear mode where η > 0. The shear-free ones have the
/// same vertical and horizontal velocities, and between them a phase velocity within 0.1% of theirs at η = 0.1, and
/// 0.3% at 0.2.
enum class Equations : std::uint8_t { shear_free, paper };

inline constexpr Names<Equations, 2> equations_names{"equations", {"shear-free", "paper"}};

/// The equations as a parameterization writes them. All forms have the same solutions, since they differ by a factor at
/// each node; in each, the coefficients are linear in one unknown for each member.
///
///   form         m       a            b            c             unknowns
///   nmo          1/vn²   1            ζ            2η            m, η, ζ = 1/(1 + 2δ)
///   horizontal   1/vh²   ξ            µ            1 − ξ         m, ξ = 1/(1 + 2η), µ = 1/(1 + 2ε)
///   thomsen      1/vp²   1 + 2δ       1            2(ε − δ)      m, ε, δ
///   velocities   1/v0²   vn²/v0²      vp²/v0²      (vh² − vn²)/v0²   the squares, over a fixed v0²
///
/// Here m is a squared slowness; the mesh multiplies it by ω² and the area of a cell. The table is exact for the
/// published equations. The shear-free ones move a little of a into c where η > 0, so there it holds to first order.
class Form final : public LinearForm {
 public:
  explicit Form(Parameterization chosen = Parameterization::thomsen, Equations kind = Equations::shear_free)
      : parameterization(chosen), equations(kind) {}

  [[nodiscard]] Coefficients coefficients(const Model& model) const override;
  [[nodiscard]] Coefficients change(const Model& model, const Fields& of_unknowns) const override;
  [[nodiscard]] Gradient gradient(const Model& model, const Fields& by_unknown) const override;
  [[nodiscard]] Field unknown_change(const Model& model, const Fields& change, Property member) const override;
  [[nodiscard]] double unknown(Property member, double value) const override;
  [[nodiscard]] double value(Property member, double unknown) const override;
  [[nodiscard]] bool is_anelliptic(const Coefficients& coefficients) const override;

  Parameterization parameterization;
  Equations equations;
};

/// Coefficients hold the terms of one node after another.
inline constexpr std::size_t terms_per_node = sizeof(Terms) / sizeof(double);
inline Terms terms_of(const Coefficients& coefficients, std::size_t node) {
  const double* terms = &coefficients[node * terms_per_node];
  return {terms[0], terms[1], terms[2], terms[3], terms[4], terms[5]};
}

}  // namespace anisofwi::helmholtz
