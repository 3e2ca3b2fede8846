#pragma once

// One time step of 2D elastic VTI waves on a staggered grid:
//
//     S ← S + C·D u                    S is the running sum of stress over time steps
//     u ← u − G u + (1/ρ)·div S        u is displacement
//
// This is the velocity-stress scheme integrated once in time, so that its "velocity" is the displacement that misfits
// and gradients need. Normal stresses sit on nodes (i, j), ux at (i + ½, j), uz at (i, j + ½), and shear stress at
// (i + ½, j + ½). In the absorbing layers derivatives are scaled by a stretch, and G is a fourth-difference filter.
//
// Invariant: div is minus the transpose of D, and G is symmetric, in one diagonal norm. So energy never grows, in any
// medium, and the scheme is its own adjoint.

#include <cstdint>

#include "kernels/staggered.hpp"

namespace anisofwi::kernels::elastic {

/// Subtractions, multiplications and additions in one staggered difference.
constexpr double difference_flops(int radius) {
  return 3.0 * radius - 2.0;
}

inline constexpr int ux = 0, uz = 1, sxx = 2, szz = 3, sxz = 4, wave_fields = 5;
inline constexpr int displacement_fields = 2;
inline constexpr int c11 = 0, c13 = 1, c33 = 2, c55 = 3, stiffness_fields = 4;

/// A layer table has, for nodes and then for half nodes, the stretch followed by the five weights of G.
inline constexpr int filter_taps = 5;
inline constexpr int layer_entries = 2 * (1 + filter_taps);
ANISOFWI_KERNEL constexpr int stretch_entry(int target) {
  return target * (1 + filter_taps);
}

/// The free-surface table has eight weights per lane for the z derivative of each field (sxx has none).
inline constexpr int surface_taps = 2 * halo;

/// What a strip needs besides the interior scheme.
enum class Depth : std::uint8_t { interior, layer, surface };

/// The model and the boundaries, shared by every shot. Coefficients are scaled to order 1.
struct Medium {
  StripLayout layout;
  const float* stiffness;  ///< Strips of c11, c13, c33, c55.
  const float* buoyancy;   ///< Strips of 1/ρ at ux and at uz.
  const float* x_layer;    ///< [row][layer entry]
  const float* z_layer;    ///< [strip][layer entry][lane]; its stretch includes `aspect`.
  const float* surface;    ///< [wave field][tap][lane], or null.
  float aspect;            ///< dx / dz
  bool uniform_density;    ///< Then one chunk of buoyancy serves all, and stays in cache.
  RowRange interior_rows;
  RowRange interior_strips;

  [[nodiscard]] ANISOFWI_KERNEL Depth depth(int strip) const {
    if (strip == 0 && surface != nullptr) return Depth::surface;
    return interior_strips.contains(strip) ? Depth::interior : Depth::layer;
  }
};

/// The medium at one pack, and its derivatives. The flags keep all boundary work out of the interior.
template <class P, int Radius, bool Side, Depth Zone>
class Stencil {
 public:
  using Pack = P;
  static constexpr bool absorbs = Side || Zone != Depth::interior;

  ANISOFWI_KERNEL Stencil(const Medium& medium, const Site& site)
      : stiffness_(medium.stiffness + medium.layout.offset({0, site.strip, site.row, site.lane}, stiffness_fields)),
        buoyancy_(medium.buoyancy + medium.layout.offset(medium.uniform_density
                                                             ? Site{0, 0, 0, site.lane}
                                                             : Site{0, site.strip, site.row, site.lane},
                                                         displacement_fields)),
        buoyancy_pitch_(medium.uniform_density ? 0 : field_offset(displacement_fields)),
        x_layer_(medium.x_layer + Index{site.row} * layer_entries),
        z_layer_(medium.z_layer + field_offset(site.strip * layer_entries) + site.lane),
        surface_(Zone == Depth::surface ? medium.surface + site.lane : nullptr),
        aspect_(medium.aspect) {}

  ANISOFWI_KERNEL void advance(int rows) {
    stiffness_ += rows * field_offset(stiffness_fields);
    buoyancy_ += rows * buoyancy_pitch_;
    x_layer_ += Index{rows} * layer_entries;
  }

  [[nodiscard]] ANISOFWI_KERNEL P stiffness(int which) const { return load<P>(stiffness_ + field_offset(which)); }
  [[nodiscard]] ANISOFWI_KERNEL P buoyancy(int field) const { return load<P>(buoyancy_ + field_offset(field)); }

  template <int Field, int Target, class View>
  [[nodiscard]] ANISOFWI_KERNEL P d_dx(const View& view) const {
    const P difference = staggered_difference<Radius, false, Field, Target>(view);
    if constexpr (Side) return x_layer_[stretch_entry(Target)] * difference;
    return difference;
  }

