#pragma once

#include "physics/helmholtz/system.hpp"

namespace anisofwi::helmholtz {

/// A column-major matrix.
struct Dense {
  Dense(int height, int width) : rows(height), columns(width), values(product(height, width)) {}
  static Dense identity(int size);

  Complex& operator()(int row, int column) { return values[product(column, rows) + row]; }
  Complex operator()(int row, int column) const { return values[product(column, rows) + row]; }
  [[nodiscard]] Dense adjoint() const;
  /// this⁻¹ · sides
  [[nodiscard]] Dense solve(Dense sides) const;
  Dense operator*(const Dense& other) const;
  /// this + factor · other
  [[nodiscard]] Dense plus(Complex factor, const Dense& other) const;

  int rows;
  int columns;
  std::vector<Complex> values;
};

/// The equations of kernels/helmholtz.hpp as they are written, on the vector (p, q), in dense matrices: with nothing
/// substituted, eliminated or pruned. It is for meshes of a few hundred nodes.
class DenseReference {
 public:
  DenseReference(const Mesh& mesh, double frequency);

  /// L, which is linear in the terms; so of a change of them, this is δL.
  [[nodiscard]] Dense matrix(const Coefficients& terms) const;
  /// A unit source, likewise.
  [[nodiscard]] Dense source(const Coefficients& terms, const Point& at) const;
  /// C
  [[nodiscard]] Dense sampling(std::span<const Point> receivers) const;
  /// δf − δL·u
  [[nodiscard]] Dense scattered(const Coefficients& change, const Point& source_at, const Dense& u) const;
  /// Adds one shot's share of an image.
  void correlate(const Dense& unit_sources, const Dense& e, double q_weight, Image& into) const;

 private:
  const Mesh& mesh_;
  double mass_;
  Dense x_;  ///< Along one line.
  Dense z_;
};

}  // namespace anisofwi::helmholtz
