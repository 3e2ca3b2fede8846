#pragma once

// Real, even operators f(k) on real fields, between complex transforms.
//
// A field's pairs of nodes along z are read as complex numbers, and transformed at half the length. With Z that
// spectrum, θ = kz·dz, and a and b half the sum and half the difference of f at θ and at θ − π, the spectrum of the
// result is
//
//   (a − b sin θ) · Z(k) + i b cos θ · conj Z(−k).
//
// A symbol holds those two factors in the place of a bin's real and imaginary part. This takes no pass to untangle
// the real spectrum, and complex transforms are the ones that FFTW vectorises.

#include "kernels/portable.hpp"

namespace anisofwi::kernels::pseudo_analytic {

/// A row of a spectrum, and the row of the opposite wavenumbers. Rows are listed next to their opposites, so that each
/// comes from memory once.
struct RowPair {
  int own;
  int opposite;
};

/// Lane i of the result is lane `order(i)` of the pack.
template <class P, class Order>
ANISOFWI_KERNEL P permuted(P pack, Order /*order*/) {
  constexpr Order o{};
  if constexpr (lanes_of<P> == 16) {
    return __builtin_shufflevector(pack, pack, o(0), o(1), o(2), o(3), o(4), o(5), o(6), o(7), o(8), o(9), o(10), o(11),
                                   o(12), o(13), o(14), o(15));
  } else if constexpr (lanes_of<P> == 8) {
    return __builtin_shufflevector(pack, pack, o(0), o(1), o(2), o(3), o(4), o(5), o(6), o(7));
  } else {
    return __builtin_shufflevector(pack, pack, o(0), o(1), o(2), o(3));
  }
}

/// The last lane goes to lane `Shift`.
template <int Lanes, int Shift>
struct Reversed {
  ANISOFWI_KERNEL constexpr int operator()(int lane) const { return (Lanes - 1 + Shift - lane) % Lanes; }
};

template <int Part>
struct PartOfBin {
  ANISOFWI_KERNEL constexpr int operator()(int lane) const { return lane / 2 * 2 + Part; }
};

/// Z(k) and i · conj Z(−k), at some lanes of a row.
template <class P>
struct Bins {
  P own;
  P opposite;

  /// i · conj swaps the two parts of a bin, so the opposite row is read float by float from its end. Bin 0 is its own
  /// opposite.
  ANISOFWI_KERNEL Bins(const float* spectrum, RowPair rows, int width, int lane)
      : own(load<P>(spectrum + Index{rows.own} * width + lane)) {
    constexpr int lanes = lanes_of<P>;
    const float* row = spectrum + Index{rows.opposite} * width;
    if constexpr (lanes == 1) {
      opposite = row[lane < 2 ? 1 - lane : width + 1 - lane];
    } else if (lane > 0) {
      opposite = permuted(load<P>(row + width + 2 - lanes - lane), Reversed<lanes, 0>{});
    } else {
      opposite = permuted(load<P>(row + width - lanes), Reversed<lanes, 2>{});
      opposite[0] = row[1];
      opposite[1] = row[0];
    }
  }

  [[nodiscard]] ANISOFWI_KERNEL P times(const float* symbol_row, int lane) const {
    if constexpr (lanes_of<P> == 1) {
      const int bin_start = lane - lane % 2;
      return symbol_row[bin_start] * own + symbol_row[bin_start + 1] * opposite;
    } else {
      const P factors = load<P>(symbol_row + lane);
      return permuted(factors, PartOfBin<0>{}) * own + permuted(factors, PartOfBin<1>{}) * opposite;
    }
  }
};

/// Sums the products of symbols and spectra, none of which may be the result.
struct MergeSpectra {
  static constexpr const char* name = "merge spectra";
  static constexpr int most_products = 8;
  struct Product {
    const float* symbol;
    const float* spectrum;
  };
  Extent extent;  ///< Floats in a row, rows, and shots.
  const RowPair* rows;
  int count;
  Product products[most_products];  // NOLINT(modernize-avoid-c-arrays): std::array is not for device code.
  float* to;

  [[nodiscard]] Cost cost() const { return per_index(extent, 2 * count + 1, 4 * count); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int item) const {
    const RowPair pair = rows[row];
    const Index shot = Index{item} * extent.rows * extent.lanes;
    const Index first = Index{pair.own} * extent.lanes;
    P sum{};
    for (int i = 0; i < count; ++i) {
      sum += Bins<P>(products[i].spectrum + shot, pair, extent.lanes, lane).times(products[i].symbol + first, lane);
    }
    store(to + shot + first + lane, sum);
  }
};

/// Multiplies one spectrum by each of several symbols.
struct SplitSpectrum {
  static constexpr const char* name = "split spectrum";
  Extent extent;  ///< Floats in a row, rows, and shots.
  const RowPair* rows;
  int count;
  const float* from;
  const float* symbols;
  Index symbol_stride;
  float* to;
  Index to_stride;

  [[nodiscard]] Cost cost() const { return per_index(extent, 2 * count + 1, 3 * count); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int item) const {
    const RowPair pair = rows[row];
    const Index shot = Index{item} * extent.rows * extent.lanes;
    const Index first = Index{pair.own} * extent.lanes;
    const Bins<P> bins(from + shot, pair, extent.lanes, lane);
    for (int i = 0; i < count; ++i) {
      store(to + i * to_stride + shot + first + lane, bins.times(symbols + i * symbol_stride + first, lane));
    }
  }
};

}  // namespace anisofwi::kernels::pseudo_analytic
