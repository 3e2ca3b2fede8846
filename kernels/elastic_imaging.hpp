#pragma once

// The imaging conditions of the elastic scheme. With forward displacement u and adjoint displacement λ,
//
//     ∂misfit/∂C = −Σ (D λ)(D u)ᵀ           ∂misfit/∂ρ = −Σ (uⁿ − uⁿ⁻¹)·(λⁿ⁻¹ − λⁿ + G λⁿ)
//
// summed over time. The kernels form the sums; signs, quadrature weights and units are restored on the host.
// Their transposes are the sources of Born modelling, which a change of the medium makes of the forward wave.

#include "kernels/catalogue.hpp"
#include "kernels/elastic.hpp"

namespace anisofwi::kernels::elastic {

/// Copies the first `Count` fields of every chunk into an array that holds only those.
template <int Count, int Fields>
struct CopyLeadingFields {
  static constexpr const char* name = "copy fields";
  Extent extent;
  StripLayout layout;
  const float* from;
  float* to;

  [[nodiscard]] Cost cost() const { return per_index(extent, 4, 0); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int item) const {
    const Site site = layout.site(lane, row, item);
    const float* source = from + layout.offset(site, Fields);
    float* target = to + layout.offset(site, Count);
    ANISOFWI_UNROLL
    for (int field = 0; field < Count; ++field) {
      store(target + field_offset(field), load<P>(source + field_offset(field)));
    }
  }
};

using Snapshot = CopyLeadingFields<displacement_fields, wave_fields>;

template <int Radius>
struct ImageStiffness {
  static constexpr const char* name = "image stiffness";
  Extent extent;
  Medium medium;
  const RowRange* active;
  const float* snapshot;
  const float* adjoint;
  Taps adjoint_sources;  ///< Their first values belong to this time level.
  float* image;          ///< Strips of the sums for c11, c13, c33 and c55.
  float* illumination;   ///< Strips of the forward strain's energy, or null.

  [[nodiscard]] Cost cost() const {
    return per_index(extent, illumination != nullptr ? 14 : 12, 8 * difference_flops(Radius) + 16);
  }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int item) const {
    if (!active[item].contains(row)) return;
    const Site site = medium.layout.site(lane, row, item);
    with_stencil<P, Radius>(medium, site, Correlate{*this, site});
  }

 private:
  struct Correlate {
    const ImageStiffness& kernel;
    const Site& site;

    template <class AnyStencil>
    ANISOFWI_KERNEL void operator()(const AnyStencil& stencil) const {
      using P = typename AnyStencil::Pack;
      const StripLayout& layout = kernel.medium.layout;
      const Strain<P> u = strain_of(stencil, StripView<P, displacement_fields>(kernel.snapshot, layout, site));
      Strain<P> a = strain_of(stencil, StripView<P, wave_fields>(kernel.adjoint, layout, site));
      if (kernel.adjoint_sources.injects_strain) {
        const P direct = kernel.injected_strain<P>(site);
        a.xx += direct;
        a.zz += direct;
      }
      float* sums = kernel.image + layout.offset(site, stiffness_fields);
      accumulate(sums + field_offset(c11), a.xx * u.xx);
      accumulate(sums + field_offset(c13), a.xx * u.zz + a.zz * u.xx);
      accumulate(sums + field_offset(c33), a.zz * u.zz);
      accumulate(sums + field_offset(c55), a.shear * u.shear);
      if (kernel.illumination != nullptr) {
        accumulate(kernel.illumination + layout.offset(site, 1), u.xx * u.xx + u.zz * u.zz + u.shear * u.shear);
      }
    }
  };

  /// Recorded pressure depends directly on the stiffness at the receiver; this strain carries that term.
  template <class P>
  [[nodiscard]] ANISOFWI_KERNEL P injected_strain(const Site& site) const {
    const Index chunk = medium.layout.chunk(site.shot, site.strip, site.row);
    P strain{};
    for (int index = adjoint_sources.first[chunk]; index < adjoint_sources.first[chunk + 1]; ++index) {
      const Tap tap = adjoint_sources.taps[index];
      if (tap.field == sxx) strain += adjoint_sources.value(0, index) * adjoint_sources.profile<P>(tap, site.lane);
    }
    return strain;
  }
};

