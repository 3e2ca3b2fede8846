#pragma once

#include <span>
#include <vector>

#include "core/numbers.hpp"
#include "inversion/optimisers/conjugate_gradients.hpp"

namespace anisofwi {

/// A Gaussian posterior whose prior is white, and whose data's Hessian is AᵀA for a matrix A of few rows.
class SampledHessian {
 public:
  /// The rows of A, all of one length.
  explicit SampledHessian(std::vector<std::vector<float>> rows);

  [[nodiscard]] int rank() const { return count_of(rows_); }

  /// Turns samples z of the prior, one after another, into z − Aᵀ·(I + A·Aᵀ)⁻¹·(A·z + e). If e is white too, with
  /// `rank()` values for each sample, these have the covariance (I + AᵀA)⁻¹.
  void condition(std::span<double> samples, Vector noise) const;

 private:
  /// Calls `visit(first column, columns, block)` for blocks of Aᵀ in double precision, column-major.
  template <class Visit>
  void for_each_block(const Visit& visit) const;

  std::vector<std::vector<float>> rows_;
  Vector factor_;  ///< Cholesky's, of I + A·Aᵀ.
};

}  // namespace anisofwi
