#pragma once

// Pure P waves: everything that a step does between its transforms. With m = (vp·dt)², g the absorbing layers' damping
// and t the spatial operator applied to u, less the sources,
//
//   (1 + g) u⁺ = 2u − (1 − g) u⁻ − m·t.
//
// m times the adjoint field obeys the same equation, with the transpose of the operator. Fields are stored as
// [shot][x][y][z], and a kernel's extent is nz, nx · ny and the shots unless it says otherwise.

#include <cstdint>

#include "kernels/catalogue.hpp"
#include "kernels/spectral.hpp"

// NOLINTBEGIN(modernize-avoid-c-arrays): std::array is not for device code.

namespace anisofwi::kernels::pseudo_analytic {

ANISOFWI_KERNEL Index node_at(const Extent& extent, int lane, int row, int item) {
  return (Index{item} * extent.rows + row) * extent.lanes + lane;
}

/// Fields of a batch, `stride` floats apart.
struct Stack {
  float* data = nullptr;
  Index stride = 0;

  ANISOFWI_KERNEL float* operator[](int field) const { return data + field * stride; }
  [[nodiscard]] ANISOFWI_KERNEL Stack from(int field) const { return {(*this)[field], stride}; }
};

/// Fields of the medium. Shots on one aperture share them.
struct Medium {
  Stack fields;
  int per_shot = 0;  ///< 1 if each shot has its own.

  template <class P>
  [[nodiscard]] ANISOFWI_KERNEL P get(int field, const Extent& extent, int lane, int row, int item) const {
    return load<P>(fields[field] + node_at(extent, lane, row, item * per_shot));
  }
};

/// The step above, with t = terms[0] + Σ weight[j] · terms[j].
struct Advance {
  static constexpr const char* name = "pure-P update";
  Extent extent;
  int count;  ///< Of terms.
  Stack terms;
  Medium medium;  ///< m, then the weights.
  const float* row_damping;
  const float* lane_damping;
  const float* now;
  float* before;  ///< It becomes u⁺.
  float* kept;    ///< For t; may be null.

  [[nodiscard]] Cost cost() const { return per_index(extent, 2 * count + (kept != nullptr ? 4 : 3), 2 * count + 7); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int item) const {
    const Index at = node_at(extent, lane, row, item);
    P t = load<P>(terms[0] + at);
    for (int j = 1; j < count; ++j) t += medium.get<P>(j, extent, lane, row, item) * load<P>(terms[j] + at);
    const P g = row_damping[row] + load<P>(lane_damping + lane);
    const P u = load<P>(now + at);
    const P rate = (1.0F - g) * (u - load<P>(before + at)) - medium.get<P>(0, extent, lane, row, item) * t;
    store(before + at, u + rate / (1.0F + g));
    if (kept != nullptr) store(kept + at, t);
  }
};

/// terms[j] = weight[j] · wave, for j from 1: the transpose of the sum in `Advance`.
struct WeighTerms {
  static constexpr const char* name = "weigh terms";
  Extent extent;
  int count;
  Stack terms;
  Medium medium;
  const float* wave;

  [[nodiscard]] Cost cost() const { return per_index(extent, 2 * count - 1, count - 1); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int item) const {
    const Index at = node_at(extent, lane, row, item);
    const P value = load<P>(wave + at);
    for (int j = 1; j < count; ++j) store(terms[j] + at, medium.get<P>(j, extent, lane, row, item) * value);
  }
};

/// The fields of a medium whose axis of symmetry n varies. n has the components z, x and, in 3D, y.
enum TiltedField : std::uint8_t { two_epsilon, delta, axis };

/// Where a symmetric tensor keeps entry (i, j): zz, zx, xx, zy, xy, yy.
ANISOFWI_KERNEL constexpr int entry_of(int i, int j) {
  return i < j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j;
}

/// q = k kᵀ/|k| · u, the strain of a longitudinal wave, in the parts that the axis sees. With c = n·q·n and
/// v = q·n − c·n, the pure-P energy is |q|² + 2ε (|q|² − 2|v|² − c²) + 2δ |v|².
template <class P, int Dimensions>
struct Strain {
  static constexpr int entries = Dimensions * (Dimensions + 1) / 2;
  P q[entries];
  P qn[Dimensions] = {};
  P c{};

