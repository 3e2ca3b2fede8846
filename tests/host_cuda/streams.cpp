#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <utility>
#include <vector>

#include "tests/host_cuda/control.hpp"
#include "tests/host_cuda/runtime.hpp"

/// What cudaStream_t points to.
struct CUstream_st {
  int device;
  std::vector<std::function<void()>> queued;
};

namespace host_cuda {

void fault(const char* cause) {
  static_cast<void>(std::fprintf(stderr, "host CUDA: %s\n", cause));
  std::abort();
}

std::recursive_mutex& api_mutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

int& current_device() {
  thread_local int device = 0;
  return device;
}

Settings& settings() {
  static Settings instance = [] {
    Settings initial;
    if (const char* value = std::getenv("HOST_CUDA_BROKEN_DEVICE")) initial.broken_device = std::atoi(value);
    if (const char* value = std::getenv("HOST_CUDA_TRANSFORM_ERROR"))
      initial.transform_error = std::strtof(value, nullptr);
    return initial;
  }();
  return instance;
}

Counters& counters() {
  static Counters instance;
  return instance;
}

cudaError_t enqueue(cudaStream_t stream, std::function<void()> work) {
  const std::scoped_lock lock(api_mutex());
  if (stream == nullptr) fault("work went to the default stream");
  if (stream->device != current_device()) return cudaErrorInvalidResourceHandle;
  stream->queued.push_back(std::move(work));
  return cudaSuccess;
}

}  // namespace host_cuda

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): NVIDIA's headers declare these.

cudaError_t cudaGetDeviceCount(int* count) {
  *count = host_cuda::device_count;
  return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
  if (device < 0 || device >= host_cuda::device_count) return cudaErrorInvalidDevice;
  host_cuda::current_device() = device;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  if (device < 0 || device >= host_cuda::device_count) return cudaErrorInvalidDevice;
  *properties = {};
  std::strncpy(properties->name, "host execution, no GPU", sizeof(properties->name) - 1);
  properties->major = 8;
  properties->multiProcessorCount = host_cuda::settings().processors;
  properties->maxThreadsPerMultiProcessor = host_cuda::threads_per_processor;
  return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  *stream = new CUstream_st{host_cuda::current_device(), {}};
  return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  const std::scoped_lock lock(host_cuda::api_mutex());
  ++host_cuda::counters().synchronizations;
  if (stream->queued.empty()) return cudaSuccess;
  const host_cuda::Running running(stream->device);
  for (const std::function<void()>& work : std::exchange(stream->queued, {})) work();
  return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  if (!stream->queued.empty()) host_cuda::fault("a stream was destroyed with work that nobody waited for");
  delete stream;
  return cudaSuccess;
}

cudaError_t cudaGetLastError() {
  return cudaSuccess;
}

const char* cudaGetErrorName(cudaError_t error) {
  return error == cudaErrorMemoryAllocation ? "cudaErrorMemoryAllocation" : "cudaError";
}

const char* cudaGetErrorString(cudaError_t error) {
  switch (error) {
    case cudaErrorMemoryAllocation:
      return "out of memory";
    case cudaErrorLaunchFailure:
      return "unspecified launch failure";
    case cudaErrorInvalidConfiguration:
      return "invalid configuration argument";
    case cudaErrorInvalidResourceHandle:
      return "invalid resource handle";
    default:
      return "invalid argument";
  }
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
