#pragma once

#include <cuda_runtime.h>

#include "kernels/portable.hpp"

namespace anisofwi::kernels::cuda {

inline constexpr int block_threads = 256;

inline unsigned blocks_for(int count, int per_block) {
  return static_cast<unsigned>((count + per_block - 1) / per_block);
}

/// Every launch goes through here, never through <<< >>>, so that the files also compile as C++.
template <class... Parameters, class... Arguments>
[[nodiscard]] cudaError_t launch_grid(void (*kernel)(Parameters...), dim3 grid, dim3 block, cudaStream_t stream,
                                      const Arguments&... arguments) {
  if (grid.x == 0 || grid.y == 0 || grid.z == 0) return cudaSuccess;
  cudaLaunchConfig_t configuration{};
  configuration.gridDim = grid;
  configuration.blockDim = block;
  configuration.stream = stream;
  return cudaLaunchKernelEx(&configuration, kernel, arguments...);
}

}  // namespace anisofwi::kernels::cuda
