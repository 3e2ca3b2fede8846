#pragma once

// The acoustic VTI equations at one frequency, times the area of a cell:
//
//   −m·p − a·r − h·u − b·w = b·s + ep          r = X p,  u = X q,  w = Z p
//   −m·q − c·r − d·u       = g·s + eq          h = a + c − d
//
// With d = c these are the equations of Zhou and others, which have a spurious shear mode if c > 0; with d = 0 they
// have none. s is the physical source, and (ep, eq) any other. With g = b·c/h, p has the amplitude of a pure P wave
// both down and across; Song and Alkhalifah have g = 0, which leaves 1/(1 + 2η) of it across.
//
// X = Mx⁻¹·Dx is a compact second derivative, with Dx the three-point one and Mx = 1 + βx·Dx; Z likewise. With
// p = Mx·Mz·y, everything follows from y at a node and its eight neighbours:
//
//   r = Dx·Mz·y,   w = Mx·Dz·y,   u = −(m·p + a·r + b·w + b·s + ep) / h,   q = −(g·s + eq + c·r + d·u) / m
//
// and what remains, Mx·u = Dx·q, is a system A·y = R·(b·s + ep, g·s + eq) with one unknown per node, five nodes wide:
//
//   R(fp, fq) = fp/h + Dx(κ·fp/h − fq/m),   κ = d/m + βx
//
// Where the medium is elliptical throughout and eq is zero, q vanishes. The system is then u = 0, three nodes wide.

#include "kernels/catalogue.hpp"
#include "kernels/complex_block.hpp"

namespace anisofwi::kernels::helmholtz {

/// The coefficients at a node, or a change of them.
struct Terms {
  double m = 0.0;
  double a = 0.0;
  double b = 0.0;
  double c = 0.0;
  double d = 0.0;
  double g = 0.0;

  [[nodiscard]] ANISOFWI_KERNEL double h() const { return a + c - d; }
};

/// One row of a three-point difference. It is zero where it would leave the grid.
struct Line {
  Coefficient before;
  Coefficient own;
  Coefficient after;

  [[nodiscard]] ANISOFWI_KERNEL Coefficient at(int offset) const {
    return offset < 0 ? before : (offset > 0 ? after : own);
  }

  template <class P>
  [[nodiscard]] ANISOFWI_KERNEL Complexes<P> operator()(Complexes<P> low, Complexes<P> middle,
                                                        Complexes<P> high) const {
    return before * low + own * middle + after * high;
  }
};

template <class P>
ANISOFWI_KERNEL Complexes<P> nothing() {
  return {P{}, P{}};
}

ANISOFWI_KERNEL void prefetch([[maybe_unused]] const Block& block, [[maybe_unused]] Index row,
                              [[maybe_unused]] int lane) {
#ifndef __CUDACC__
  if (block.data == nullptr) return;
  __builtin_prefetch(block.row(row) + lane);
  __builtin_prefetch(block.row(row) + block.width + lane);
#endif
}

/// A pair of values, one for each equation.
template <class P>
struct Pair {
  Complexes<P> p;
  Complexes<P> q;
};

/// The sources Rᴴ·λ, with the second part multiplied by `q_share`. They are zero if the block is null.
struct Extension {
  Block lambda;
  double q_share = 0.0;
};

/// s of each shot, at the few nodes where any has one.
struct PointSources {
  const int* row_of_node = nullptr;  ///< Negative elsewhere. Null if there are no sources.
  Block values;
};

/// Wavefields, and the sources that they answer.
struct Wave {
  Block y;
  PointSources sources;
  Extension extension;
};

template <class P>
struct NodeFields {
  Complexes<P> p;
  Complexes<P> q;
  Complexes<P> r;
  Complexes<P> u;
  Complexes<P> w;  ///< w + s: all that b multiplies.
  Complexes<P> s;
};

/// Mz·y and Dz·y at a node.
template <class P>
struct Vertical {
  Complexes<P> averaged;
  Complexes<P> curved;
};

struct Medium {
  int nx;
  int nz;
  bool has_q;
  const Terms* terms;
  const Line* dx;
  const Line* dz;
  const Line* dx_adjoint;
  const Line* dz_adjoint;
  double beta_x;
  double beta_z;

  [[nodiscard]] ANISOFWI_KERNEL Index node(int ix, int iz) const { return Index{ix} * nz + iz; }
  [[nodiscard]] ANISOFWI_KERNEL double kappa(const Terms& t) const { return t.d / t.m + beta_x; }

