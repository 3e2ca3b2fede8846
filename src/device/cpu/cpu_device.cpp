#include "device/cpu/cpu_device.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdlib>
#include <cstring>

#include "core/machine.hpp"
#include "core/numbers.hpp"
#include "device/cpu/fftw_fft.hpp"
#include "device/cpu/host_memory.hpp"
#include "device/solvers/cpu_solvers.hpp"
#include "kernels/cpu/launchers.hpp"

namespace anisofwi {
namespace {

kernels::cpu::Launcher launcher_for([[maybe_unused]] InstructionSet instruction_set) {
#ifdef __x86_64__
  if (instruction_set == InstructionSet::avx512) return kernels::cpu::avx512::launch;
  if (instruction_set == InstructionSet::avx2) return kernels::cpu::avx2::launch;
#endif
  return kernels::cpu::baseline::launch;
}

kernels::cpu::RowMultiplier multiplier_for([[maybe_unused]] InstructionSet instruction_set) {
#ifdef __x86_64__
  if (instruction_set == InstructionSet::avx512) return kernels::cpu::avx512::multiply;
  if (instruction_set == InstructionSet::avx2) return kernels::cpu::avx2::multiply;
#endif
  return kernels::cpu::baseline::multiply;
}

class CpuDevice final : public Device {
 public:
  CpuDevice(int threads, InstructionSet instruction_set, std::size_t cache_bytes)
      : instruction_set_(instruction_set),
        launcher_(launcher_for(instruction_set)),
        threads_(threads),
        cache_bytes_(cache_bytes) {}

  [[nodiscard]] std::string name() const override {
    return fmt::format("cpu ({}, {})", processor_name(), instruction_set_names[instruction_set_]);
  }
  [[nodiscard]] bool uses_host_memory() const override { return true; }
  [[nodiscard]] double free_memory() const override { return available_memory(); }
  [[nodiscard]] int preferred_batch(std::size_t /*nodes*/) const override { return 1; }
  void set_threads(int threads) override { threads_ = threads; }

  [[nodiscard]] void* allocate(std::size_t bytes) override { return memory_.allocate(bytes); }
  void release(void* memory) noexcept override { memory_.release(memory); }
  void trim() noexcept override { memory_.trim(); }
  void clear(void* memory, std::size_t bytes) override { std::memset(memory, 0, bytes); }
  void copy(void* to, const void* from, std::size_t bytes) override { std::memcpy(to, from, bytes); }
  void upload(void* to, const void* from, std::size_t bytes) override { copy(to, from, bytes); }
  void download(void* to, const void* from, std::size_t bytes) override { copy(to, from, bytes); }
  void synchronize() override {}

  [[nodiscard]] double sum_of_squares(const float* values, std::size_t count) override {
    std::array<double, 8> sums{};  // Independent sums, which the compiler vectorises.
    std::size_t i = 0;
    for (; i + sums.size() <= count; i += sums.size()) {
      for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += square<double>(values[i + lane]);
    }
    double total = 0.0;
    for (; i < count; ++i) total += square<double>(values[i]);
    for (const double sum : sums) total += sum;
    return total;
  }

  [[nodiscard]] std::unique_ptr<RealFft> plan_fft(const FftShape& shape) override { return plan_fftw(shape); }
  [[nodiscard]] std::unique_ptr<GridFft> plan_grid_fft(const GridFftShape& shape) override {
    return plan_fftw_grid(*this, shape, threads_);
  }

  [[nodiscard]] std::vector<SolverKind> solvers() const override { return {SolverKind::dissection, SolverKind::mumps}; }
  [[nodiscard]] std::unique_ptr<SparseSolver> analyse(SolverKind kind, const SparsePattern& pattern) override {
    if (kind == SolverKind::mumps) return make_mumps_solver(*this, pattern, threads_);
    return make_dissection_solver(pattern, multiplier_for(instruction_set_), threads_);
  }
  [[nodiscard]] std::unique_ptr<CholeskyBatch> make_cholesky() override { return make_lapack_cholesky(threads_); }

  void launch(const kernels::Launch& launch) override {
    launcher_(launch, {threads_, cache_bytes_ > 0 ? cache_bytes_ : core_cache_bytes()});
  }

 private:
  InstructionSet instruction_set_;
  kernels::cpu::Launcher launcher_;
  std::atomic<int> threads_;
  std::size_t cache_bytes_;
  HostMemory memory_;
};

}  // namespace

std::vector<InstructionSet> supported_instruction_sets() {
  std::vector<InstructionSet> sets = {InstructionSet::baseline};
#ifdef __x86_64__
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return sets;
  sets.push_back(InstructionSet::avx2);
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq")) {
    sets.push_back(InstructionSet::avx512);
  }
#endif
  return sets;
}

InstructionSet default_instruction_set() {
  const std::vector<InstructionSet> supported = supported_instruction_sets();
  const char* requested = std::getenv("ANISOFWI_INSTRUCTION_SET");
  if (requested == nullptr || *requested == '\0') return supported.back();
  return at_place("ANISOFWI_INSTRUCTION_SET", [&] {
    const InstructionSet chosen = instruction_set_names.parse(requested);
    if (std::ranges::find(supported, chosen) == supported.end()) {
      refuse("this processor has no {}; choose from {}", requested, instruction_set_names.list(supported));
    }
    return chosen;
  });
}

std::unique_ptr<Device> make_cpu_device(int threads, InstructionSet instruction_set, std::size_t cache_bytes) {
  return std::make_unique<CpuDevice>(threads, instruction_set, cache_bytes);
}

}  // namespace anisofwi
