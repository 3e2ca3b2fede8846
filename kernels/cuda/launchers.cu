#include "kernels/cuda/launchers.hpp"

#include <algorithm>

#include "kernels/blocks.hpp"
#include "kernels/cuda/elastic_tiles.cuh"
#include "kernels/elastic_imaging.hpp"
#include "kernels/helmholtz.hpp"
#include "kernels/pseudo_analytic.hpp"
#include "kernels/total_variation.hpp"
#include "kernels/traces.hpp"

namespace anisofwi::kernels::cuda {

/// A thread for each lane and row; a block's threads run along lanes first, so that its loads coalesce.
template <class Kernel>
__global__ void __launch_bounds__(block_threads)
    for_each_index(const __grid_constant__ Kernel kernel, unsigned blocks_per_row) {
  const auto lane = static_cast<int>(blockIdx.x % blocks_per_row * blockDim.x + threadIdx.x);
  const auto row = static_cast<int>(blockIdx.x / blocks_per_row * blockDim.y + threadIdx.y);
  if (lane >= kernel.extent.lanes || row >= kernel.extent.rows) return;
  for (auto item = static_cast<int>(blockIdx.y); item < kernel.extent.items; item += static_cast<int>(gridDim.y)) {
    if constexpr (WorksOnDoubles<Kernel>) {
      kernel.template apply<double>(lane, row, item);
    } else if constexpr (WorksOnPacks<Kernel>) {
      kernel.template apply<float>(lane, row, item);
    } else {
      kernel.apply(lane, row, item);
    }
  }
}

template <class Kernel>
[[nodiscard]] cudaError_t launch_kernel(const Kernel& kernel, cudaStream_t stream) {
  constexpr int most_blocks_in_y = 65535;
  const Extent& extent = kernel.extent;
  int lanes = strip_width;
  while (lanes < extent.lanes && lanes < block_threads) lanes *= 2;
  const int rows = block_threads / lanes;
  const unsigned blocks_per_row = blocks_for(extent.lanes, lanes);
  const dim3 grid(blocks_per_row * blocks_for(extent.rows, rows), std::min(extent.items, most_blocks_in_y));
  return launch_grid(for_each_index<Kernel>, grid, dim3(lanes, rows), stream, kernel, blocks_per_row);
}

namespace {

/// Launches the kernel if it is of this family.
template <Family Which, class... Kernels>
void dispatch(KernelList<Which, Kernels...> /*catalogue*/, [[maybe_unused]] const Launch& launch,
              [[maybe_unused]] cudaStream_t stream, [[maybe_unused]] cudaError_t& status) {
  [[maybe_unused]] int position = 0;
  ((launch.family == Which && position++ == launch.position
        ? void(status = launch_kernel(*static_cast<const Kernels*>(launch.kernel), stream))
        : void()),
   ...);
}

}  // namespace

cudaError_t launch(const Launch& launch, cudaStream_t stream) {
  cudaError_t status = cudaErrorInvalidDeviceFunction;
  dispatch(kernels::Catalogue{}, launch, stream, status);
  dispatch(elastic::Catalogue{}, launch, stream, status);
  dispatch(pseudo_analytic::Catalogue{}, launch, stream, status);
  dispatch(total_variation::Catalogue{}, launch, stream, status);
  dispatch(blocks::Catalogue{}, launch, stream, status);
  dispatch(helmholtz::Catalogue{}, launch, stream, status);
  return status;
}

}  // namespace anisofwi::kernels::cuda
