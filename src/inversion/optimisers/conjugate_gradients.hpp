#pragma once

#include <functional>
#include <vector>

#include "core/vectors.hpp"

namespace anisofwi {

using Vector = std::vector<double>;
using VectorMap = std::function<Vector(const Vector&)>;

/// Approaches the solution of A·x = b for a positive definite A, from zero. It stops after `most` products, or when the
/// residual has fallen to `tolerance` of b in the norm of the preconditioner, which approximates A⁻¹.
inline Vector conjugate_gradients(const VectorMap& product, Vector residual, const VectorMap& precondition, int most,
                                  double tolerance) {
  Vector solution(residual.size());
  Vector direction = precondition(residual);
  double size = dot_product(residual, direction);
  const double goal = tolerance * tolerance * size;
  for (int step = 0; step < most && size > goal; ++step) {
    const Vector image = product(direction);
    const double curvature = dot_product(direction, image);
    if (!(curvature > 0.0)) break;
    add_scaled(solution, size / curvature, direction);
    add_scaled(residual, -size / curvature, image);
    const Vector next = precondition(residual);
    const double before = size;
    size = dot_product(residual, next);
    direction = plus_scaled(next, size / before, direction);
  }
  return solution;
}

}  // namespace anisofwi