  template <class P>
  [[nodiscard]] ANISOFWI_KERNEL Complexes<P> source(const PointSources& sources, Index at, int lane) const {
    if (sources.row_of_node == nullptr || sources.row_of_node[at] < 0) return nothing<P>();
    return sources.values.get<P>(sources.row_of_node[at], lane);
  }

  template <class P>
  [[nodiscard]] ANISOFWI_KERNEL Pair<P> extension(const Extension& from, int ix, int iz, int lane) const {
    if (from.lambda.data == nullptr) return {nothing<P>(), nothing<P>()};
    const Index at = node(ix, iz);
    const Complexes<P> own = from.lambda.get<P>(at, lane);
    const Terms& t = terms[at];
    if (!has_q) return {1.0 / t.h() * own, nothing<P>()};
    const Complexes<P> curved = dx_adjoint[ix](from.lambda.get<P>(ix > 0 ? at - nz : at, lane), own,
                                               from.lambda.get<P>(ix + 1 < nx ? at + nz : at, lane));
    return {1.0 / t.h() * (own + kappa(t) * curved), -from.q_share / t.m * curved};
  }

  template <class P>
  [[nodiscard]] ANISOFWI_KERNEL Vertical<P> vertical(const Block& y, int ix, int iz, int lane) const {
    if (ix < 0 || ix >= nx) return {nothing<P>(), nothing<P>()};
    const Index at = node(ix, iz);
    const Complexes<P> own = y.get<P>(at, lane);
    const Complexes<P> curved =
        dz[iz](y.get<P>(iz > 0 ? at - 1 : at, lane), own, y.get<P>(iz + 1 < nz ? at + 1 : at, lane));
    return {own + beta_z * curved, curved};
  }

  /// From a wave's `vertical` at the node and either side of it, and its extension `e` there.
  template <class P>
  [[nodiscard]] ANISOFWI_KERNEL NodeFields<P> fields(const Vertical<P>& left, const Vertical<P>& own,
                                                     const Vertical<P>& right, const PointSources& sources,
                                                     const Pair<P>& e, int ix, int iz, int lane) const {
    const Terms& t = terms[node(ix, iz)];
    NodeFields<P> f{nothing<P>(), nothing<P>(), dx[ix](left.averaged, own.averaged, right.averaged),
                    nothing<P>(), nothing<P>(), source<P>(sources, node(ix, iz), lane)};
    f.p = own.averaged + beta_x * f.r;
    f.w = f.s + own.curved + beta_x * dx[ix](left.curved, own.curved, right.curved);
    if (has_q) {
      f.u = -1.0 / t.h() * (t.m * f.p + t.a * f.r + t.b * f.w + e.p);
      f.q = -1.0 / t.m * (e.q + t.c * f.r + t.d * f.u + t.g * f.s);
    }
    return f;
  }
};

/// The sources that a change of the coefficients makes of a wave: −δL·(p, q).
template <class P>
ANISOFWI_KERNEL Pair<P> scattered(const NodeFields<P>& f, const Terms& change) {
  return {change.m * f.p + change.a * f.r + change.h() * f.u + change.b * f.w,
          change.m * f.q + change.c * f.r + change.d * f.u + change.g * f.s};
}

/// The values of A, in the order of its pattern. A row is U·Mz + V·Dz, with U and V along x.
struct Assemble {
  static constexpr const char* name = "assembly";
  Extent extent;  ///< nz, nx, and the width of the stencil.
  Medium medium;
  const int* row_starts;
  Coefficient* values;

  [[nodiscard]] Cost cost() const {
    return per_index({extent.lanes, extent.rows}, 11 + 12 * extent.items, 120 * extent.items);
  }

  ANISOFWI_KERNEL void apply(int iz, int ix, int item) const {
    const int reach = extent.items / 2;
    const int column = (ix > reach ? ix - reach : 0) + item;
    if (column > ix + reach || column >= medium.nx) return;
    Pair<double> uv{};
    for (int via = ix + 1 - reach; via < ix + reach; ++via) add_path(ix, via, column, iz, uv);
    const int first = iz > 0 ? -1 : 0;
    const int last = iz + 1 < medium.nz ? 1 : 0;
    Coefficient* entry = values + row_starts[medium.node(ix, iz)] + Index{item} * (last - first + 1);
    for (int jz = first; jz <= last; ++jz) {
      const Coefficient dz = medium.dz[iz].at(jz);
      *entry++ = uv.p * (unit(jz) + medium.beta_z * dz) + uv.q * dz;
    }
  }

  static ANISOFWI_KERNEL Coefficient unit(int offset) { return {offset == 0 ? 1.0 : 0.0, 0.0}; }

