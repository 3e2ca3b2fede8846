#pragma once

// Split Bregman iterations for argmin ½‖x − y‖² + λ Σ|∇x|₂ (Goldstein and Osher, 2009). ∇ takes the difference to the
// next node along each axis, and is zero at the last. With d standing in for ∇x, and b the sum of their mismatches:
//
//   (1 + μ ∇ᵀ∇) x = y + μ ∇ᵀ(d − b),   d = shrink(∇x + b, λ / μ),   b = b + ∇x − d.

#include <cmath>

#include "kernels/catalogue.hpp"

namespace anisofwi::kernels::total_variation {

/// Arrays on a grid, z fastest. Vectors have a whole array for each axis, in the order z, x, y.
struct Lattice {
  int nx;
  int ny;
  int nz;

  [[nodiscard]] ANISOFWI_KERNEL int axes() const { return ny > 1 ? 3 : 2; }
  [[nodiscard]] ANISOFWI_KERNEL Index size() const { return Index{nx} * ny * nz; }
  [[nodiscard]] ANISOFWI_KERNEL Index stride(int axis) const { return axis == 0 ? 1 : Index{axis == 1 ? ny : 1} * nz; }
  [[nodiscard]] ANISOFWI_KERNEL int count(int axis) const { return axis == 0 ? nz : (axis == 1 ? nx : ny); }
  [[nodiscard]] ANISOFWI_KERNEL int place(int axis, int iz, int row) const {
    return axis == 0 ? iz : (axis == 1 ? row / ny : row % ny);
  }
};

/// A Gauss-Seidel sweep for x, over the nodes of one colour of a chequerboard.
struct Relax {
  static constexpr const char* name = "TV relax";
  Extent extent;  ///< Half of nz, rounded up, and nx · ny.
  Lattice lattice;
  int colour;
  float mu;
  const float* y;
  const float* target;  ///< d − b
  float* x;

  [[nodiscard]] Cost cost() const { return per_index(extent, 6 + 2 * lattice.axes(), 2 + 6 * lattice.axes()); }

  ANISOFWI_KERNEL void apply(int lane, int row, int /*item*/) const {
    const int iz = 2 * lane + (colour + row / lattice.ny + row % lattice.ny) % 2;
    if (iz >= lattice.nz) return;
    const Index at = Index{row} * lattice.nz + iz;
    float sum = 0.0F;
    float neighbours = 0.0F;
    ANISOFWI_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const int place = lattice.place(axis, iz, row);
      const Index stride = lattice.stride(axis);
      if (place > 0) {
        sum += x[at - stride] + target[axis * lattice.size() + at - stride];
        neighbours += 1.0F;
      }
      if (place + 1 < lattice.count(axis)) {
        sum += x[at + stride] - target[axis * lattice.size() + at];
        neighbours += 1.0F;
      }
    }
    x[at] = (y[at] + mu * sum) / (1.0F + mu * neighbours);
  }
};

/// The updates of d and b.
struct Shrink {
  static constexpr const char* name = "TV shrink";
  Extent extent;  ///< nz, and nx · ny.
  Lattice lattice;
  float threshold;  ///< λ / μ
  const float* x;
  float* b;
  float* target;  ///< d − b

  [[nodiscard]] Cost cost() const { return per_index(extent, 1 + 3 * lattice.axes(), 3 + 7 * lattice.axes()); }

  ANISOFWI_KERNEL void apply(int lane, int row, int /*item*/) const {
    const Index at = Index{row} * lattice.nz + lane;
    float sums[3] = {};  // NOLINT(modernize-avoid-c-arrays): std::array is not for device code.
    ANISOFWI_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      if (lattice.place(axis, lane, row) + 1 == lattice.count(axis)) continue;
      sums[axis] = x[at + lattice.stride(axis)] - x[at] + b[axis * lattice.size() + at];
    }
    const float length = sqrtf(sums[0] * sums[0] + sums[1] * sums[1] + sums[2] * sums[2]);
    const float left = length > threshold ? threshold / length : 1.0F;
    ANISOFWI_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      if (axis == lattice.axes()) break;
      b[axis * lattice.size() + at] = left * sums[axis];
      target[axis * lattice.size() + at] = (1.0F - 2.0F * left) * sums[axis];
    }
  }
};

using Catalogue = KernelList<Family::total_variation, Relax, Shrink>;
Catalogue catalogue_of(const auto& kernel);

}  // namespace anisofwi::kernels::total_variation
