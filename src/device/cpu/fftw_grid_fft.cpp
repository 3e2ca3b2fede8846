// FFTW's own plans for a grid are slow unless they are measured, and measured plans round differently from run to run.
// Its 1D transforms are fast as they are, if they write their output in order. So each pass here reads along one axis,
// at whatever stride, and writes that axis fastest. After all passes [a][b][c] has become [c][b][a].

#include "device/cpu/fftw_fft.hpp"

#include <fftw3.h>

#include <algorithm>

#include "core/error.hpp"
#include "core/fourier.hpp"
#include "core/numbers.hpp"
#include "device/buffer.hpp"
#include "kernels/cpu/team.hpp"

namespace anisofwi {
namespace {

using kernels::Index;

/// Transforms at a time: a cache line of complex numbers.
constexpr int line_bins = 8;

/// An odd number of cache lines, so that a column does not fall into a few cache sets.
Index odd_pitch(Index bins) {
  return (bins / line_bins | 1) * line_bins;
}

class FftPass {
 public:
  /// Strides and distances are in bins. Output has the stride 1.
  FftPass(int length, Index stride, Index from_distance, Index to_distance, int sign) {
    const fftwf_iodim64 along{length, stride, 1};
    const fftwf_iodim64 across{line_bins, from_distance, to_distance};
    alignas(64) std::array<float, 32> stand_ins{};  // FFTW_ESTIMATE looks only at their addresses.
    const FftwPlannerLock lock;
    plan_.reset(fftwf_plan_guru64_dft(1, &along, 1, &across, bins(&stand_ins[0], 0), bins(&stand_ins[16], 0), sign,
                                      FFTW_ESTIMATE));
    if (!plan_) fail("FFTW could not plan a transform of length {}", length);
  }

  void operator()(float* from, Index from_bin, float* to, Index to_bin) const {
    fftwf_execute_dft(plan_.get(), bins(from, from_bin), bins(to, to_bin));
  }

 private:
  static fftwf_complex* bins(float* floats, Index first) { return reinterpret_cast<fftwf_complex*>(floats) + first; }

  std::unique_ptr<fftwf_plan_s, FftwPlanDeleter> plan_;
};

/// From [a][b][c] to its transform, as [c][b][a].
class ReversingFft {
 public:
  ReversingFft(int a, int b, int c, int sign)
      : a_(a),
        b_(b),
        c_(c),
        row_pitch_(odd_pitch(c)),
        plane_pitch_(odd_pitch(plane())),
        along_c_(c, 1, c, row_pitch_, sign),
        along_b_(b, row_pitch_, 1, b, sign),
        along_a_(a, plane_pitch_, 1, a, sign) {}

  [[nodiscard]] Index plane() const { return Index{b_} * c_; }
  [[nodiscard]] std::size_t scratch_floats() const { return product(2, a_, plane_pitch_); }
  [[nodiscard]] std::size_t thread_floats() const { return b_ > 1 ? product(2, b_, row_pitch_) : 0; }

  void first_passes(float* from, float* scratch, float* own, int thread, int threads) const {
    const Index group = b_ > 1 ? 1 : line_bins;
    for (Index a = a_ / group * thread / threads * group; a < a_ / group * (thread + 1) / threads * group; a += group) {
      if (b_ == 1) {
        along_c_(from, a * c_, scratch, a * row_pitch_);
        continue;
      }
      for (Index b = 0; b < b_; b += line_bins) along_c_(from, a * plane() + b * c_, own, b * row_pitch_);
      for (Index c = 0; c < c_; c += line_bins) along_b_(own, c, scratch, a * plane_pitch_ + c * b_);
    }
  }

  void last_pass(float* scratch, float* to, int thread, int threads) const {
    const Index lines = plane() / line_bins;
    for (Index line = lines * thread / threads; line < lines * (thread + 1) / threads; ++line) {
      // FFTW writes a line's output in an order that the processor does not foresee.
      if (b_ > 1 && line + 1 < lines) {
        for (Index a = 0; a < a_; ++a) __builtin_prefetch(to + 2 * ((line + 1) * a_ + a) * line_bins, 1, 2);
      }
      along_a_(scratch, line * line_bins, to, line * line_bins * a_);
    }
  }

 private:
  int a_;
  int b_;
  int c_;
  Index row_pitch_;
  Index plane_pitch_;
  FftPass along_c_;
  FftPass along_b_;
  FftPass along_a_;
};

class FftwGridFft final : public GridFft {
 public:
  FftwGridFft(Device& device, const GridFftShape& shape, const std::atomic<int>& threads)
      : device_(device),
        threads_(threads),
        count_(shape.count),
        floats_(product(2, shape.lengths[0], shape.lengths[1], shape.lengths[2])),
        forward_(shape.lengths[0], shape.lengths[1], shape.lengths[2], FFTW_FORWARD),
        inverse_(shape.lengths[2], shape.lengths[1], shape.lengths[0], FFTW_BACKWARD),
        scratch_(device, std::max(forward_.scratch_floats(), inverse_.scratch_floats())) {}

  [[nodiscard]] bool reverses_axes() const override { return true; }
  void forward(float* fields, float* spectra) override { run(forward_, fields, spectra); }
  void inverse(float* spectra, float* fields) override { run(inverse_, spectra, fields); }

 private:
  void run(const ReversingFft& fft, float* from, float* to) {
    constexpr std::size_t least_floats_per_thread = 16384;
    const auto team = static_cast<int>(std::clamp<std::size_t>(floats_ / least_floats_per_thread, 1, threads_));
    if (planes_.size() < team * fft.thread_floats()) planes_ = Buffer<float>(device_, team * fft.thread_floats());
    for (int item = 0; item < count_; ++item, from += floats_, to += floats_) {
      kernels::cpu::on_team(team, [&](int thread, int threads) {
        fft.first_passes(from, scratch_.data(), planes_.data() + thread * fft.thread_floats(), thread, threads);
      });
      kernels::cpu::on_team(team,
                            [&](int thread, int threads) { fft.last_pass(scratch_.data(), to, thread, threads); });
    }
  }

  Device& device_;
  const std::atomic<int>& threads_;
  int count_;
  std::size_t floats_;
  ReversingFft forward_;
  ReversingFft inverse_;
  Buffer<float> scratch_;
  Buffer<float> planes_;  ///< One for each thread, which stays in its cache.
};

}  // namespace

std::unique_ptr<GridFft> plan_fftw_grid(Device& device, const GridFftShape& shape, const std::atomic<int>& threads) {
  return std::make_unique<FftwGridFft>(device, shape, threads);
}

}  // namespace anisofwi