  ANISOFWI_KERNEL Strain(Stack fields, Index at, const P (&n)[Dimensions]) {
    ANISOFWI_UNROLL
    for (int e = 0; e < entries; ++e) q[e] = load<P>(fields[e] + at);
    ANISOFWI_UNROLL
    for (int i = 0; i < Dimensions; ++i) {
      ANISOFWI_UNROLL
      for (int j = 0; j < Dimensions; ++j) qn[i] += q[entry_of(i, j)] * n[j];
      c += qn[i] * n[i];
    }
  }
};

template <class P, int Dimensions>
ANISOFWI_KERNEL void load_axis(P (&n)[Dimensions], const Medium& medium, const Extent& extent, int lane, int row,
                               int item) {
  ANISOFWI_UNROLL
  for (int i = 0; i < Dimensions; ++i) n[i] = medium.get<P>(axis + i, extent, lane, row, item);
}

/// Replaces the strain by half the derivative of the energy's anisotropic part with respect to each stored entry.
template <int Dimensions>
struct TiltedStress {
  static constexpr const char* name = "tilted stress";
  Extent extent;
  Stack strain;
  Medium medium;

  [[nodiscard]] Cost cost() const { return per_index(extent, Dimensions == 2 ? 10 : 17, Dimensions == 2 ? 42 : 81); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int item) const {
    const Index at = node_at(extent, lane, row, item);
    P n[Dimensions];
    load_axis(n, medium, extent, lane, row, item);
    const Strain<P, Dimensions> s(strain, at, n);
    const P e = medium.get<P>(two_epsilon, extent, lane, row, item);
    const P shear = medium.get<P>(delta, extent, lane, row, item) - e;
    P w[Dimensions];  // The stress is 2ε·q + n wᵀ + w nᵀ.
    ANISOFWI_UNROLL
    for (int i = 0; i < Dimensions; ++i) w[i] = shear * s.qn[i] - (shear + 0.5F * e) * s.c * n[i];
    ANISOFWI_UNROLL
    for (int i = 0; i < Dimensions; ++i) {
      ANISOFWI_UNROLL
      for (int j = 0; j <= i; ++j) {
        const P stress = e * s.q[entry_of(i, j)] + n[i] * w[j] + n[j] * w[i];
        store(strain[entry_of(i, j)] + at, i == j ? stress : 2.0F * stress);
      }
    }
  }
};

/// sum += Σ weight[j] · terms[j], the transpose of `Correlate`. With no weights, each is 1.
struct AddTerms {
  static constexpr const char* name = "add terms";
  Extent extent;
  int count;
  Stack terms;
  Medium weights;
  float* sum;

  [[nodiscard]] Cost cost() const { return per_index(extent, 2 * count + 2, 2 * count); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int item) const {
    const Index at = node_at(extent, lane, row, item);
    P total = load<P>(sum + at);
    for (int j = 0; j < count; ++j) {
      const P term = load<P>(terms[j] + at);
      total += weights.fields.data != nullptr ? weights.get<P>(j, extent, lane, row, item) * term : term;
    }
    store(sum + at, total);
  }
};

/// sums[j] += wave · terms[j], and illumination += terms[0]².
struct Correlate {
  static constexpr const char* name = "correlate";
  Extent extent;
  int count;
  const float* wave;
  Stack terms;
  Stack sums;
  float* illumination;  ///< May be null.

  [[nodiscard]] Cost cost() const {
    return per_index(extent, 3 * count + (illumination != nullptr ? 3 : 1), 2 * count);
  }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int item) const {
    const Index at = node_at(extent, lane, row, item);
    const P value = load<P>(wave + at);
    for (int j = 0; j < count; ++j) accumulate(sums[j] + at, value * load<P>(terms[j] + at));
    if (illumination == nullptr) return;
    const P t = load<P>(terms[0] + at);
    accumulate(illumination + at, t * t);
  }
};

/// Adds the derivatives of the energy between two strains with respect to ε and δ.
template <int Dimensions>
struct CorrelateStrains {
  static constexpr const char* name = "correlate strains";
  Extent extent;
  Stack forward;
  Stack adjoint;
  Medium medium;
  Stack sums;

