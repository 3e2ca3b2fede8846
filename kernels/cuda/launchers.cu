#include "kernels/cuda/launchers.hpp"

#include <algorithm>
#include <array>

#include "kernels/catalogue.hpp"
#include "kernels/cuda/elastic_tiles.cuh"

namespace anisofwi::kernels::cuda {

/// A thread for each lane and row; a block's threads run along lanes first, so that its loads coalesce.
template <class Kernel>
__global__ void __launch_bounds__(block_threads)
    for_each_index(const __grid_constant__ Kernel kernel, unsigned blocks_per_row) {
  const auto lane = static_cast<int>(blockIdx.x % blocks_per_row * blockDim.x + threadIdx.x);
  const auto row = static_cast<int>(blockIdx.x / blocks_per_row * blockDim.y + threadIdx.y);
  if (lane >= kernel.extent.lanes || row >= kernel.extent.rows) return;
  for (auto item = static_cast<int>(blockIdx.y); item < kernel.extent.items; item += static_cast<int>(gridDim.y)) {
    if constexpr (WorksOnPacks<Kernel>) {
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

template <class Kernel>
cudaError_t launch_erased(const void* kernel, cudaStream_t stream) {
  return launch_kernel(*static_cast<const Kernel*>(kernel), stream);
}

template <class... Kernels>
cudaError_t dispatch(KernelList<Kernels...> /*catalogue*/, int index, const void* kernel, cudaStream_t stream) {
  using Entry = cudaError_t (*)(const void*, cudaStream_t);
  const std::array<Entry, sizeof...(Kernels)> table = {launch_erased<Kernels>...};
  return table.at(index)(kernel, stream);
}

}  // namespace

cudaError_t launch(int index, const void* kernel, cudaStream_t stream) {
  return dispatch(Catalogue{}, index, kernel, stream);
}

}  // namespace anisofwi::kernels::cuda
