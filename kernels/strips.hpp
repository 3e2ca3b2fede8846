#pragma once

#include <utility>

#include "kernels/portable.hpp"

#if defined(__AVX2__) && !defined(__CUDACC__)
#include <immintrin.h>
#endif

namespace anisofwi::kernels {

/// Nodes along z in a strip: one cache line, and one AVX-512 register.
inline constexpr int strip_width = 16;
/// The farthest that a stencil reaches. Row counts and row ranges are multiples of it.
inline constexpr int halo = 4;

/// Where a pack starts: a row is an x position, and z = strip * strip_width + lane.
struct Site {
  int shot;
  int strip;
  int row;
  int lane;
};

/// A 2D array cut into horizontal strips, stored as [shot][strip][row][field][lane].
///
/// A chunk holds every field of 16 nodes. Neighbours in x and other fields then lie at compile-time offsets from one
/// pointer, and a sweep along a strip reads memory in order. Rows of zeros flank each strip, and a strip of zeros
/// lies above and below each shot, so that no stencil tests for the end of the array.
struct StripLayout {
  int strips = 0;
  int rows = 0;

  [[nodiscard]] ANISOFWI_KERNEL Index chunks_per_strip() const { return rows + 2 * halo; }
  [[nodiscard]] ANISOFWI_KERNEL Index chunks_per_shot() const { return (strips + 1) * chunks_per_strip(); }
  [[nodiscard]] ANISOFWI_KERNEL Index chunks(int shots) const { return shots * chunks_per_shot() + chunks_per_strip(); }
  [[nodiscard]] ANISOFWI_KERNEL Index chunk(int shot, int strip, int row) const {
    return shot * chunks_per_shot() + (strip + 1) * chunks_per_strip() + row + halo;
  }
  /// The position of a site's first field in an array of `fields` fields.
  [[nodiscard]] ANISOFWI_KERNEL Index offset(const Site& site, int fields) const {
    return chunk(site.shot, site.strip, site.row) * fields * strip_width + site.lane;
  }
  [[nodiscard]] ANISOFWI_KERNEL Extent extent(int shots) const { return {strip_width, rows, shots * strips}; }
  /// The site of an index of `extent`.
  [[nodiscard]] ANISOFWI_KERNEL Site site(int lane, int row, int item) const {
    return {item / strips, item % strips, row, lane};
  }
};

/// The position of a field within a chunk.
ANISOFWI_KERNEL constexpr Index field_offset(int field) {
  return Index{field} * strip_width;
}

/// The rows [first, end) of a strip.
struct RowRange {
  int first = 0;
  int end = 0;

  [[nodiscard]] ANISOFWI_KERNEL bool contains(int row) const { return row >= first && row < end; }
};

/// Lanes Count .. Count + lanes − 1 of `low` followed by `high`.
template <int Count, class P, int... Lane>
ANISOFWI_KERNEL P slide(P low, P high, std::integer_sequence<int, Lane...> /*lanes*/);

#ifndef __CUDACC__  // A GPU's packs have one lane, and nvcc cannot parse this.
template <int Count, class P, int... Lane>
ANISOFWI_KERNEL P slide(P low, P high, std::integer_sequence<int, Lane...> /*lanes*/) {
#ifdef __AVX512F__
  if constexpr (lanes_of<P> == 16) {
    return _mm512_castsi512_ps(
        _mm512_maskz_alignr_epi32(0xFFFF, _mm512_castps_si512(high), _mm512_castps_si512(low), Count));
  }
#endif
#ifdef __AVX2__
  if constexpr (lanes_of<P> == 8) {  // One shuffle across halves serves every count; the compiler would use two each.
    const __m256i middle = _mm256_castps_si256(_mm256_permute2f128_ps(low, high, 0x21));
    if constexpr (Count == 4) return _mm256_castsi256_ps(middle);
    if constexpr (Count < 4)
      return _mm256_castsi256_ps(_mm256_alignr_epi8(middle, _mm256_castps_si256(low), 4 * Count));
    return _mm256_castsi256_ps(_mm256_alignr_epi8(_mm256_castps_si256(high), middle, 4 * (Count % 4)));
  }
#endif
  return __builtin_shufflevector(low, high, (Lane + Count)...);
}
#endif

/// Reads a pack and its neighbours straight from an array of strips with `Fields` fields.
template <class P, int Fields>
class StripView {
 public:
  using Pack = P;

  ANISOFWI_KERNEL StripView(const float* array, const StripLayout& layout, const Site& site)
      : here_(array + layout.offset(site, Fields)),
        to_next_strip_(layout.chunks_per_strip() * chunk_size - strip_width),
        lane_(site.lane) {}

  ANISOFWI_KERNEL void advance(int rows) { here_ += rows * chunk_size; }

  template <int Field, int Rows>
  [[nodiscard]] ANISOFWI_KERNEL P along_x() const {
    return load<P>(here_ + Rows * chunk_size + field_offset(Field));
  }

  template <int Field, int Nodes>
  [[nodiscard]] ANISOFWI_KERNEL P along_z() const {
    constexpr int lanes = lanes_of<P>;
    if constexpr (Nodes % lanes == 0) {
      return aligned<Field, Nodes>();
    } else {
      constexpr int first = Nodes < 0 ? -lanes : 0;
      return slide<Nodes - first>(aligned<Field, first>(), aligned<Field, first + lanes>(),
                                  std::make_integer_sequence<int, lanes>{});
    }
  }

 private:
  static constexpr Index chunk_size = field_offset(Fields);

  /// The pack that starts `Nodes` further down, which lies within one strip.
  template <int Field, int Nodes>
  [[nodiscard]] ANISOFWI_KERNEL P aligned() const {
    const float* start = here_ + field_offset(Field) + Nodes;
    constexpr bool always_crosses = lanes_of<P> == strip_width;
    if constexpr (Nodes < 0) start -= always_crosses || lane_ + Nodes < 0 ? to_next_strip_ : 0;
    if constexpr (Nodes > 0) start += always_crosses || lane_ + Nodes >= strip_width ? to_next_strip_ : 0;
    return load<P>(start);
  }

  const float* here_;
  Index to_next_strip_;
  int lane_;
};

}  // namespace anisofwi::kernels
