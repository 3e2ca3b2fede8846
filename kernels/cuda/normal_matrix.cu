#include "kernels/cuda/normal_matrix.hpp"

#include <algorithm>

#include "kernels/cuda/launch_grid.cuh"

namespace anisofwi::kernels::cuda {
namespace {

/// Σ M[i][k] · conj(M[j][k]), by merging the two rows.
__device__ Coefficient product_of_rows(const CompressedRows& matrix, int i, int j) {
  Coefficient sum{};
  int other = matrix.starts[j];
  const int end = matrix.starts[j + 1];
  for (int entry = matrix.starts[i]; entry < matrix.starts[i + 1]; ++entry) {
    const int column = matrix.columns[entry];
    while (other < end && matrix.columns[other] < column) ++other;
    if (other < end && matrix.columns[other] == column)
      sum = sum + matrix.values[entry] * conjugate(matrix.values[other]);
  }
  // Fused multiply-adds would leave a rounding error in what must be real.
  return {sum.re, i == j ? 0.0 : sum.im};
}

__global__ void __launch_bounds__(block_threads)
    normal_rows(const CompressedRows adjoint, const CompressedRows normal, const int* order, int rows) {
  const auto row = static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x);
  if (row >= rows) return;
  for (int entry = normal.starts[row]; entry < normal.starts[row + 1]; ++entry) {
    normal.values[entry] = product_of_rows(adjoint, order[row], order[normal.columns[entry]]);
  }
}

struct Vectors {
  const Coefficient* from;
  Coefficient* to;
};

__global__ void __launch_bounds__(block_threads)
    reorder_rows(const Vectors vectors, const int* order, Reordering direction, int rows, int count) {
  const auto row = static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x);
  if (row >= rows) return;
  const int source = direction == Reordering::apply ? order[row] : row;
  const int target = direction == Reordering::apply ? row : order[row];
  for (Index vector = blockIdx.y; vector < count; vector += gridDim.y) {
    vectors.to[vector * rows + target] = vectors.from[vector * rows + source];
  }
}

}  // namespace

cudaError_t form_normal_matrix(CompressedRows adjoint, CompressedRows normal, const int* order, int rows,
                               cudaStream_t stream) {
  return launch_grid(normal_rows, blocks_for(rows, block_threads), block_threads, stream, adjoint, normal, order, rows);
}

cudaError_t reorder(const Coefficient* from, Coefficient* to, const int* order, Reordering direction, int rows,
                    int count, cudaStream_t stream) {
  constexpr int most_vectors_at_once = 64;
  const dim3 grid(blocks_for(rows, block_threads), std::min(count, most_vectors_at_once));
  return launch_grid(reorder_rows, grid, block_threads, stream, Vectors{from, to}, order, direction, rows, count);
}

}  // namespace anisofwi::kernels::cuda
