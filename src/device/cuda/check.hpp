#pragma once

#include <cuda_runtime_api.h>
#include <cufft.h>

#include <string_view>

#include "core/error.hpp"
#include "device/device.hpp"

namespace anisofwi::cuda {

inline void check(cudaError_t status, std::string_view action) {
  if (status == cudaSuccess) return;
  cudaGetLastError();  // Thrust would otherwise report it again, as its own.
  const std::string message =
      fmt::format("CUDA could not {}: {} ({})", action, cudaGetErrorString(status), cudaGetErrorName(status));
  if (status == cudaErrorMemoryAllocation) throw OutOfMemory(message);
  throw RunError(message);
}

inline void check(cufftResult status, std::string_view action) {
  if (status == CUFFT_SUCCESS) return;
  cudaGetLastError();
  const std::string message = fmt::format("cuFFT could not {}: error {}", action, static_cast<int>(status));
  if (status == CUFFT_ALLOC_FAILED) throw OutOfMemory(message);
  throw RunError(message);
}

}  // namespace anisofwi::cuda
