#pragma once

// The CUDA launcher of the elastic steps: a launch for each half step, over every shot of the batch. A block stages one
// tile of the fields that it differentiates in shared memory, so that each is read from device memory once.

#include "kernels/cuda/launch_grid.cuh"
#include "kernels/elastic.hpp"

namespace anisofwi::kernels::cuda {

inline constexpr int tile_rows = 32;
inline constexpr int thread_rows = block_threads / strip_width;

/// The fields that a half step differentiates, with their halos, as [row][field][lane].
template <elastic::Phase Half>
struct Tile {
  static constexpr int first_field = Half == elastic::Phase::stress ? elastic::ux : elastic::sxx;
  static constexpr int fields = Half == elastic::Phase::stress ? 2 : 3;
  static constexpr int width = strip_width + 2 * halo;
  /// A warp covers two rows. A pitch of 16 modulo 32 puts them in different banks.
  static constexpr int pitch = (fields * width + 15) / 32 * 32 + 16;
  static constexpr int size = (tile_rows + 2 * halo) * pitch;

  ANISOFWI_KERNEL static constexpr int index(int row, int field, int lane) {
    return (row + halo) * pitch + (field - first_field) * width + lane + halo;
  }

  /// A node's neighbours, for the stencils.
  struct View {
    using Pack = float;
    const float* node;

    template <int Field, int Rows>
    [[nodiscard]] ANISOFWI_KERNEL float along_x() const {
      return node[index(Rows, Field, 0)];
    }
    template <int Field, int Nodes>
    [[nodiscard]] ANISOFWI_KERNEL float along_z() const {
      return node[index(0, Field, Nodes)];
    }
  };

  /// Called by every thread of the block. `corner` is the tile's first node.
  __device__ static void stage(float* tile, const float* wave, const StripLayout& layout, const Site& corner) {
    const int lane = static_cast<int>(threadIdx.x);
    const int thread = static_cast<int>(threadIdx.y) * strip_width + lane;
    const auto chunk = [&](int strip, int row) {
      return wave + layout.offset({corner.shot, corner.strip + strip, corner.row + row, 0}, elastic::wave_fields);
    };

    // The strip itself, with the rows before and after: each half warp reads a whole 64-byte line.
    for (int row = thread / strip_width - halo; row < tile_rows + halo; row += thread_rows) {
      if (corner.row + row >= layout.rows + halo) break;
      ANISOFWI_UNROLL
      for (int field = first_field; field < first_field + fields; ++field) {
        const bool needed = field != elastic::szz || (row >= 0 && row < tile_rows);
        if (needed) tile[index(row, field, lane)] = chunk(0, row)[field_offset(field) + lane];
      }
    }

    // The last lanes of the strip above, and the first of the strip below: one node for each thread.
    static_assert(tile_rows * 2 * halo == block_threads);
    const int row = thread / (2 * halo);
    const int edge = thread % (2 * halo) - halo;
    if (corner.row + row >= layout.rows) return;
    const float* neighbour = edge < 0 ? chunk(-1, row) + strip_width : chunk(1, row);
    ANISOFWI_UNROLL
    for (int field = first_field; field < first_field + fields; ++field) {
      if (field != elastic::sxx)
        tile[index(row, field, edge < 0 ? edge : strip_width + edge)] = neighbour[field_offset(field) + edge];
    }
  }
};

template <elastic::Phase Half>
struct UpdateNode {
  typename Tile<Half>::View view;
  float* wave;
  float* filtered;

  template <class Stencil>
  ANISOFWI_KERNEL void operator()(const Stencil& stencil) const {
    elastic::update<Half>(stencil, view, wave, filtered);
  }
};

template <int Radius, elastic::Phase Half>
__global__ void __launch_bounds__(block_threads)
    elastic_half_step(const __grid_constant__ elastic::Steps<Radius> kernel, int step) {
  __shared__ float tile[Tile<Half>::size];  // NOLINT(modernize-avoid-c-arrays): std::array is not for device code.
  const StripLayout& layout = kernel.medium.layout;
  const Site corner{static_cast<int>(blockIdx.z), static_cast<int>(blockIdx.y),
                    static_cast<int>(blockIdx.x) * tile_rows, 0};
  const RowRange active = kernel.active[corner.shot * layout.strips + corner.strip];
  if (corner.row >= active.end || corner.row + tile_rows <= active.first) return;  // The whole block leaves together.

  Tile<Half>::stage(tile, kernel.wave, layout, corner);
  __syncthreads();

  for (auto row = static_cast<int>(threadIdx.y); row < tile_rows; row += thread_rows) {
    const Site site{corner.shot, corner.strip, corner.row + row, static_cast<int>(threadIdx.x)};
    if (!active.contains(site.row)) continue;
    elastic::with_stencil<float, Radius>(
        kernel.medium, site,
        UpdateNode<Half>{{&tile[row * Tile<Half>::pitch + site.lane]},
                         kernel.wave + layout.offset(site, elastic::wave_fields),
                         kernel.filtered + layout.offset(site, elastic::displacement_fields)});

    // Each thread gathers the sources of its own node, so that no two write to one place.
    if (kernel.sources.count == 0) continue;
    const Index chunk = layout.chunk(site.shot, site.strip, site.row);
    for (int tap = kernel.sources.first[chunk]; tap < kernel.sources.first[chunk + 1]; ++tap) {
      kernel.template inject<float, Half>(step, tap, site.shot, site.lane);
    }
  }
}

template <int Radius>
__global__ void __launch_bounds__(block_threads)
    elastic_sample(const __grid_constant__ elastic::Steps<Radius> kernel, int step) {
  const auto tap = static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x);
  if (tap < kernel.receivers.count) kernel.receivers.template sample<float>(kernel.wave, step, tap);
}

template <int Radius>
[[nodiscard]] cudaError_t launch_kernel(const elastic::Steps<Radius>& kernel, cudaStream_t stream) {
  using elastic::Phase;
  const dim3 tiles(blocks_for(kernel.medium.layout.rows, tile_rows), kernel.medium.layout.strips, kernel.shots);
  const dim3 block(strip_width, thread_rows);
  const dim3 taps(blocks_for(kernel.receivers.count, block_threads));
  cudaError_t status = cudaSuccess;
  for (int step = 0; step < kernel.steps && status == cudaSuccess; ++step) {
    status = launch_grid(elastic_half_step<Radius, Phase::stress>, tiles, block, stream, kernel, step);
    if (status != cudaSuccess) break;
    status = launch_grid(elastic_half_step<Radius, Phase::displacement>, tiles, block, stream, kernel, step);
    if (status != cudaSuccess) break;
    status = launch_grid(elastic_sample<Radius>, taps, block_threads, stream, kernel, step);
  }
  return status;
}

}  // namespace anisofwi::kernels::cuda
