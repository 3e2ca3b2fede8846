#pragma once

#include "device/solvers/lapack.hpp"
#include "physics/helmholtz/system.hpp"

namespace anisofwi::helmholtz {

/// A column-major matrix.
struct Dense {
  Dense(int height, int width) : rows(height), columns(width), values(product(height, width)) {}
  static Dense identity(int size) {
    Dense result(size, size);
    for (int i = 0; i < size; ++i) result(i, i) = 1.0;
    return result;
  }

  Complex& operator()(int row, int column) { return values[product(column, rows) + row]; }
  Complex operator()(int row, int column) const { return values[product(column, rows) + row]; }
  [[nodiscard]] Dense adjoint() const {
    Dense result(columns, rows);
    for (int j = 0; j < columns; ++j) {
      for (int i = 0; i < rows; ++i) result(j, i) = std::conj((*this)(i, j));
    }
    return result;
  }

  /// this⁻¹ · sides
  [[nodiscard]] Dense solve(Dense sides) const {
    const lapack::ThreadLimit one(1);
    std::vector<Complex> factors = values;
    std::vector<int> pivots(rows);
    int info = 0;
    zgesv_(&rows, &sides.columns, factors.data(), &rows, pivots.data(), sides.values.data(), &rows, &info);
    return sides;
  }

  Dense operator*(const Dense& other) const {
    const lapack::ThreadLimit one(1);
    Dense result(rows, other.columns);
    lapack::multiply(rows, other.columns, columns, 1.0, values.data(), other.values.data(), 0.0, result.values.data());
    return result;
  }

  /// this + factor · other
  [[nodiscard]] Dense plus(Complex factor, const Dense& other) const {
    Dense result = *this;
    for (std::size_t i = 0; i < values.size(); ++i) result.values[i] += factor * other.values[i];
    return result;
  }

  int rows;
  int columns;
  std::vector<Complex> values;
};

inline Dense compact_derivative(const MeshAxis& axis, double frequency) {
  const std::vector<kernels::helmholtz::Line> lines = axis.lines(frequency);
  Dense difference(axis.count, axis.count);
  for (int row = 0; row < axis.count; ++row) {
    for (int column = std::max(row - 1, 0); column < std::min(row + 2, axis.count); ++column) {
      difference(row, column) = {lines[row].at(column - row).re, lines[row].at(column - row).im};
    }
  }
  return Dense::identity(axis.count).plus(axis.beta(), difference).solve(difference);
}

/// The equations of kernels/helmholtz.hpp as they are written, on the vector (p, q), in dense matrices: with nothing
/// substituted, eliminated or pruned. It is for meshes of a few hundred nodes.
class DenseReference {
 public:
  DenseReference(const Mesh& mesh, double frequency)
      : mesh_(mesh),
        mass_(mesh.mass_factor(frequency)),
        x_(compact_derivative(mesh.x, frequency)),
        z_(compact_derivative(mesh.z, frequency)) {}

  /// L, which is linear in the terms; so of a change of them, this is δL.
  [[nodiscard]] Dense matrix(const Coefficients& terms) const {
    const int q = mesh_.size();
    const int nz = mesh_.z.count;
    Dense l(2 * q, 2 * q);
    for (int node = 0; node < q; ++node) {
      const Terms& t = terms_of(terms, mesh_.user_node(node));
      l(node, node) = l(q + node, q + node) = -mass_ * t.m;
      for (int ix = 0; ix < mesh_.x.count; ++ix) {
        const int other = ix * nz + node % nz;
        const Complex weight = x_(node / nz, ix);
        l(node, other) -= t.a * weight;
        l(node, q + other) -= t.h() * weight;
        l(q + node, other) -= t.c * weight;
        l(q + node, q + other) -= t.d * weight;
      }
      for (int iz = 0; iz < nz; ++iz) l(node, node / nz * nz + iz) -= t.b * z_(node % nz, iz);
    }
    return l;
  }

  /// A unit source, likewise.
  [[nodiscard]] Dense source(const Coefficients& terms, const Point& at) const {
    Dense f = sampling({&at, 1}).adjoint();
    for (int node = 0; node < mesh_.size(); ++node) {
      const Terms& t = terms_of(terms, mesh_.user_node(node));
      f(mesh_.size() + node, 0) = t.g * f(node, 0);
      f(node, 0) *= t.b;
    }
    return f;
  }

  /// C
  [[nodiscard]] Dense sampling(std::span<const Point> receivers) const {
    Dense c(count_of(receivers), 2 * mesh_.size());
    for (int row = 0; row < c.rows; ++row) {
      const Interpolation x = mesh_.x.taps(receivers[row].x);
      const Interpolation z = mesh_.z.taps(receivers[row].z);
      for (int i = 0; i < count_of(x.weights); ++i) {
        for (int k = 0; k < count_of(z.weights); ++k)
          c(row, (x.first + i) * mesh_.z.count + z.first + k) = x.weights[i] * z.weights[k];
      }
    }
    return c;
  }

  /// δf − δL·u
  [[nodiscard]] Dense scattered(const Coefficients& change, const Point& source_at, const Dense& u) const {
    return source(change, source_at).plus(-1.0, matrix(change) * u);
  }

  /// Adds one shot's share of an image.
  void correlate(const Dense& unit_sources, const Dense& e, double q_weight, Image& into) const {
    into.correlation.resize(mesh_.grid.size());
    into.pseudo_hessian.resize(mesh_.grid.size());
    for (int row = 0; row < e.rows; ++row) {
      const double weight = row < mesh_.size() ? 1.0 : q_weight;
      const std::size_t node = mesh_.user_node(row % mesh_.size());
      into.correlation[node] += weight * std::real(std::conj(unit_sources(row, 0)) * e(row, 0));
      into.pseudo_hessian[node] += weight * std::norm(unit_sources(row, 0));
    }
  }

 private:
  const Mesh& mesh_;
  double mass_;
  Dense x_;  ///< Along one line.
  Dense z_;
};

}  // namespace anisofwi::helmholtz
