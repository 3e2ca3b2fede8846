#pragma once

// What a Cholesky factorization of AᴴA needs besides NVIDIA's libraries. Row i of the reordered system is row
// `order[i]` of the original.

#include <cuda_runtime_api.h>

#include <cstdint>

#include "kernels/complex_block.hpp"

namespace anisofwi::kernels::cuda {

/// Each row's columns ascend.
struct CompressedRows {
  const int* starts;
  const int* columns;
  Coefficient* values;
};

/// Fills in the values of the reordered AᴴA, given Aᴴ.
[[nodiscard]] cudaError_t form_normal_matrix(CompressedRows adjoint, CompressedRows normal, const int* order, int rows,
                                             cudaStream_t stream);

enum class Reordering : std::uint8_t { apply, undo };

/// Copies `count` vectors, which lie one after the other.
[[nodiscard]] cudaError_t reorder(const Coefficient* from, Coefficient* to, const int* order, Reordering direction,
                                  int rows, int count, cudaStream_t stream);

}  // namespace anisofwi::kernels::cuda