  /// What u and q at the node `via` pass on from `column` to the row.
  ANISOFWI_KERNEL void add_path(int ix, int via, int column, int iz, Pair<double>& uv) const {
    if (via < 0 || via >= medium.nx || column < via - 1 || column > via + 1) return;
    const Terms& t = medium.terms[medium.node(via, iz)];
    const Coefficient outer = medium.has_q ? medium.dx[ix].at(via - ix) : Coefficient{};
    const Coefficient of_u = -1.0 / t.h() * (unit(via - ix) + medium.kappa(t) * outer);
    const Coefficient dx = medium.dx[via].at(column - via);
    const Coefficient mx = unit(column - via) + medium.beta_x * dx;
    uv.p = uv.p + of_u * (t.m * mx + t.a * dx) + (t.c / t.m * outer) * dx;
    uv.q = uv.q + of_u * (t.b * mx);
  }
};

/// The right-hand sides R·f. f is a wave's own sources, or with `Scatter` those that a change of the model makes of it.
template <bool Scatter>
struct Excite {
  static constexpr const char* name = Scatter ? "scattering sources" : "modified sources";
  static constexpr int run = 12;  ///< Nodes in x for each index: neighbours share their sources.
  using Scalar = double;
  Extent extent;  ///< The width, nz, and runs.
  Medium medium;
  Wave wave;
  const Terms* change;
  Block to;
  bool add;

  [[nodiscard]] Cost cost() const {
    return per_index({extent.lanes, medium.nz, medium.nx}, Scatter ? 12 : 8,
                     (Scatter ? 110 : 0) + (medium.has_q ? 65 : 8));
  }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int iz, int item) const {
    const int first = item * run;
    const int end = first + run < medium.nx ? first + run : medium.nx;
    const int margin = medium.has_q ? 1 : 0;
    Vertical<P> left = vertical<P>(first - margin - 1, iz, lane);
    Vertical<P> middle = vertical<P>(first - margin, iz, lane);
    Pair<P> before{nothing<P>(), nothing<P>()};
    Pair<P> own = before;
    for (int ix = first - margin; ix < end + margin; ++ix) {
      const Vertical<P> right = vertical<P>(ix + 1, iz, lane);
      const Pair<P> after = parts(left, middle, right, ix, iz, lane);
      if (ix - margin >= first) {
        put(ix - margin, iz, lane, medium.has_q ? own.p + medium.dx[ix - 1](before.q, own.q, after.q) : after.p);
      }
      left = middle;
      middle = right;
      before = own;
      own = after;
    }
  }

  template <class P>
  [[nodiscard]] ANISOFWI_KERNEL Vertical<P> vertical(int ix, int iz, int lane) const {
    return medium.vertical<P>(wave.y, Scatter ? ix : -1, iz, lane);
  }

  /// What R takes as it is, and what it differentiates.
  template <class P>
  [[nodiscard]] ANISOFWI_KERNEL Pair<P> parts(const Vertical<P>& left, const Vertical<P>& middle,
                                              const Vertical<P>& right, int ix, int iz, int lane) const {
    if (ix < 0 || ix >= medium.nx) return {nothing<P>(), nothing<P>()};
    const Index at = medium.node(ix, iz);
    const Terms& t = medium.terms[at];
    Pair<P> f{nothing<P>(), nothing<P>()};
    if (!Scatter || medium.has_q) f = medium.extension<P>(wave.extension, ix, iz, lane);
    if constexpr (Scatter) {
      f = scattered(medium.fields(left, middle, right, wave.sources, f, ix, iz, lane), change[at]);
    } else {
      const Complexes<P> s = medium.source<P>(wave.sources, at, lane);
      f = {f.p + t.b * s, f.q + t.g * s};
    }
    const Complexes<P> plain = 1.0 / t.h() * f.p;
    return {plain, medium.kappa(t) * plain - 1.0 / t.m * f.q};
  }

  template <class P>
  ANISOFWI_KERNEL void put(int ix, int iz, int lane, Complexes<P> value) const {
    const Index at = medium.node(ix, iz);
    if (iz + 2 < medium.nz) {  // A run has more streams than a processor follows by itself.
      prefetch(to, at + 1, lane);
      if (!Scatter || medium.has_q) prefetch(wave.extension.lambda, at + 1, lane);
      if (Scatter) prefetch(wave.y, at + 2, lane);
    }
    to.set(at, lane, add ? to.get<P>(at, lane) + value : value);
  }
};

