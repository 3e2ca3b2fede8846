#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>

#include "kernels/catalogue.hpp"

namespace anisofwi::kernels::cuda {

/// Queues a kernel.
[[nodiscard]] cudaError_t launch(const Launch& launch, cudaStream_t stream);

/// Device memory that Thrust may use in place of allocating.
struct Scratch {
  char* memory;
  std::size_t bytes;
};

/// Waits for the result. Thrust reports errors by throwing.
[[nodiscard]] double sum_of_squares(const float* values, std::size_t count, Scratch scratch, cudaStream_t stream);

}  // namespace anisofwi::kernels::cuda
