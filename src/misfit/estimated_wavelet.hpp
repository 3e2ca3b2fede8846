#pragma once

#include <complex>
#include <string>

#include "misfit/source_filter.hpp"
#include "survey/wavelet.hpp"

namespace anisofwi {

/// One wavelet, or one for each shot: in time, or at some frequencies.
struct EstimatedWavelet {
  bool in_frequency = false;
  std::vector<double> axis;  ///< In s or in Hz.
  std::vector<std::vector<std::complex<double>>> wavelets;

  [[nodiscard]] std::vector<std::complex<double>> mean() const;
  /// The axis, the mean, and then each shot's. One in time can be a job's wavelet file.
  [[nodiscard]] std::string csv() const;
};

inline constexpr const char* wavelet_name = "wavelet.csv";

/// The simulated wavelet after each filter, a little beyond the band in which those were found.
EstimatedWavelet wavelet_in_time(const Wavelet& simulated, const SourceFilters& source, const Band& band, double step);

}  // namespace anisofwi
