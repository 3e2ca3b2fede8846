#pragma once

// A stand-in for the CUDA runtime that executes the real .cu files on the host, and is strict where a GPU would forgive
// or fail silently:
//
// - device memory starts as NaN, ends at a guard page, and cannot be touched unless its own device is running;
// - a stream runs its work only when it is waited for;
// - each thread of a block is a fiber that runs until its next barrier, in either order.

#include <cuda_runtime_api.h>

#include <functional>
#include <mutex>

namespace host_cuda {

/// Prints the cause and aborts.
[[noreturn]] void fault(const char* cause);

/// Held by every call of the API: one thing happens at a time.
std::recursive_mutex& api_mutex();

/// The calling thread's current device.
int& current_device();

/// Queues work. Fails unless the stream belongs to the current device.
cudaError_t enqueue(cudaStream_t stream, std::function<void()> work);

/// Opens one device's memory while it lives.
class Running {
 public:
  explicit Running(int device);
  ~Running();
  Running(const Running&) = delete;
  Running& operator=(const Running&) = delete;

 private:
  std::scoped_lock<std::recursive_mutex> lock_;
  int device_;
};

/// The device that owns all of a range, or −1.
int device_owning(const void* start, std::size_t bytes);
bool is_pinned(const void* start, std::size_t bytes);

/// Validates a launch and queues it. `thread` is the kernel with its arguments.
cudaError_t launch_threads(const cudaLaunchConfig_t& configuration, std::function<void()> thread);
void barrier();

/// What a running thread sees.
struct Coordinates {
  uint3 thread;
  uint3 block;
  dim3 block_size;
  dim3 grid_size;
};
extern Coordinates coordinates;

}  // namespace host_cuda
