#pragma once

// Included first, it lets a C++ compiler build a .cu file against the stand-in.

#include <cuda_runtime.h>

#include <tuple>

#include "tests/host_cuda/runtime.hpp"

#undef __global__
#undef __device__
#undef __host__
#undef __shared__
#undef __launch_bounds__
#undef __grid_constant__
#define __global__
#define __device__
#define __host__
#define __shared__ static  // One block runs at a time.
#define __launch_bounds__(...)
#define __grid_constant__
#define __syncthreads() host_cuda::barrier()
#define cudaLaunchKernelEx host_cuda::launch

inline const uint3& threadIdx = host_cuda::coordinates.thread;
inline const uint3& blockIdx = host_cuda::coordinates.block;
inline const dim3& blockDim = host_cuda::coordinates.block_size;
inline const dim3& gridDim = host_cuda::coordinates.grid_size;

namespace host_cuda {

/// Copies the arguments at once, as a launch does.
template <class... Parameters, class... Arguments>
cudaError_t launch(const cudaLaunchConfig_t* configuration, void (*kernel)(Parameters...),
                   const Arguments&... arguments) {
  constexpr std::size_t most_parameter_bytes = 4096;
  static_assert((sizeof(Parameters) + ... + 0) <= most_parameter_bytes);
  return launch_threads(*configuration,
                        [kernel, copies = std::tuple<Parameters...>(arguments...)] { std::apply(kernel, copies); });
}

}  // namespace host_cuda
