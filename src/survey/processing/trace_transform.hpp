#pragma once

#include "core/fourier.hpp"

namespace anisofwi {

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
