#pragma once

// What tests can ask of the stand-in for a GPU.

#include <cstddef>

namespace host_cuda {

inline constexpr int device_count = 2;

struct Settings {
  /// Run the blocks of a grid, and the threads of a block, from last to first.
  bool reversed = false;
  std::size_t memory_bytes = std::size_t{1} << 30U;
  /// Allocations fail beyond this, whatever cudaMemGetInfo has said, as when another program takes memory.
  std::size_t usable_bytes = std::size_t{1} << 30U;
  /// With `threads_per_processor`, this sets how large a batch the back end wants.
  int processors = 2;
  /// Launches on this device fail.
  int broken_device = -1;
  /// Transforms come out wrong by this factor.
  float transform_error = 1.0F;
};

inline constexpr int threads_per_processor = 1024;

struct Counters {
  long allocations = 0;
  long failed_allocations = 0;
  long live_allocations = 0;
  long transfers = 0;  ///< Between host and device.
  long synchronizations = 0;
  long launches[device_count] = {};  // NOLINT(modernize-avoid-c-arrays)
  unsigned largest_grid_z = 0;
};

/// They start from the environment variables HOST_CUDA_BROKEN_DEVICE and HOST_CUDA_TRANSFORM_ERROR.
Settings& settings();
Counters& counters();

}  // namespace host_cuda
