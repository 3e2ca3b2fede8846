#include "core/fourier.hpp"

#include <fftw3.h>

#include <algorithm>
#include <limits>
#include <mutex>

namespace anisofwi {
namespace {

std::mutex& planner_mutex() {
  static std::mutex mutex;
  return mutex;
}

}  // namespace

int fast_fft_length(int length) {
  long long best = std::numeric_limits<int>::max();
  for (const long long odd : {1, 3, 5, 9, 15}) {
    long long candidate = 2 * odd;
    while (candidate < length) candidate *= 2;
    best = std::min(best, candidate);
  }
  return static_cast<int>(best);
}

FftwPlannerLock::FftwPlannerLock() {
  planner_mutex().lock();
}

FftwPlannerLock::~FftwPlannerLock() {
  planner_mutex().unlock();
}

void FftwPlanDeleter::operator()(fftwf_plan_s* plan) const {
  const FftwPlannerLock lock;
  fftwf_destroy_plan(plan);
}

void FftwPlanDeleter::operator()(fftw_plan_s* plan) const {
  const FftwPlannerLock lock;
  fftw_destroy_plan(plan);
}

Synthesizer::Synthesizer(int length) : bins_(length / 2 + 1), series_(length) {
  const FftwPlannerLock lock;
  plan_.reset(
      fftw_plan_dft_c2r_1d(length, reinterpret_cast<fftw_complex*>(bins_.data()), series_.data(), FFTW_ESTIMATE));
}

std::span<const double> Synthesizer::operator()(std::span<const std::complex<double>> spectrum) {
  const double scale = 1.0 / static_cast<double>(series_.size());
  for (std::size_t k = 0; k < bins_.size(); ++k) bins_[k] = k < spectrum.size() ? scale * spectrum[k] : 0.0;
  fftw_execute(plan_.get());
  return series_;
}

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
