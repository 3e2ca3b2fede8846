#pragma once

// Kernels on recorded traces. While a shot runs its traces are stored time-major, one column per trace; misfits see
// them trace-major.

#include "kernels/catalogue.hpp"

namespace anisofwi::kernels {

/// to[row][lane] = Σ weight · from[row][column], over the entries of sparse row `lane`.
/// It interpolates taps into traces, and spreads traces onto taps.
struct MixColumns {
  static constexpr const char* name = "mix columns";
  static constexpr int block = 4;
  Extent extent;  ///< Columns, and blocks of rows, which share their loads of the matrix.
  int rows;
  const int* first;
  const int* columns;
  const float* weights;
  const float* from;
  Index from_pitch;  ///< Negative to read backward in time.
  float* to;
  Index to_pitch;

  [[nodiscard]] Cost cost() const { return per_index({extent.lanes, rows}, 2, 0); }

  ANISOFWI_KERNEL void apply(int lane, int row, int /*item*/) const {
    const int first_row = row * block;
    const int last = (rows - first_row < block ? rows - first_row : block) - 1;
    float sums[block] = {};  // NOLINT(modernize-avoid-c-arrays): std::array is not for device code.
    for (int entry = first[lane]; entry < first[lane + 1]; ++entry) {
      const float* source = from + first_row * from_pitch + columns[entry];
      ANISOFWI_UNROLL
      for (int k = 0; k < block; ++k) sums[k] += weights[entry] * source[(k < last ? k : last) * from_pitch];
    }
    ANISOFWI_UNROLL
    for (int k = 0; k < block; ++k) {
      if (k <= last) to[(first_row + k) * to_pitch + lane] = sums[k];
    }
  }
};

/// Applies a banded matrix along time. Each index makes a block of output rows, which share their loads.
struct ResampleRows {
  static constexpr const char* name = "resample rows";
  static constexpr int block = 8;
  Extent extent;  ///< Columns, and blocks.
  const int* first_input;
  const Index* first_tap;  ///< For each block, and one past the last.
  const float* weights;    ///< [tap][row of the block]
  float scale;
  const float* from;
  float* to;
  Index pitch;

  [[nodiscard]] Cost cost() const { return per_index(extent, 2, 0, block); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int /*item*/) const {
    P sums[block] = {};  // NOLINT(modernize-avoid-c-arrays): std::array is not for device code.
    const float* input = from + first_input[row] * pitch + lane;
    for (Index tap = first_tap[row]; tap < first_tap[row + 1]; ++tap, input += pitch) {
      const P value = load<P>(input);
      ANISOFWI_UNROLL
      for (int k = 0; k < block; ++k) sums[k] += weights[tap * block + k] * value;
    }
    ANISOFWI_UNROLL
    for (int k = 0; k < block; ++k) store(to + (Index{row} * block + k) * pitch + lane, scale * sums[k]);
  }
};

/// Replaces each row by the sum of itself and all later rows.
struct SumFromEnd {
  static constexpr const char* name = "sum from end";
  Extent extent;  ///< Columns.
  float* data;
  int rows;
  Index pitch;

  [[nodiscard]] Cost cost() const { return per_index({extent.lanes, rows}, 2, 1); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int /*row*/, int /*item*/) const {
    P sum{};
    for (int row = rows - 1; row >= 0; --row) {
      sum += load<P>(data + row * pitch + lane);
      store(data + row * pitch + lane, sum);
    }
  }
};

/// Copies between two strided arrays, which transposes if their strides differ.
struct StridedCopy {
  static constexpr const char* name = "strided copy";
  struct Strides {
    Index lane;
    Index row;
    Index item;
  };
  Extent extent;
  const float* from;
  Strides from_strides;
  float* to;
  Strides to_strides;

  [[nodiscard]] Cost cost() const { return per_index(extent, 2, 0); }

  ANISOFWI_KERNEL void apply(int lane, int row, int item) const {
    to[lane * to_strides.lane + row * to_strides.row + item * to_strides.item] =
        from[lane * from_strides.lane + row * from_strides.row + item * from_strides.item];
  }
};

/// to = a · to + b · other, row by row.
struct BlendRows {
  static constexpr const char* name = "blend rows";
  Extent extent;
  float a;
  float* to;
  Index to_pitch;
  float b;
  const float* other;
  Index other_pitch;

  [[nodiscard]] Cost cost() const { return per_index(extent, other == to ? 2 : 3, 3); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int /*item*/) const {
    float* target = to + row * to_pitch + lane;
    store(target, a * load<P>(target) + b * load<P>(other + row * other_pitch + lane));
  }
};

/// Multiplies every row by the same factors.
struct WeightRows {
  static constexpr const char* name = "weight rows";
  Extent extent;
  float* data;
  Index pitch;
  const float* factors;

  [[nodiscard]] Cost cost() const { return per_index(extent, 2, 1); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int /*item*/) const {
    float* target = data + row * pitch + lane;
    store(target, load<P>(target) * load<P>(factors + lane));
  }
};

struct ClearRows {
  static constexpr const char* name = "clear rows";
  Extent extent;
  float* data;
  Index pitch;

  [[nodiscard]] Cost cost() const { return per_index(extent, 1, 0); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int /*item*/) const {
    store(data + row * pitch + lane, P{});
  }
};

using Catalogue =
    KernelList<Family::traces, MixColumns, ResampleRows, SumFromEnd, StridedCopy, BlendRows, WeightRows, ClearRows>;
Catalogue catalogue_of(const auto& kernel);

}  // namespace anisofwi::kernels
