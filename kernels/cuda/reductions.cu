// Everything that uses Thrust is in this file, which is slow to compile.

#include <thrust/execution_policy.h>
#include <thrust/transform_reduce.h>

#include <new>

#include "kernels/cuda/launchers.hpp"

namespace anisofwi::kernels::cuda {
namespace {

/// Hands out consecutive pieces of the scratch memory.
struct ScratchAllocator {
  using value_type = char;  // Thrust asks for this name.
  Scratch left;

  char* allocate(std::ptrdiff_t bytes) {
    constexpr std::size_t alignment = 256;
    const std::size_t taken = (static_cast<std::size_t>(bytes) + alignment - 1) / alignment * alignment;
    if (taken > left.bytes) throw std::bad_alloc();
    left = {left.memory + taken, left.bytes - taken};
    return left.memory - taken;
  }
  void deallocate(char* /*memory*/, std::size_t /*bytes*/) {}
};

struct Square {
  __host__ __device__ double operator()(float value) const { return static_cast<double>(value) * value; }
};

struct Add {
  __host__ __device__ double operator()(double a, double b) const { return a + b; }
};

}  // namespace

double sum_of_squares(const float* values, std::size_t count, Scratch scratch, cudaStream_t stream) {
  ScratchAllocator allocator{scratch};
  return thrust::transform_reduce(thrust::cuda::par(allocator).on(stream), values, values + count, Square{}, 0.0,
                                  Add{});
}

}  // namespace anisofwi::kernels::cuda