  template <int Field, int Target, class View>
  [[nodiscard]] ANISOFWI_KERNEL P d_dz(const View& view) const {
    if constexpr (Zone == Depth::interior) {
      return aspect_ * staggered_difference<Radius, true, Field, Target>(view);
    } else if constexpr (Zone == Depth::layer) {
      return z_stretch(Target) * staggered_difference<Radius, true, Field, Target>(view);
    } else {
      return z_stretch(Target) *
             tabulated_z<Field, Target - halo, surface_taps>(view, surface_ + field_offset(Field * surface_taps));
    }
  }

  /// G u for one component.
  template <int Field, class View>
  [[nodiscard]] ANISOFWI_KERNEL P filtered(const View& view) const {
    constexpr int x_entry = stretch_entry(Field == ux ? to_half : to_node) + 1;
    constexpr int z_entry = stretch_entry(Field == uz ? to_half : to_node) + 1;
    if constexpr (Zone == Depth::interior) {
      return tabulated_x<Field, -2, filter_taps>(view, x_layer_ + x_entry);
    } else {
      const P vertical = tabulated_z<Field, -2, filter_taps>(view, z_layer_ + field_offset(z_entry));
      if constexpr (Side) return vertical + tabulated_x<Field, -2, filter_taps>(view, x_layer_ + x_entry);
      return vertical;
    }
  }

 private:
  [[nodiscard]] ANISOFWI_KERNEL P z_stretch(int target) const {
    return load<P>(z_layer_ + field_offset(stretch_entry(target)));
  }

  const float* stiffness_;
  const float* buoyancy_;
  Index buoyancy_pitch_;
  const float* x_layer_;
  const float* z_layer_;
  const float* surface_;
  float aspect_;
};

/// Calls `action` with the stencil that a site needs.
template <class P, int Radius, class Action>
ANISOFWI_KERNEL void with_stencil(const Medium& medium, const Site& site, const Action& action) {
  const Depth depth = medium.depth(site.strip);
  const bool side = !medium.interior_rows.contains(site.row);
  if (depth == Depth::interior) {
    if (side) return action(Stencil<P, Radius, true, Depth::interior>(medium, site));
    return action(Stencil<P, Radius, false, Depth::interior>(medium, site));
  }
  // The x tables hold a unit stretch and no filter in the interior, so the one surface strip can always use them.
  if (depth == Depth::surface) return action(Stencil<P, Radius, true, Depth::surface>(medium, site));
  if (side) return action(Stencil<P, Radius, true, Depth::layer>(medium, site));
  return action(Stencil<P, Radius, false, Depth::layer>(medium, site));
}

template <class P>
struct Strain {
  P xx;
  P zz;
  P shear;  ///< ∂ux/∂z + ∂uz/∂x
};

template <class AnyStencil, class View>
ANISOFWI_KERNEL Strain<typename View::Pack> strain_of(const AnyStencil& stencil, const View& u) {
  return {stencil.template d_dx<ux, to_node>(u), stencil.template d_dz<uz, to_node>(u),
          stencil.template d_dx<uz, to_half>(u) + stencil.template d_dz<ux, to_half>(u)};
}

/// Hooke's law: S += C·e.
template <class AnyStencil, class P>
ANISOFWI_KERNEL void add_stress(const AnyStencil& stencil, const Strain<P>& e, float* wave) {
  const P coupling = stencil.stiffness(c13);
  const P xx = load<P>(wave + field_offset(sxx)) + stencil.stiffness(c11) * e.xx + coupling * e.zz;
  const P zz = load<P>(wave + field_offset(szz)) + coupling * e.xx + stencil.stiffness(c33) * e.zz;
  const P xz = load<P>(wave + field_offset(sxz)) + stencil.stiffness(c55) * e.shear;
  store(wave + field_offset(sxx), xx);
  store(wave + field_offset(szz), zz);
  store(wave + field_offset(sxz), xz);
}

/// The two halves of a step.
enum class Phase : std::uint8_t { stress, displacement };

/// Updates one pack in place. `view` reads its neighbours, which this phase does not write. The stress phase leaves
/// G u in `filtered`, because the displacement phase overwrites the neighbours that G needs.
template <Phase Half, class AnyStencil, class View>
ANISOFWI_KERNEL void update(const AnyStencil& stencil, const View& view, float* wave, float* filtered) {
  using P = typename View::Pack;
  if constexpr (Half == Phase::stress) {
    const Strain<P> e = strain_of(stencil, view);
    if constexpr (AnyStencil::absorbs) {
      const P along_x = stencil.template filtered<ux>(view);
      const P along_z = stencil.template filtered<uz>(view);
      store(filtered + field_offset(ux), along_x);
      store(filtered + field_offset(uz), along_z);
    }
    add_stress(stencil, e, wave);
  } else {
    const P force_x = stencil.template d_dx<sxx, to_half>(view) + stencil.template d_dz<sxz, to_node>(view);
    const P force_z = stencil.template d_dx<sxz, to_node>(view) + stencil.template d_dz<szz, to_half>(view);
    P x = load<P>(wave + field_offset(ux)) + stencil.buoyancy(ux) * force_x;
    P z = load<P>(wave + field_offset(uz)) + stencil.buoyancy(uz) * force_z;
    if constexpr (AnyStencil::absorbs) {
      x -= load<P>(filtered + field_offset(ux));
      z -= load<P>(filtered + field_offset(uz));
    }
    store(wave + field_offset(ux), x);
    store(wave + field_offset(uz), z);
  }
}

/// Where a source or receiver meets one chunk. Interpolation along x, which mixes chunks, is done outside the steps.
struct Tap {
  int chunk;
  int profile;  ///< Which 16 weights along z.
  int field;    ///< ux, uz, or sxx for the sum of the normal stresses.

