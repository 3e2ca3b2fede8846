#pragma once

#include <cmath>
#include <complex>
#include <functional>
#include <vector>

#include "survey/survey.hpp"

namespace anisofwi {

/// The source's time function, known by its spectrum W(f) = ∫ w(t) exp(−2πi f t) dt.
struct Wavelet {
  std::function<std::complex<double>(double frequency)> spectrum;
  /// The times outside which it is negligible. The first may be negative.
  double begin = 0.0;
  double end = 0.0;
  /// Where the spectrum has fallen to 3% of its peak. The grid should resolve this frequency.
  double significant_frequency = 0.0;
  /// Where it has fallen to 0.1%. Time steps and snapshots keep everything below this frequency.
  double highest_frequency = 0.0;
};

/// (1 − 2a) exp(−a) with a = (π · frequency · (t − delay))², at all times.
Wavelet ricker_wavelet(double frequency, double delay);

/// A unit impulse at t = 0, low-passed so that its spectrum is 1/2 at `cutoff`.
Wavelet spike_wavelet(double cutoff);

/// A unit impulse with all frequencies, for a survey of spectra.
inline Wavelet flat_wavelet() {
  return {[](double) { return 1.0; }, 0.0, 0.0, HUGE_VAL, HUGE_VAL};
}

/// The band-limited function through `samples`. Refuses one that is all zeros.
Wavelet sampled_wavelet(std::vector<double> samples, const TimeAxis& time);

/// A low-pass gain that falls from 1 to 0 around `centre`. Its response in time is bounded by a Gaussian of standard
/// deviation 1 / (2π · width), which makes it the shortest filter for its steepness.
double gaussian_edge(double frequency, double centre, double width);

}  // namespace anisofwi
