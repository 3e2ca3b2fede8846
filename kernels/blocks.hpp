#pragma once

// Linear algebra on blocks of complex vectors.

#include "kernels/catalogue.hpp"
#include "kernels/complex_block.hpp"

namespace anisofwi::kernels::blocks {

/// Copies between a block and the columns that solver libraries take, one vector after the other.
struct SwapLayout {
  static constexpr const char* name = "swap layout";
  Extent extent;  ///< Vectors in use, and rows.
  Block block;
  Coefficient* columns;
  bool into_columns;

  [[nodiscard]] Cost cost() const { return per_index(extent, 8, 0); }

  ANISOFWI_KERNEL void apply(int lane, int row, int /*item*/) const {
    Coefficient& value = columns[Index{lane} * extent.rows + row];
    if (into_columns) {
      value = block.get<double>(row, lane);
    } else {
      block.set(row, lane, value);
    }
  }
};

/// Row `rows[i]` of `to` becomes keep · itself + Σ weight · from[column], over sparse row i. It samples wavefields,
/// injects sources, and forms residuals.
struct SparseProduct {
  static constexpr const char* name = "sparse product";
  using Scalar = double;
  Extent extent;    ///< The width, and sparse rows.
  const int* rows;  ///< Null for 0, 1, 2, …
  const int* starts;
  const int* columns;
  const Coefficient* weights;
  Block from;
  Block to;
  double keep;
  double scale;  ///< Of the sum.

  [[nodiscard]] Cost cost() const { return per_index(extent, 12, 0); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int /*item*/) const {
    Complexes<P> sum{};
    for (int entry = starts[row]; entry < starts[row + 1]; ++entry) {
      sum = sum + weights[entry] * from.get<P>(columns[entry], lane);
    }
    const int target = rows != nullptr ? rows[row] : row;
    to.set(target, lane, keep * to.get<P>(target, lane) + scale * sum);
  }
};

/// to[i] = conj(from[places[i]]): the values of a conjugate transpose.
struct ConjugateEntries {
  static constexpr const char* name = "conjugate entries";
  Extent extent;
  const int* places;
  const Coefficient* from;
  Coefficient* to;

  [[nodiscard]] Cost cost() const { return per_index(extent, 9, 0); }

  ANISOFWI_KERNEL void apply(int lane, int /*row*/, int /*item*/) const { to[lane] = conjugate(from[places[lane]]); }
};

/// to += factor · from
struct AddBlock {
  static constexpr const char* name = "add block";
  using Scalar = double;
  Extent extent;  ///< The width, and rows.
  double factor;
  Block from;
  Block to;

  [[nodiscard]] Cost cost() const { return per_index(extent, 12, 4); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int /*item*/) const {
    to.set(row, lane, to.get<P>(row, lane) + factor * from.get<P>(row, lane));
  }
};

using Catalogue = KernelList<Family::blocks, SwapLayout, SparseProduct, ConjugateEntries, AddBlock>;
Catalogue catalogue_of(const auto& kernel);

}  // namespace anisofwi::kernels::blocks