  [[nodiscard]] ANISOFWI_KERNEL Phase phase() const { return field == sxx ? Phase::stress : Phase::displacement; }
};

/// Taps in order of their chunks, with one value for each tap and step.
struct Taps {
  int count = 0;
  const Tap* taps = nullptr;
  const int* first = nullptr;  ///< For each chunk, and one past the last: its first tap.
  const float* profiles = nullptr;
  float* values = nullptr;  ///< [step][tap]
  /// A stress tap injects a strain, which is the adjoint of recording pressure, rather than a stress.
  bool injects_strain = false;

  template <class P>
  [[nodiscard]] ANISOFWI_KERNEL P profile(const Tap& tap, int lane) const {
    return load<P>(profiles + field_offset(tap.profile) + lane);
  }
  [[nodiscard]] ANISOFWI_KERNEL float& value(int step, int tap) const { return values[Index{step} * count + tap]; }

  /// Reads a receiver tap, any time between its phase of this step and that of the next.
  template <class P>
  ANISOFWI_KERNEL void sample(const float* wave, int step, int index) const {
    const Tap tap = taps[index];
    const float* fields = wave + tap.chunk * field_offset(wave_fields);
    P sum{};
    ANISOFWI_UNROLL
    for (int lane = 0; lane < strip_width; lane += lanes_of<P>) {
      P here = load<P>(fields + field_offset(tap.field) + lane);
      if (tap.field == sxx) here += load<P>(fields + field_offset(szz) + lane);
      sum += here * profile<P>(tap, lane);
    }
    value(step, index) = sum_of_lanes(sum);
  }
};

/// Advances a batch of shots by several steps. Each back end has a launcher of its own for it.
template <int Radius>
struct Steps {
  static constexpr const char* name = "elastic steps";
  Medium medium;
  int shots;
  int steps;
  float* wave;
  float* filtered;
  const RowRange* active;  ///< [shot][strip]: other rows are left as they are.
  Taps sources;
  Taps receivers;

  [[nodiscard]] Cost cost() const {
    return per_index(medium.layout.extent(shots), 21, 8 * difference_flops(Radius) + 21, steps);
  }

  /// Adds a source tap to the pack that `Half` has just updated.
  template <class P, Phase Half>
  ANISOFWI_KERNEL void inject(int step, int index, int shot, int lane) const {
    const Tap tap = sources.taps[index];
    if (tap.phase() != Half) return;
    const P amount = sources.value(step, index) * sources.profile<P>(tap, lane);
    const Index in_medium = tap.chunk - shot * medium.layout.chunks_per_shot();
    float* fields = wave + tap.chunk * field_offset(wave_fields) + lane;
    if constexpr (Half == Phase::displacement) {
      const float* buoyancy = medium.buoyancy + in_medium * field_offset(displacement_fields) + lane;
      accumulate(fields + field_offset(tap.field), amount * load<P>(buoyancy + field_offset(tap.field)));
    } else if (sources.injects_strain) {
      const float* c = medium.stiffness + in_medium * field_offset(stiffness_fields) + lane;
      const P coupling = load<P>(c + field_offset(c13));
      accumulate(fields + field_offset(sxx), amount * (load<P>(c + field_offset(c11)) + coupling));
      accumulate(fields + field_offset(szz), amount * (load<P>(c + field_offset(c33)) + coupling));
    } else {
      accumulate(fields + field_offset(sxx), amount);
      accumulate(fields + field_offset(szz), amount);
    }
  }
};

}  // namespace anisofwi::kernels::elastic
