#pragma once

// The CPU launcher of the elastic steps. One step moves 21 floats per node for 100 operations, so plain sweeps wait on
// memory. This one skews time: a tile goes through several steps while it is in cache, moving back by one stencil
// radius in x and one strip in z with each half step, so that it only ever needs values that are already there.

#include <algorithm>

#include "kernels/cpu/launchers.hpp"
#include "kernels/cpu/team.hpp"
#include "kernels/elastic.hpp"

namespace anisofwi::kernels::cpu {

template <class P, int Radius>
class ElasticSweep {
 public:
  ElasticSweep(const elastic::Steps<Radius>& kernel, const Resources& resources)
      : kernel_(kernel), layout_(kernel.medium.layout) {
    threads_ = std::clamp(layout_.rows / fewest_rows_per_thread, 1, resources.threads);
    choose_tiles(resources.cache_bytes);
  }

  void run() const {
    on_team(threads_, [this](int thread, int threads) {
      const int passes = (kernel_.steps + steps_per_pass_ - 1) / steps_per_pass_;
      for (int shot = 0; shot < kernel_.shots; ++shot) {
        for (int pass = 0; pass < passes; ++pass) {
          const int first_step = kernel_.steps * pass / passes;
          share_pass({shot, first_step, kernel_.steps * (pass + 1) / passes - first_step}, thread, threads);
        }
      }
    });
  }

 private:
  using Phase = elastic::Phase;
  static constexpr int tile_rows = 32;
  static constexpr int unrolled_rows = 2;
  static constexpr int rows_per_fetch = tile_rows / (2 * halo);
  static constexpr int fewest_rows_per_thread = 64;

  struct Pass {
    int shot;
    int first_step;
    int steps;
  };

  /// The rows [first + first_slope · h, end + end_slope · h) at half step h.
  struct Trapezoid {
    int first;
    int first_slope;
    int end;
    int end_slope;
  };

  /// What one step of a tile touches should fill a third of the cache, so that most of it is still there for the next.
  /// The deeper a pass, the less often the fields come from memory.
  void choose_tiles(std::size_t cache_bytes) {
    constexpr int deepest_pass = 16;
    constexpr int chunk_bytes = 4 * strip_width * (elastic::wave_fields + elastic::stiffness_fields + 3);
    tile_strips_ = static_cast<int>(cache_bytes / 3 / chunk_bytes / (tile_rows + 2 * halo));
    steps_per_pass_ = tile_strips_ == 0 ? 1 : std::min(deepest_pass, layout_.rows / threads_ / (4 * halo));
    if (tile_strips_ == 0 || 2 * tile_strips_ >= layout_.strips) tile_strips_ = layout_.strips + 2 * steps_per_pass_;
  }

  /// Each thread takes a slab of rows that narrows with time, and then the wedge that this leaves at its left seam.
  void share_pass(const Pass& pass, int thread, int threads) const {
    if (threads == 1) {
      sweep(pass, {0, 0, layout_.rows, 0});
      return;
    }
    const int left = seam(pass, thread, threads);
    const int right = seam(pass, thread + 1, threads);
    sweep(pass, {left, thread == 0 ? 0 : halo, right, thread + 1 == threads ? 0 : -halo});
#pragma omp barrier
    if (thread > 0) sweep(pass, {left, -halo, left, halo});
#pragma omp barrier
  }

  /// Divides the active rows evenly, but leaves each slab wide enough for the wedges on both its sides.
  [[nodiscard]] int seam(const Pass& pass, int index, int threads) const {
    if (index == 0 || index == threads) return index == 0 ? 0 : layout_.rows;
    RowRange busy{layout_.rows, 0};
    for (int strip = 0; strip < layout_.strips; ++strip) {
      const RowRange active = kernel_.active[pass.shot * layout_.strips + strip];
      if (active.first < active.end) busy = {std::min(busy.first, active.first), std::max(busy.end, active.end)};
    }
    const int width = std::max((busy.end - busy.first) / threads / halo * halo, 4 * halo * pass.steps);
    return std::min(busy.first, layout_.rows - width * threads) + index * width;
  }

  void sweep(const Pass& pass, const Trapezoid& rows) const {
    const int halves = 2 * pass.steps;
    const int x_end = rows.end + (rows.end_slope + halo) * (halves - 1);
    for (int z = 0; z < layout_.strips + halves - 1; z += tile_strips_) {
      for (int x = rows.first; x < x_end; x += tile_rows) {
        const auto rows_at = [&](int half) {
          return RowRange{std::max(x - halo * half, rows.first + rows.first_slope * half),
                          std::min(x + tile_rows - halo * half, rows.end + rows.end_slope * half)};
        };
        for (int half = 0; half < halves; half += 2) {
          const int step = pass.first_step + half / 2;
          const RowRange stress_rows = rows_at(half);
          const RowRange displacement_rows = rows_at(half + 1);
          const int last = std::min(z + tile_strips_ - half, layout_.strips + 1);
          // The rows that the next step adds: this tile moves back, and after its last step the next tile begins.
          const int ahead = std::clamp(half + 2 < halves ? x - halo * (half + 4) : x + tile_rows, 0, layout_.rows);
          // Displacement follows one strip behind, while the stresses that it reads are in the first-level cache.
          for (int strip = std::max(z - half, 0); strip < last; ++strip) {
            if (strip < layout_.strips) update_strip<Phase::stress>(pass.shot, step, strip, stress_rows, ahead);
            if (strip > 0) update_strip<Phase::displacement>(pass.shot, step, strip - 1, displacement_rows, ahead);
          }
        }
      }
    }
  }

