#pragma once

#include <map>
#include <string>

#include "device/device.hpp"
#include "device/linear_algebra.hpp"

namespace anisofwi {

/// The work of some launches, and their time.
struct KernelCost : kernels::Cost {
  double seconds = 0.0;
};

/// By the kernel's name.
using KernelCosts = std::map<std::string, KernelCost>;

/// A device that passes everything on to another, waits for each kernel, and keeps its time and cost by name.
class KernelTimer final : public Device {
 public:
  explicit KernelTimer(Device& timed) : timed_(timed) {}

  [[nodiscard]] const KernelCosts& costs() const { return costs_; }
  void reset() { costs_.clear(); }

  [[nodiscard]] std::string name() const override { return timed_.name(); }
  [[nodiscard]] bool uses_host_memory() const override { return timed_.uses_host_memory(); }
  [[nodiscard]] double free_memory() const override { return timed_.free_memory(); }
  [[nodiscard]] int preferred_batch(std::size_t nodes) const override { return timed_.preferred_batch(nodes); }
  [[nodiscard]] void* allocate(std::size_t bytes) override { return timed_.allocate(bytes); }
  void release(void* memory) noexcept override { timed_.release(memory); }
  void clear(void* memory, std::size_t bytes) override { timed_.clear(memory, bytes); }
  void copy(void* to, const void* from, std::size_t bytes) override { timed_.copy(to, from, bytes); }
  void upload(void* to, const void* from, std::size_t bytes) override { timed_.upload(to, from, bytes); }
  void download(void* to, const void* from, std::size_t bytes) override { timed_.download(to, from, bytes); }
  void synchronize() override { timed_.synchronize(); }
  void push_range(const char* name) override { timed_.push_range(name); }
  void pop_range() noexcept override { timed_.pop_range(); }

  void launch(const kernels::Launch& launch) override;
  [[nodiscard]] double sum_of_squares(const float* values, std::size_t count) override;
  [[nodiscard]] std::unique_ptr<RealFft> plan_fft(const FftShape& shape) override;
  [[nodiscard]] std::unique_ptr<GridFft> plan_grid_fft(const GridFftShape& shape) override;
  [[nodiscard]] std::vector<SolverKind> solvers() const override { return timed_.solvers(); }
  [[nodiscard]] std::unique_ptr<SparseSolver> analyse(SolverKind kind, const SparsePattern& pattern) override;
  [[nodiscard]] std::unique_ptr<CholeskyBatch> make_cholesky() override { return timed_.make_cholesky(); }

 private:
  template <class Fft>
  class TimedFft;
  class TimedSolver;

  template <class Work>
  void measure(const char* name, const kernels::Cost& cost, const Work& work);

  Device& timed_;
  KernelCosts costs_;
};

}  // namespace anisofwi
