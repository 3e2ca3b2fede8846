#include "bench/kernel_timer.hpp"

#include <cmath>

#include "core/stopwatch.hpp"
#include "device/grid_fft.hpp"

namespace anisofwi {

template <class Work>
void KernelTimer::measure(const char* name, const kernels::Cost& cost, const Work& work) {
  timed_.synchronize();
  const Stopwatch stopwatch;
  work();
  timed_.synchronize();
  const double seconds = stopwatch.seconds();
  KernelCost& total = costs_[name];
  total = {{total.cells + cost.cells, total.bytes + cost.bytes, total.flops + cost.flops}, total.seconds + seconds};
}

template <class Fft>
class KernelTimer::TimedFft : public Fft {
 public:
  TimedFft(KernelTimer& timer, const char* name, std::unique_ptr<Fft> fft, const kernels::Cost& cost)
      : fft_(std::move(fft)), timer_(timer), name_(name), cost_(cost) {}

  void forward(float* values, float* spectra) override {
    timer_.measure(name_, cost_, [&] { fft_->forward(values, spectra); });
  }
  void inverse(float* spectra, float* values) override {
    timer_.measure(name_, cost_, [&] { fft_->inverse(spectra, values); });
  }

 protected:
  std::unique_ptr<Fft> fft_;

 private:
  KernelTimer& timer_;
  const char* name_;
  kernels::Cost cost_;
};

std::unique_ptr<RealFft> KernelTimer::plan_fft(const FftShape& shape) {
  const kernels::Cost cost = kernels::per_index({shape.length, shape.count}, 2, 2.5 * std::log2(shape.length));
  return std::make_unique<TimedFft<RealFft>>(*this, "Fourier transform", timed_.plan_fft(shape), cost);
}

/// Cells are the floats of the fields.
std::unique_ptr<GridFft> KernelTimer::plan_grid_fft(const GridFftShape& shape) {
  struct Timed final : TimedFft<GridFft> {
    using TimedFft::TimedFft;
    [[nodiscard]] bool reverses_axes() const override { return fft_->reverses_axes(); }
  };
  const auto [nx, ny, nz] = shape.lengths;
  const kernels::Cost cost = kernels::per_index({2 * nz, nx * ny, shape.count}, 2, 2.5 * std::log2(1.0 * nx * ny * nz));
  return std::make_unique<Timed>(*this, "grid transform", timed_.plan_grid_fft(shape), cost);
}

/// Cells are unknowns, times right-hand sides in a solve. Bytes and operations are those of a nested dissection of the
/// grid, whatever the solver does.
class KernelTimer::TimedSolver final : public SparseSolver {
 public:
  TimedSolver(KernelTimer& timer, SolverKind kind, const SparsePattern& pattern)
      : timer_(timer),
        solver_(timer.timed_.analyse(kind, pattern)),
        rows_(pattern.rows()),
        entries_(dissection_entries(pattern.nx, pattern.nz, pattern.reach)),
        flops_(dissection_flops(pattern.nx, pattern.nz, pattern.reach)) {}

  [[nodiscard]] SolverKind kind() const override { return solver_->kind(); }

  void factor(const Complex* values) override {
    const kernels::Cost cost{rows_, sizeof(Complex) * entries_, flops_};
    timer_.measure("factorization", cost, [&] { solver_->factor(values); });
  }

  void solve(Operation operation, const Block& block, const Support& support) override {
    const double cells = rows_ * block.count;
    const kernels::Cost cost{cells, sizeof(Complex) * (entries_ + 4.0 * cells), 8.0 * entries_ * block.count};
    const bool whole = support.nonzero.empty() && support.wanted.empty();
    timer_.measure(whole ? "block solve" : "block solve, sparse", whole ? cost : kernels::Cost{cells, cost.bytes, 0.0},
                   [&] { solver_->solve(operation, block, support); });
  }

 private:
  KernelTimer& timer_;
  std::unique_ptr<SparseSolver> solver_;
  double rows_;
  double entries_;
  double flops_;
};

std::unique_ptr<SparseSolver> KernelTimer::analyse(SolverKind kind, const SparsePattern& pattern) {
  return std::make_unique<TimedSolver>(*this, kind, pattern);
}

void KernelTimer::launch(const kernels::Launch& launch) {
  measure(launch.name, launch.cost, [&] { timed_.launch(launch); });
}

double KernelTimer::sum_of_squares(const float* values, std::size_t count) {
  double sum = 0.0;
  measure("sum of squares", kernels::Cost{1.0 * count, 4.0 * count, 2.0 * count},
          [&] { sum = timed_.sum_of_squares(values, count); });
  return sum;
}

}  // namespace anisofwi