  template <Phase Half>
  ANISOFWI_KERNEL void update_strip(int shot, int step, int strip, RowRange rows, int ahead) const {
    const RowRange active = kernel_.active[shot * layout_.strips + strip];
    rows = {std::max(rows.first, active.first), std::min(rows.end, active.end)};
    if (rows.first >= rows.end) return;

    const RowRange interior = kernel_.medium.interior_rows;
    for (int row = rows.first; row < rows.end;) {
      const int zone_end = row < interior.first ? interior.first : (row < interior.end ? interior.end : rows.end);
      const int end = std::min(zone_end, rows.end);
      for (int lane = 0; lane < strip_width; lane += lanes_of<P>) {
        const Site site{shot, strip, row, lane};
        const int fetched = std::min(ahead + (row - rows.first) / rows_per_fetch, layout_.rows);
        elastic::with_stencil<P, Radius>(kernel_.medium, site, March<Half>{kernel_, site, end - row, fetched});
      }
      row = end;
    }

    const Index chunk = layout_.chunk(shot, strip, rows.first);
    const Index end_chunk = chunk + (rows.end - rows.first);
    if (const elastic::Taps& sources = kernel_.sources; sources.count > 0) {
      for (int tap = sources.first[chunk]; tap < sources.first[end_chunk]; ++tap) {
        for (int lane = 0; lane < strip_width; lane += lanes_of<P>) {
          kernel_.template inject<P, Half>(step, tap, shot, lane);
        }
      }
    }
    if (const elastic::Taps& receivers = kernel_.receivers; receivers.count > 0) {
      for (int tap = receivers.first[chunk]; tap < receivers.first[end_chunk]; ++tap) {
        if (receivers.taps[tap].phase() == Half) receivers.sample<P>(kernel_.wave, step, tap);
      }
    }
  }

  /// Updates consecutive rows of one zone. Unrolling lets the rows share the loads of their x stencils. Meanwhile it
  /// asks for the rows from `ahead` on: the stress phase for their waves, and the other for their medium.
  template <Phase Half>
  struct March {
    const elastic::Steps<Radius>& kernel;
    const Site& site;
    int rows;
    int ahead;

    template <int Fields>
    static ANISOFWI_KERNEL void fetch(const float*& next) {
      constexpr int floats = Fields * strip_width * unrolled_rows / rows_per_fetch;
      ANISOFWI_UNROLL
      for (int first = 0; first < floats; first += strip_width) __builtin_prefetch(next + first, 0, 2);
      next += floats;
    }

    template <class Stencil>
    ANISOFWI_KERNEL void operator()(Stencil stencil) const {
      const StripLayout& layout = kernel.medium.layout;
      StripView<P, elastic::wave_fields> view(kernel.wave, layout, site);
      float* wave = kernel.wave + layout.offset(site, elastic::wave_fields);
      float* filtered = kernel.filtered + layout.offset(site, elastic::displacement_fields);
      const Site next{0, site.strip, ahead, 0};
      const float* next_wave = kernel.wave + layout.offset({site.shot, site.strip, ahead, 0}, elastic::wave_fields);
      const float* next_stiffness = kernel.medium.stiffness + layout.offset(next, elastic::stiffness_fields);
      const float* next_buoyancy = kernel.medium.buoyancy + layout.offset(kernel.medium.uniform_density ? Site{} : next,
                                                                          elastic::displacement_fields);
      for (int remaining = rows; remaining > 0; remaining -= unrolled_rows) {
        if constexpr (Half == Phase::stress) {
          fetch<elastic::wave_fields>(next_wave);
        } else {
          fetch<elastic::stiffness_fields>(next_stiffness);
          fetch<elastic::displacement_fields>(next_buoyancy);
        }
        ANISOFWI_UNROLL
        for (int row = 0; row < unrolled_rows; ++row) {
          elastic::update<Half>(stencil, view, wave, filtered);
          stencil.advance(1);
          view.advance(1);
          wave += field_offset(elastic::wave_fields);
          filtered += field_offset(elastic::displacement_fields);
        }
      }
    }
  };

  elastic::Steps<Radius> kernel_;
  StripLayout layout_;
  int threads_ = 1;
  int steps_per_pass_ = 1;
  int tile_strips_ = 8;
};

}  // namespace anisofwi::kernels::cpu
