#pragma once

// Direct solvers for complex systems in double precision, in a device's memory.

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <span>
#include <vector>

#include "core/names.hpp"
#include "kernels/complex_block.hpp"

namespace anisofwi {

using Complex = std::complex<double>;
using kernels::Block;

enum class SolverKind : std::uint8_t { automatic, dissection, mumps, cusolver, cudss };

inline constexpr Names<SolverKind, 5> solver_names{"solver", {"auto", "dissection", "mumps", "cusolver", "cudss"}};

/// The nonzeros of a matrix that couples each node of a grid, z fastest, with those up to `reach` away in x and one in
/// z. They are in compressed rows, numbered from 0, with each row's columns in ascending order.
struct SparsePattern {
  int nx = 0;
  int nz = 0;
  int reach = 1;
  std::vector<int> row_starts;
  std::vector<int> columns;

  SparsePattern(int nodes_x, int nodes_z, int reach_x = 1) : nx(nodes_x), nz(nodes_z), reach(reach_x), row_starts{0} {
    for (int row = 0; row < rows(); ++row) {
      for (int neighbour = 0; neighbour < 3 * (2 * reach + 1); ++neighbour) {
        const int ix = row / nz + neighbour / 3 - reach;
        const int iz = row % nz + neighbour % 3 - 1;
        if (ix >= 0 && ix < nx && iz >= 0 && iz < nz) columns.push_back(ix * nz + iz);
      }
      row_starts.push_back(static_cast<int>(columns.size()));
    }
  }

  [[nodiscard]] int rows() const { return nx * nz; }

  /// For each entry (i, j), the place of (j, i).
  [[nodiscard]] std::vector<int> transposed_places() const {
    std::vector<int> next(row_starts);
    std::vector<int> places;
    places.reserve(columns.size());
    for (const int column : columns) places.push_back(next[column]++);
    return places;
  }
};

/// About how many entries nested dissection leaves in the factors of such a pattern, and the operations that make them.
inline double dissection_entries(int nx, int nz, int reach) {
  return 14.0 * reach * nx * nz * std::log2(std::min(nx / reach, nz) + 1);
}

inline double dissection_flops(int nx, int nz, int reach) {
  return 200.0 * reach * reach * nx * nz * std::min(nx / reach, nz);
}

/// The matrix, or its conjugate transpose.
enum class Operation : std::uint8_t { plain, adjoint };

/// What a caller knows of a solve, by which a solver may save work. An empty list stands for all rows.
struct Support {
  std::span<const int> nonzero;  ///< The right-hand sides are zero in the other rows.
  std::span<const int> wanted;   ///< The other rows of the solutions may be left with any finite values.
};

/// Analyses a pattern when it is made, factors any number of matrices with that pattern, one at a time, and solves
/// blocks of right-hand sides. The pattern must outlive it.
class SparseSolver {
 public:
  virtual ~SparseSolver() = default;

  [[nodiscard]] virtual SolverKind kind() const = 0;
  /// `values` are on the device, in the order of the pattern, and stay there unchanged until the next call.
  virtual void factor(const Complex* values) = 0;
  /// Replaces the right-hand sides by the solutions.
  virtual void solve(Operation operation, const Block& block, const Support& support) = 0;
};

/// The Cholesky factors of some Hermitian positive definite matrices of one size, kept on a device.
class CholeskyBatch {
 public:
  virtual ~CholeskyBatch() = default;

  /// Takes whole matrices from the host, as [matrix][column][row]. Fails if one is not positive definite.
  virtual void factor(int size, std::span<const Complex> matrices) = 0;
  /// Replaces right-hand sides on the host, [matrix][right-hand side][row], by the solutions. Every matrix has the same
  /// number of them.
  virtual void solve(std::span<Complex> vectors) = 0;
};

}  // namespace anisofwi
