#include "survey/processing/trace_transform.hpp"

#include <fftw3.h>

#include <algorithm>

namespace anisofwi {

TraceTransform::TraceTransform(int samples)
    : series_(fast_fft_length(2 * samples)), bins_(length() / 2 + 1), inverse_(length()) {
  const FftwPlannerLock lock;
  plan_.reset(
      fftw_plan_dft_r2c_1d(length(), series_.data(), reinterpret_cast<fftw_complex*>(bins_.data()), FFTW_ESTIMATE));
}

std::span<std::complex<double>> TraceTransform::spectrum(std::span<const double> trace) {
  std::fill(std::ranges::copy(trace, series_.begin()).out, series_.end(), 0.0);
  fftw_execute(plan_.get());
  return bins_;
}

void TraceTransform::filter(std::span<double> trace, std::span<const std::complex<double>> factors) {
  std::ranges::transform(spectrum(trace), factors, bins_.begin(), std::multiplies<>());
  std::ranges::copy(inverse_(bins_).first(trace.size()), trace.begin());
}

}  // namespace anisofwi
