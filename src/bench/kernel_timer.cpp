#include "bench/kernel_timer.hpp"

#include <cmath>
#include <utility>

#include "core/numbers.hpp"
#include "core/stopwatch.hpp"
#include "device/grid_fft.hpp"
#include "device/linear_algebra.hpp"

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

class KernelTimer::TimedFft final : public RealFft {
 public:
  TimedFft(KernelTimer& timer, const FftShape& shape)
      : timer_(timer),
        fft_(timer.timed_.plan_fft(shape)),
        cost_(kernels::per_index({shape.length, shape.count}, 2, 2.5 * std::log2(shape.length))) {}

  void forward(float* series, float* spectra) override {
    timer_.measure(name, cost_, [&] { fft_->forward(series, spectra); });
  }
  void inverse(float* spectra, float* series) override {
    timer_.measure(name, cost_, [&] { fft_->inverse(spectra, series); });
  }

 private:
  static constexpr const char* name = "Fourier transform";
  KernelTimer& timer_;
  std::unique_ptr<RealFft> fft_;
  kernels::Cost cost_;
};

/// Cells are the floats of the fields.
class KernelTimer::TimedGridFft final : public GridFft {
 public:
  TimedGridFft(KernelTimer& timer, const GridFftShape& shape) : timer_(timer), fft_(timer.timed_.plan_grid_fft(shape)) {
    const auto [nx, ny, nz] = shape.lengths;
    cost_ = kernels::per_index({2 * nz, nx * ny, shape.count}, 2, 2.5 * std::log2(1.0 * nx * ny * nz));
  }

  [[nodiscard]] bool reverses_axes() const override { return fft_->reverses_axes(); }
  void forward(float* fields, float* spectra) override {
    timer_.measure(grid_transform, cost_, [&] { fft_->forward(fields, spectra); });
  }
  void inverse(float* spectra, float* fields) override {
    timer_.measure(grid_transform, cost_, [&] { fft_->inverse(spectra, fields); });
  }

 private:
  KernelTimer& timer_;
  std::unique_ptr<GridFft> fft_;
  kernels::Cost cost_;
};

std::unique_ptr<GridFft> KernelTimer::plan_grid_fft(const GridFftShape& shape) {
  return std::make_unique<TimedGridFft>(*this, shape);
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

std::unique_ptr<CholeskyBatch> KernelTimer::make_cholesky() {
  return timed_.make_cholesky();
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

std::unique_ptr<RealFft> KernelTimer::plan_fft(const FftShape& shape) {
  return std::make_unique<TimedFft>(*this, shape);
}

}  // namespace anisofwi
