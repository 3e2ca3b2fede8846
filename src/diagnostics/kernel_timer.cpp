#include "diagnostics/kernel_timer.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "core/numbers.hpp"
#include "core/stopwatch.hpp"

namespace anisofwi {
namespace {

namespace k = kernels::elastic;

KernelCost per_cell(double cells, double floats, double flops) {
  return {cells, cells * floats * sizeof(float), cells * flops};
}

double cells_in(const kernels::Extent& extent) {
  return static_cast<double>(product(extent.lanes, extent.rows, extent.items));
}

KernelCost per_index(const kernels::Extent& extent, double floats, double flops) {
  return per_cell(cells_in(extent), floats, flops);
}

/// Subtractions, multiplications and additions in one staggered difference.
constexpr double difference_flops(int radius) {
  return 3.0 * radius - 2.0;
}

// Floats moved and operations done per cell, counted for the interior of the grid. The operations of the two
// sparse kernels depend on matrices that lie on the device, and are not counted.

template <int Radius>
KernelCost cost_of(const k::Steps<Radius>& kernel) {
  return per_cell(cells_in(kernel.medium.layout.extent(kernel.shots)) * kernel.steps, 21,
                  8 * difference_flops(Radius) + 21);
}

template <int Radius>
KernelCost cost_of(const k::ImageStiffness<Radius>& kernel) {
  return per_index(kernel.extent, kernel.illumination != nullptr ? 14 : 12, 8 * difference_flops(Radius) + 16);
}

KernelCost cost_of(const k::ImageDensity& kernel) {
  return per_index(kernel.extent, 14, 10);
}

KernelCost cost_of(const k::Snapshot& kernel) {
  return per_index(kernel.extent, 4, 0);
}

KernelCost cost_of(const kernels::MixColumns& kernel) {
  return per_index({kernel.extent.lanes, kernel.rows}, 2, 0);
}

KernelCost cost_of(const kernels::ResampleRows& kernel) {
  return per_cell(cells_in(kernel.extent) * kernels::ResampleRows::block, 2, 0);
}

KernelCost cost_of(const kernels::SumFromEnd& kernel) {
  return per_index({kernel.extent.lanes, kernel.rows}, 2, 1);
}

KernelCost cost_of(const kernels::StridedCopy& kernel) {
  return per_index(kernel.extent, 2, 0);
}

KernelCost cost_of(const kernels::BlendRows& kernel) {
  return per_index(kernel.extent, kernel.other == kernel.to ? 2 : 3, 3);
}

KernelCost cost_of(const kernels::WeightRows& kernel) {
  return per_index(kernel.extent, 2, 1);
}

KernelCost cost_of(const kernels::ClearRows& kernel) {
  return per_index(kernel.extent, 1, 0);
}

template <class... Kernels>
std::pair<const char*, KernelCost> describe(kernels::KernelList<Kernels...> /*catalogue*/, int index,
                                            const void* kernel) {
  constexpr std::array names = {Kernels::name...};
  constexpr std::array costs = {+[](const void* erased) { return cost_of(*static_cast<const Kernels*>(erased)); }...};
  return {names[index], costs[index](kernel)};
}

}  // namespace

template <class Work>
void KernelTimer::measure(const char* name, const KernelCost& cost, const Work& work) {
  timed_.synchronize();
  const Stopwatch stopwatch;
  work();
  timed_.synchronize();
  const double seconds = stopwatch.seconds();
  KernelCost& total = costs_[name];
  total = {total.cells + cost.cells, total.bytes + cost.bytes, total.flops + cost.flops, total.seconds + seconds};
}

class KernelTimer::TimedFft final : public RealFft {
 public:
  TimedFft(KernelTimer& timer, const FftShape& shape)
      : timer_(timer),
        fft_(timer.timed_.plan_fft(shape)),
        cost_(per_index({shape.length, shape.count}, 2, 2.5 * std::log2(shape.length))) {}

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
  KernelCost cost_;
};

void KernelTimer::launch(int index, const void* kernel) {
  const auto [name, cost] = describe(kernels::Catalogue{}, index, kernel);
  measure(name, cost, [&] { timed_.launch(index, kernel); });
}

double KernelTimer::sum_of_squares(const float* values, std::size_t count) {
  double sum = 0.0;
  measure("sum of squares", per_cell(static_cast<double>(count), 1, 2),
          [&] { sum = timed_.sum_of_squares(values, count); });
  return sum;
}

std::unique_ptr<RealFft> KernelTimer::plan_fft(const FftShape& shape) {
  return std::make_unique<TimedFft>(*this, shape);
}

}  // namespace anisofwi
