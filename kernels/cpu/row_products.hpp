#pragma once

#include "kernels/complex_block.hpp"

namespace anisofwi::kernels::cpu {

/// Some rows of a block.
struct Rows {
  double* data;
  const int* list;
  int count;
};

/// A small dense matrix times some rows of a block, into others. It is all the arithmetic of a sweep through the
/// factors of a sparse matrix, without the gathering and packing that a call to BLAS would need.
struct RowProduct {
  const Coefficient* matrix;  ///< Column-major.
  Index pitch;
  bool adjoint;
  Rows from;
  Rows to;
  int width;      ///< Of both blocks.
  bool subtract;  ///< From what `to` holds; otherwise the product replaces that.
  /// The matrix that will be needed next, which is fetched from memory meanwhile.
  const Coefficient* next;
  Index next_size;
};

using RowMultiplier = void (*)(const RowProduct& product);

namespace baseline {
void multiply(const RowProduct& product);
}
namespace avx2 {
void multiply(const RowProduct& product);
}
namespace avx512 {
void multiply(const RowProduct& product);
}

}  // namespace anisofwi::kernels::cpu
