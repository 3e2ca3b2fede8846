#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "anisofwi/error.hpp"
#include "kernels/traces.hpp"

namespace anisofwi {

/// A device's memory is exhausted. Callers that can do with less catch it and try again.
class OutOfMemory : public RunError {
 public:
  using RunError::RunError;
};

/// A batch of 1D real transforms, unnormalised. Complex values are pairs of floats.
struct FftShape {
  int length;
  int count;
  int real_pitch;     ///< Floats from one series to the next; a multiple of 16.
  int complex_pitch;  ///< Pairs from one spectrum to the next; a multiple of 8.
};

class RealFft {
 public:
  virtual ~RealFft() = default;
  virtual void forward(float* series, float* spectra) = 0;
  /// Overwrites `spectra`.
  virtual void inverse(float* spectra, float* series) = 0;
};

// In device/grid_fft.hpp.
struct GridFftShape;
class GridFft;

// In device/linear_algebra.hpp.
enum class SolverKind : std::uint8_t;
struct SparsePattern;
class SparseSolver;
class CholeskyBatch;

/// One in-order queue of work on a CPU or GPU, used by one thread at a time. Work may still be running when a call
/// returns; calls that hand a result to the host wait for it.
class Device {
 public:
  virtual ~Device() = default;

  [[nodiscard]] virtual std::string name() const = 0;
  /// True if its buffers take the host's memory.
  [[nodiscard]] virtual bool uses_host_memory() const = 0;
  [[nodiscard]] virtual double free_memory() const = 0;
  /// How many independent problems of `nodes` nodes one launch should cover to keep the device busy.
  [[nodiscard]] virtual int preferred_batch(std::size_t nodes) const = 0;
  /// How many host threads its kernels may use from now on. Any thread may call this.
  virtual void set_threads(int /*threads*/) {}

  /// Uninitialised, and aligned to at least 64 bytes. Throws OutOfMemory.
  [[nodiscard]] virtual void* allocate(std::size_t bytes) = 0;
  virtual void release(void* memory) noexcept = 0;
  /// Gives back memory that it has kept for reuse.
  virtual void trim() noexcept {}
  virtual void clear(void* memory, std::size_t bytes) = 0;
  virtual void copy(void* to, const void* from, std::size_t bytes) = 0;
  /// `from` may be reused as soon as the call returns.
  virtual void upload(void* to, const void* from, std::size_t bytes) = 0;
  virtual void download(void* to, const void* from, std::size_t bytes) = 0;
  virtual void synchronize() = 0;

  virtual void launch(const kernels::Launch& launch) = 0;

  template <class Kernel>
  void run(const Kernel& kernel) {
    launch(kernels::launch_of(kernel));
  }

  /// Summed in double precision, in an order that depends on `count` alone.
  [[nodiscard]] virtual double sum_of_squares(const float* values, std::size_t count) = 0;
  [[nodiscard]] virtual std::unique_ptr<RealFft> plan_fft(const FftShape& shape) = 0;
  [[nodiscard]] virtual std::unique_ptr<GridFft> plan_grid_fft(const GridFftShape& shape) = 0;

  /// The sparse solvers that it has, the one that it prefers first.
  [[nodiscard]] virtual std::vector<SolverKind> solvers() const = 0;
  /// `kind` is one of `solvers`.
  [[nodiscard]] virtual std::unique_ptr<SparseSolver> analyse(SolverKind kind, const SparsePattern& pattern) = 0;
  [[nodiscard]] virtual std::unique_ptr<CholeskyBatch> make_cholesky() = 0;

  /// Named ranges for a profiler.
  virtual void push_range(const char* /*name*/) {}
  virtual void pop_range() noexcept {}
};

class ProfilerRange {
 public:
  ProfilerRange(Device& device, const char* name) : device_(device) { device_.push_range(name); }
  ~ProfilerRange() { device_.pop_range(); }
  ProfilerRange(const ProfilerRange&) = delete;
  ProfilerRange& operator=(const ProfilerRange&) = delete;

 private:
  Device& device_;
};

}  // namespace anisofwi