struct ImageDensity {
  static constexpr const char* name = "image density";
  Extent extent;
  StripLayout layout;
  const RowRange* active;
  const float* snapshot;          ///< uⁿ
  const float* earlier_snapshot;  ///< uⁿ⁻¹
  const float* adjoint_before;    ///< λⁿ, copied before the step
  const float* adjoint;           ///< λⁿ⁻¹
  const float* filtered;          ///< G λⁿ, left by that step
  float* image;                   ///< Strips of the sums at ux and uz.

  [[nodiscard]] Cost cost() const { return per_index(extent, 14, 10); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int item) const {
    if (!active[item].contains(row)) return;
    const Site site = layout.site(lane, row, item);
    ANISOFWI_UNROLL
    for (int field = 0; field < displacement_fields; ++field) {
      const Index at = layout.offset(site, displacement_fields) + field_offset(field);
      const P after = load<P>(adjoint + layout.offset(site, wave_fields) + field_offset(field));
      const P adjoint_change = after - load<P>(adjoint_before + at) + load<P>(filtered + at);
      accumulate(image + at, (load<P>(snapshot + at) - load<P>(earlier_snapshot + at)) * adjoint_change);
    }
  }
};

/// S += δC·D u
template <int Radius>
struct ScatterStiffness {
  static constexpr const char* name = "scatter stiffness";
  Extent extent;
  Medium medium;  ///< Its stiffness is δC.
  const RowRange* active;
  const float* snapshot;
  float* scattered;

  [[nodiscard]] Cost cost() const { return per_index(extent, 12, 4 * difference_flops(Radius) + 13); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int item) const {
    if (!active[item].contains(row)) return;
    const Site site = medium.layout.site(lane, row, item);
    with_stencil<P, Radius>(medium, site, AddStress{*this, site});
  }

 private:
  struct AddStress {
    const ScatterStiffness& kernel;
    const Site& site;

    template <class AnyStencil>
    ANISOFWI_KERNEL void operator()(const AnyStencil& stencil) const {
      using P = typename AnyStencil::Pack;
      const StripLayout& layout = kernel.medium.layout;
      add_stress(stencil, strain_of(stencil, StripView<P, displacement_fields>(kernel.snapshot, layout, site)),
                 kernel.scattered + layout.offset(site, wave_fields));
    }
  };
};

/// δuⁿ += −(δρ/ρ)·(uⁿ − uⁿ⁻¹ + G uⁿ⁻¹)
struct ScatterDensity {
  static constexpr const char* name = "scatter density";
  Extent extent;
  StripLayout layout;
  const RowRange* active;
  const float* snapshot;          ///< uⁿ
  const float* earlier_snapshot;  ///< uⁿ⁻¹
  const float* filtered;          ///< G uⁿ⁻¹, left by the step between them
  const float* change;            ///< Strips of −δρ/ρ at ux and uz.
  float* scattered;

  [[nodiscard]] Cost cost() const { return per_index(extent, 12, 8); }

  template <class P>
  ANISOFWI_KERNEL void apply(int lane, int row, int item) const {
    if (!active[item].contains(row)) return;
    const Site site = layout.site(lane, row, item);
    ANISOFWI_UNROLL
    for (int field = 0; field < displacement_fields; ++field) {
      const Index at = layout.offset(site, displacement_fields) + field_offset(field);
      const P step = load<P>(snapshot + at) - load<P>(earlier_snapshot + at) + load<P>(filtered + at);
      const Index in_medium = layout.offset({0, site.strip, site.row, site.lane}, displacement_fields);
      accumulate(scattered + layout.offset(site, wave_fields) + field_offset(field),
                 load<P>(change + in_medium + field_offset(field)) * step);
    }
  }
};

/// Reads the receivers of one step again, after something was added to the wave that it left.
struct SampleTaps {
  static constexpr const char* name = "sample taps";
  Extent extent;  ///< The taps.
  Taps receivers;
  const float* wave;
  int step;

  [[nodiscard]] Cost cost() const { return per_index(extent, 2 * strip_width, 2 * strip_width); }

  ANISOFWI_KERNEL void apply(int tap, int /*row*/, int /*item*/) const { receivers.sample<float>(wave, step, tap); }
};

using Catalogue = KernelList<Family::elastic, Steps<2>, Steps<4>, ImageStiffness<2>, ImageStiffness<4>, ImageDensity,
                             Snapshot, ScatterStiffness<2>, ScatterStiffness<4>, ScatterDensity, SampleTaps>;
Catalogue catalogue_of(const auto& kernel);

}  // namespace anisofwi::kernels::elastic
