// Thrust runs on its serial C++ system here. This file gives that system the spelling of the CUDA one.

#define THRUST_DEVICE_SYSTEM THRUST_DEVICE_SYSTEM_CPP
#include <thrust/execution_policy.h>

#include <memory>
#include <stdexcept>

#include "tests/host_cuda/prelude.hpp"

THRUST_NAMESPACE_BEGIN
namespace cuda {

/// An algorithm waits for the stream, and may touch the device's memory until the end of its statement.
struct PolicyOnStream : thrust::cpp::execution_policy<PolicyOnStream> {
  std::shared_ptr<host_cuda::Running> running;
};

struct PolicyWithAllocator {
  [[nodiscard]] static PolicyOnStream on(cudaStream_t stream) {
    if (host_cuda::enqueue(stream, [] {}) != cudaSuccess || cudaStreamSynchronize(stream) != cudaSuccess) {
      throw std::runtime_error("thrust: the stream is not one of the current device's");
    }
    return {{}, std::make_shared<host_cuda::Running>(host_cuda::current_device())};
  }
};

template <class Allocator>
PolicyWithAllocator par(Allocator& allocator) {
  constexpr std::ptrdiff_t typical_temporary = 20000;
  char* temporary = allocator.allocate(typical_temporary);
  if (host_cuda::device_owning(temporary, typical_temporary) != host_cuda::current_device()) {
    host_cuda::fault("Thrust's temporary storage is not memory of the current device");
  }
  allocator.deallocate(temporary, typical_temporary);
  return {};
}

}  // namespace cuda
THRUST_NAMESPACE_END

#include "kernels/cuda/reductions.cu"
