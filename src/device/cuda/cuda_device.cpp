#include <nvtx3/nvToolsExt.h>

#include <algorithm>
#include <string_view>

#include "core/numbers.hpp"
#include "device/buffer.hpp"
#include "device/cuda/cufft_fft.hpp"
#include "device/cuda/solver_modules.hpp"
#include "device/cuda/staging.hpp"
#include "device/gpu_backend.hpp"
#include "device/linear_algebra.hpp"
#include "kernels/cuda/launchers.hpp"

namespace anisofwi::cuda {
namespace {

constexpr int oldest_architecture = 75;

cudaDeviceProp properties_of(int ordinal) {
  cudaDeviceProp properties{};
  check(cudaGetDeviceProperties(&properties, ordinal), "describe a GPU");
  if (10 * properties.major + properties.minor < oldest_architecture) {
    refuse("GPU {} ({}) has compute capability {}.{}, and 7.5 or later is needed; choose another, or use --device cpu",
           ordinal, static_cast<const char*>(properties.name), properties.major, properties.minor);
  }
  return properties;
}

class CudaDevice final : public Device {
 public:
  CudaDevice(int ordinal, int sharers)
      : ordinal_(ordinal), sharers_(sharers), properties_(properties_of(ordinal)), stream_(ordinal), staging_(stream_) {
    constexpr std::size_t scratch_bytes = std::size_t{1} << 20U;
    scratch_ = Buffer<char>(*this, scratch_bytes);
  }
  ~CudaDevice() override { scratch_ = {}; }
  CudaDevice(const CudaDevice&) = delete;
  CudaDevice& operator=(const CudaDevice&) = delete;

  [[nodiscard]] std::string name() const override {
    return fmt::format("cuda:{} ({})", ordinal_, static_cast<const char*>(properties_.name));
  }
  [[nodiscard]] bool uses_host_memory() const override { return false; }

  [[nodiscard]] double free_memory() const override {
    std::size_t free = 0;
    std::size_t total = 0;
    stream_.select();
    check(cudaMemGetInfo(&free, &total), "measure its memory");
    return static_cast<double>(std::min(free, total / sharers_));
  }

  [[nodiscard]] int preferred_batch(std::size_t nodes) const override {
    // Enough nodes for every resident thread that the start and the tail of a launch are a small part of it.
    constexpr int nodes_per_thread = 16;
    constexpr std::size_t largest_batch = 4096;
    const std::size_t wanted =
        product(properties_.multiProcessorCount, properties_.maxThreadsPerMultiProcessor, nodes_per_thread);
    return static_cast<int>(std::min(divide_up(wanted, nodes), largest_batch));
  }

  [[nodiscard]] void* allocate(std::size_t bytes) override {
    void* memory = nullptr;
    stream_.select();
    check(cudaMalloc(&memory, bytes), fmt::format("allocate {} bytes", bytes));
    return memory;
  }
  void release(void* memory) noexcept override {
    stream_.drain();
    cudaFree(memory);
  }
  void clear(void* memory, std::size_t bytes) override {
    check(cudaMemsetAsync(memory, 0, bytes, stream_.get()), "clear memory");
  }
  void copy(void* to, const void* from, std::size_t bytes) override {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToDevice, stream_.get()), "copy within the GPU");
  }
  void upload(void* to, const void* from, std::size_t bytes) override { staging_.upload(to, from, bytes); }
  void download(void* to, const void* from, std::size_t bytes) override { staging_.download(to, from, bytes); }
  void synchronize() override { stream_.synchronize(); }

  [[nodiscard]] std::vector<SolverKind> solvers() const override { return solvers_.kinds(); }
  [[nodiscard]] std::unique_ptr<SparseSolver> analyse(SolverKind kind, const SparsePattern& pattern) override {
    return solvers_.analyse(kind, *this, stream_, pattern);
  }
  [[nodiscard]] std::unique_ptr<CholeskyBatch> make_cholesky() override {
    return solvers_.make_cholesky(*this, stream_);
  }

  void launch(const kernels::Launch& launch) override {
    check(kernels::cuda::launch(launch, stream_.get()), "launch a kernel");
  }

  [[nodiscard]] double sum_of_squares(const float* values, std::size_t count) override {
    return kernels::cuda::sum_of_squares(values, count, {scratch_.data(), scratch_.size()}, stream_.get());
  }
  [[nodiscard]] std::unique_ptr<RealFft> plan_fft(const FftShape& shape) override { return plan_cufft(stream_, shape); }
  [[nodiscard]] std::unique_ptr<GridFft> plan_grid_fft(const GridFftShape& shape) override {
    return plan_cufft(stream_, shape);
  }

  void push_range(const char* name) override { nvtxRangePushA(name); }
  void pop_range() noexcept override { nvtxRangePop(); }

 private:
  int ordinal_;
  int sharers_;
  cudaDeviceProp properties_;
  Stream stream_;
  Staging staging_;
  Buffer<char> scratch_;
  SolverModules solvers_{module_folder()};
};

class CudaBackend final : public GpuBackend {
 public:
  [[nodiscard]] int device_count() const override {
    int count = 0;  // The call leaves it unwritten when it fails.
    const cudaError_t status = cudaGetDeviceCount(&count);
    if (status == cudaErrorNoDevice || (status == cudaSuccess && count == 0)) {
      throw NoGpu("the driver shows no GPU; check CUDA_VISIBLE_DEVICES, or use --device cpu");
    }
    if (status != cudaSuccess) {
      refuse("CUDA {}.{} does not start: {} ({}); install a driver at least as new, or use --device cpu",
             CUDART_VERSION / 1000, CUDART_VERSION % 1000 / 10, cudaGetErrorString(status), cudaGetErrorName(status));
    }
    return count;
  }

  [[nodiscard]] std::unique_ptr<Device> open(int ordinal, int sharers) const override {
    return std::make_unique<CudaDevice>(ordinal, sharers);
  }
};

}  // namespace
}  // namespace anisofwi::cuda

extern "C" __attribute__((visibility("default"))) const anisofwi::GpuBackend* anisofwi_gpu_backend(
    const char* version) {
  static const anisofwi::cuda::CudaBackend backend;
  return std::string_view(version) == ANISOFWI_VERSION ? &backend : nullptr;
}