/// The right-hand sides of L⁻ᴴ for the sources (δm·ep, 0): an adjoint wave, scattered.
struct ScatterAdjoint {
  static constexpr const char* name = "adjoint scattering";
  using Scalar = double;
  Extent extent;  ///< The width, nz, nx.
  Medium medium;
  Extension adjoint;
  const Terms* change;
  Block to;

  [[nodiscard]] Cost cost() const { return per_index(extent, 8, 140); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int iz, int ix) const {
    const Complexes<P> own = averaged<P>(ix, iz, lane);
    const Complexes<P> curved =
        medium.dx_adjoint[ix](averaged<P>(ix - 1, iz, lane), own, averaged<P>(ix + 1, iz, lane));
    to.set(medium.node(ix, iz), lane, own + medium.beta_x * curved);
  }

  template <class P>
  [[nodiscard]] ANISOFWI_KERNEL Complexes<P> averaged(int ix, int iz, int lane) const {
    if (ix < 0 || ix >= medium.nx) return nothing<P>();
    const Complexes<P> own = source<P>(ix, iz, lane);
    return own + medium.beta_z * medium.dz_adjoint[iz](source<P>(ix, iz - 1, lane), own, source<P>(ix, iz + 1, lane));
  }

  template <class P>
  [[nodiscard]] ANISOFWI_KERNEL Complexes<P> source(int ix, int iz, int lane) const {
    if (iz < 0 || iz >= medium.nz) return nothing<P>();
    return change[medium.node(ix, iz)].m * medium.extension<P>(adjoint, ix, iz, lane).p;
  }
};

/// The correlation and the pseudo-Hessian of one unknown, summed over shots. With (α, β) the sources that a unit
/// change of it makes of the wave, they are Re Σ(conj(α)·ep + ν·conj(β)·eq) and Σ(|α|² + ν·|β|²).
/// If e is the adjoint field of a residual and ν = 1, the first is a gradient.
struct Correlate {
  static constexpr const char* name = "correlate";
  using Scalar = double;
  Extent extent;  ///< The width of the sums, nz, nx: shots that far apart share a lane.
  Medium medium;
  Wave wave;
  Extension e;
  const Terms* unit_change;
  double q_weight;  ///< ν
  Block sums;       ///< Numerators are added to its real parts, and denominators to the others.

  [[nodiscard]] Cost cost() const { return per_index({wave.y.width, medium.nz, medium.nx}, 8, 190); }

  template <class P>
  ANISOFWI_KERNEL void apply(int first_lane, int iz, int ix) const {
    Complexes<P> sum = sums.get<P>(medium.node(ix, iz), first_lane);
    for (int lane = first_lane; lane < wave.y.width; lane += sums.width) {
      const Pair<P> own = medium.extension<P>(wave.extension, ix, iz, lane);
      const Pair<P> other = e.lambda.data == wave.extension.lambda.data ? own : medium.extension<P>(e, ix, iz, lane);
      const NodeFields<P> fields =
          medium.fields(medium.vertical<P>(wave.y, ix - 1, iz, lane), medium.vertical<P>(wave.y, ix, iz, lane),
                        medium.vertical<P>(wave.y, ix + 1, iz, lane), wave.sources, own, ix, iz, lane);
      const Pair<P> unit = scattered(fields, unit_change[medium.node(ix, iz)]);
      sum.re += real_product(unit.p, other.p) + q_weight * real_product(unit.q, other.q);
      sum.im += real_product(unit.p, unit.p) + q_weight * real_product(unit.q, unit.q);
    }
    sums.set(medium.node(ix, iz), first_lane, sum);
  }
};

/// Adds up the lanes of Correlate's sums, and clears them.
struct CollectSums {
  static constexpr const char* name = "collect sums";
  Extent extent;  ///< nz, nx
  Block sums;
  Coefficient* totals;

  [[nodiscard]] Cost cost() const { return per_index(extent, 68, 16); }

  ANISOFWI_KERNEL void apply(int iz, int ix, int /*item*/) const {
    const Index at = Index{ix} * extent.lanes + iz;
    Coefficient total{};
    for (int lane = 0; lane < Block::granule; ++lane) {
      total = total + sums.get<double>(at, lane);
      sums.set(at, lane, Coefficient{});
    }
    totals[at] = total;
  }
};

using Catalogue =
    KernelList<Family::helmholtz, Assemble, Excite<false>, Excite<true>, ScatterAdjoint, Correlate, CollectSums>;
Catalogue catalogue_of(const auto& kernel);

}  // namespace anisofwi::kernels::helmholtz
