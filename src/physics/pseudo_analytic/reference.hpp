#pragma once

// The pseudo-analytic operator written a second time: in double precision, with full complex spectra, plain sums for
// transforms, and matrices for tensors. It shares only the medium and the pseudo-Laplacian with the product.

#include <complex>
#include <functional>

#include "physics/pseudo_analytic/scheme.hpp"

namespace anisofwi::pseudo_analytic {

class Reference {
 public:
  /// Of shot 0. The scheme must outlive it.
  explicit Reference(const Scheme& scheme);

  /// A·now, plus the viscous term.
  [[nodiscard]] Field apply(const Field& now, const Field& before) const;
  /// The next level, given that sum.
  [[nodiscard]] Field advance(const Field& now, const Field& before, const Field& t) const;
  /// At each node, the derivative of adjoint · A forward with respect to ε there, or to δ.
  [[nodiscard]] Field derivative(const Field& adjoint, const Field& forward, bool by_epsilon) const;
  /// ∇a · M ∇b, and zero within four nodes of an end.
  [[nodiscard]] Field slopes(const Field& a, const Field& b) const;

 private:
  using Vector = PerAxis<double>;
  using Spectrum = std::vector<std::complex<double>>;
  using Tensor = PerAxis<PerAxis<Field>>;

  struct Node {
    PerAxis<int> place;
    Thomsen<double> medium;
    Vector axis;
    double step_factor;
  };

  [[nodiscard]] Spectrum transform(Spectrum values, double sign) const;
  [[nodiscard]] Field filter(const Field& field, const std::function<double(const Vector& k, double k2)>& symbol) const;
  [[nodiscard]] Field strain_part(const Field& field, int i, int j) const;
  /// ∂A/∂ε or ∂A/∂δ on a field, where the axis is the same everywhere.
  [[nodiscard]] Field term(const Field& field, bool by_epsilon) const;
  /// The derivative of the stress of a field with respect to ε or δ, where it is not.
  [[nodiscard]] Tensor stress(const Tensor& strain, bool by_epsilon) const;
  [[nodiscard]] Tensor strain(const Field& field) const;

  const Scheme& scheme_;
  std::vector<Node> nodes_;
  std::vector<std::pair<int, int>> entries_;  ///< Of a tensor, in the grid's dimensions.
};

}  // namespace anisofwi::pseudo_analytic