  [[nodiscard]] Cost cost() const { return per_index(extent, Dimensions == 2 ? 12 : 19, Dimensions == 2 ? 45 : 81); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int item) const {
    const Index at = node_at(extent, lane, row, item);
    P n[Dimensions];
    load_axis(n, medium, extent, lane, row, item);
    const Strain<P, Dimensions> a(forward, at, n);
    const Strain<P, Dimensions> b(adjoint, at, n);
    const P along = a.c * b.c;
    P shear = -along;
    P whole{};
    ANISOFWI_UNROLL
    for (int i = 0; i < Dimensions; ++i) {
      shear += a.qn[i] * b.qn[i];
      ANISOFWI_UNROLL
      for (int j = 0; j < Dimensions; ++j) whole += a.q[entry_of(i, j)] * b.q[entry_of(i, j)];
    }
    accumulate(sums[0] + at, 2.0F * (whole - 2.0F * shear - along));
    accumulate(sums[1] + at, 2.0F * shear);
  }
};

/// The inverse of the spacing along z, x and y.
struct Spacings {
  float along[3];
};

/// sum += ∇a · M ∇b, in the metric M = 1 + 2ε (1 − n nᵀ), by eighth-order differences. It leaves out `reach` nodes at
/// each end of each axis.
template <int Dimensions>
struct CorrelateSlopes {
  static constexpr const char* name = "correlate slopes";
  static constexpr int reach = 4;
  Extent extent;  ///< Without the nodes that it leaves out.
  Extent whole;
  int ny;
  Spacings per_node;
  const float* a;
  const float* b;
  Medium medium;
  float* sum;

  [[nodiscard]] Cost cost() const { return per_index(extent, 5 + Dimensions, 30 * Dimensions + 5); }

  template <class P>
  ANISOFWI_KERNEL static P slope(const float* at, Index stride) {
    constexpr float weights[reach] = {4.0F / 5.0F, -1.0F / 5.0F, 4.0F / 105.0F, -1.0F / 280.0F};
    P total{};
    ANISOFWI_UNROLL
    for (int k = 1; k <= reach; ++k) total += weights[k - 1] * (load<P>(at + k * stride) - load<P>(at - k * stride));
    return total;
  }

  template <class P>
  ANISOFWI_KERNEL void apply(int inner_lane, int inner_row, int item) const {
    const int lane = inner_lane + reach;
    const int inner_ny = Dimensions == 3 ? ny - 2 * reach : 1;
    const int row = (inner_row / inner_ny + reach) * ny + (Dimensions == 3 ? inner_row % inner_ny + reach : 0);
    const Index at = node_at(whole, lane, row, item);
    P n[Dimensions];
    load_axis(n, medium, whole, lane, row, item);
    P both{};
    P a_along{};
    P b_along{};
    ANISOFWI_UNROLL
    for (int i = 0; i < Dimensions; ++i) {
      const Index stride = i == 0 ? 1 : Index{i == 1 ? ny : 1} * whole.lanes;
      const P of_a = per_node.along[i] * slope<P>(a + at, stride);
      const P of_b = per_node.along[i] * slope<P>(b + at, stride);
      both += of_a * of_b;
      a_along += n[i] * of_a;
      b_along += n[i] * of_b;
    }
    accumulate(sum + at, both + medium.get<P>(two_epsilon, whole, lane, row, item) * (both - a_along * b_along));
  }
};

/// One stage of sampling a field at points, or of injecting there: a sparse matrix by rows.
struct MapPoints {
  static constexpr const char* name = "map points";
  static constexpr int rows_per_line = 256;
  Extent extent;  ///< Sparse rows, folded into lines so that threads can share them.
  int rows;
  const int* first;
  const int* columns;
  const float* weights;
  const int* targets;  ///< Row i is subtracted from to[targets[i]]; if null, it replaces to[i].
  const float* from;
  float* to;

  [[nodiscard]] Cost cost() const { return per_index({rows}, 3, 0); }

  ANISOFWI_KERNEL void apply(int lane, int line, int /*item*/) const {
    const int row = line * rows_per_line + lane;
    if (row >= rows) return;
    float sum = 0.0F;
    for (int entry = first[row]; entry < first[row + 1]; ++entry) sum += weights[entry] * from[columns[entry]];
    if (targets != nullptr) {
      to[targets[row]] -= sum;
    } else {
      to[row] = sum;
    }
  }
};

using Catalogue = KernelList<Family::pseudo_analytic, MergeSpectra, SplitSpectrum, Advance, WeighTerms, TiltedStress<2>,
                             TiltedStress<3>, Correlate, CorrelateStrains<2>, CorrelateStrains<3>, CorrelateSlopes<2>,
                             CorrelateSlopes<3>, MapPoints, AddTerms>;
Catalogue catalogue_of(const auto& kernel);

}  // namespace anisofwi::kernels::pseudo_analytic

// NOLINTEND(modernize-avoid-c-arrays)
