#pragma once

#include <complex>
#include <memory>
#include <span>
#include <vector>

struct fftwf_plan_s;
struct fftw_plan_s;

namespace anisofwi {

/// The smallest length from `length` up that FFTW and cuFFT transform fast: 2^k times 1, 3, 5, 9 or 15.
int fast_fft_length(int length);

/// FFTW's planner is not thread-safe: every plan is made and destroyed under this lock.
class FftwPlannerLock {
 public:
  FftwPlannerLock();
  ~FftwPlannerLock();
  FftwPlannerLock(const FftwPlannerLock&) = delete;
  FftwPlannerLock& operator=(const FftwPlannerLock&) = delete;
};

struct FftwPlanDeleter {
  void operator()(fftwf_plan_s* plan) const;
  void operator()(fftw_plan_s* plan) const;
};

/// Makes a real series from its spectrum, in double precision, for filters and wavelets designed on the host:
/// series[n] = (1/length) Σ spectrum[k] exp(2πi k n / length), over the positive frequencies and their conjugates.
class Synthesizer {
 public:
  explicit Synthesizer(int length);

  /// Bins that `spectrum` leaves out are zero. The result lives until the next call.
  std::span<const double> operator()(std::span<const std::complex<double>> spectrum);

 private:
  std::vector<std::complex<double>> bins_;
  std::vector<double> series_;
  std::unique_ptr<fftw_plan_s, FftwPlanDeleter> plan_;
};

/// The Fourier transform of single traces on the host, in double precision, padded with zeros to at least twice their
/// length.
class TraceTransform {
 public:
  explicit TraceTransform(int samples);

  [[nodiscard]] int length() const { return static_cast<int>(series_.size()); }
  /// Bins 0 to length / 2, unnormalised. They live until the next call.
  std::span<std::complex<double>> spectrum(std::span<const double> trace);
  /// Multiplies the trace's spectrum by one factor for each bin.
  void filter(std::span<double> trace, std::span<const std::complex<double>> factors);

 private:
  std::vector<double> series_;
  std::vector<std::complex<double>> bins_;
  std::unique_ptr<fftw_plan_s, FftwPlanDeleter> plan_;
  Synthesizer inverse_;
};

}  // namespace anisofwi
