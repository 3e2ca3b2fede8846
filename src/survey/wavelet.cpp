#include "survey/wavelet.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/error.hpp"

namespace anisofwi {

double gaussian_edge(double frequency, double centre, double width) {
  return 0.5 * std::erfc((frequency - centre) / (std::numbers::sqrt2 * width));
}

Wavelet ricker_wavelet(double frequency, double delay) {
  const auto spectrum = [=](double f) {
    const double ratio = square(f / frequency);
    return std::polar(2.0 * std::numbers::inv_sqrtpi * ratio * std::exp(-ratio) / frequency, -2.0 * pi * f * delay);
  };
  const double half_length = 1.25 / frequency;  // 6e-6 of the peak
  return {spectrum, delay - half_length, delay + half_length, 2.5 * frequency, 3.2 * frequency};
}

Wavelet spike_wavelet(double cutoff) {
  const double width = 0.15 * cutoff;
  const auto spectrum = [=](double f) { return std::complex<double>(gaussian_edge(f, cutoff, width)); };
  const double half_length = 4.0 / (2.0 * pi * width);
  return {spectrum, -half_length, half_length, cutoff + 1.9 * width, cutoff + 3.1 * width};
}

Wavelet sampled_wavelet(std::vector<double> samples, const TimeAxis& time) {
  double peak = 0.0;
  for (const double sample : samples) peak = std::max(peak, std::abs(sample));
  if (peak == 0.0) refuse("the wavelet is zero throughout");
  const auto matters = [&](double sample) { return std::abs(sample) > 1e-7 * peak; };
  samples.erase(std::find_if(samples.rbegin(), samples.rend(), matters).base(), samples.end());
  const auto first = std::ranges::find_if(samples, matters);
  const double start = time.at(static_cast<int>(first - samples.begin()));
  samples.erase(samples.begin(), first);
  const int count = count_of(samples);

  const double nyquist = 0.5 / time.step;
  Wavelet wavelet;
  wavelet.spectrum = [samples = std::move(samples), start, step = time.step, nyquist](double f) {
    std::complex<double> sum;
    if (f > nyquist) return sum;
    const std::complex<double> turn = std::polar(1.0, -2.0 * pi * f * step);
    for (std::size_t n = samples.size(); n-- > 0;) sum = sum * turn + samples[n];
    return sum * std::polar(step, -2.0 * pi * f * start);
  };

  const int bins = std::clamp(2 * count, 256, 8192);
  std::vector<double> amplitudes(bins + 1);
  for (int k = 0; k <= bins; ++k) amplitudes[k] = std::abs(wavelet.spectrum(nyquist * k / bins));
  // White noise, as on a measured wavelet, stays under four times the median. A flat spectrum is signal.
  std::vector<double> sorted = amplitudes;
  std::ranges::sort(sorted);
  const double noise = 4.0 * sorted[bins / 2] < 0.4 * sorted.back() ? 4.0 * sorted[bins / 2] : 0.0;
  const auto last_above = [&](double share) {
    const double level = std::max(share * sorted.back(), noise);
    const auto last = std::find_if(amplitudes.rbegin(), amplitudes.rend(), [&](double a) { return a >= level; });
    return nyquist * static_cast<double>(amplitudes.rend() - last) / (bins + 1);
  };
  wavelet.significant_frequency = last_above(0.033);
  // Noise can hide the foot of the spectrum, and a wavelet that is cut off short drags it to the Nyquist frequency.
  wavelet.highest_frequency = std::clamp(last_above(0.001), std::min(1.25 * wavelet.significant_frequency, nyquist),
                                         2.0 * wavelet.significant_frequency);
  const double ringing = 1.5 / wavelet.highest_frequency;  // Of the band limit, around an abrupt start.
  wavelet.begin = start - ringing;
  wavelet.end = start + (count - 1) * time.step + ringing;
  return wavelet;
}

}  // namespace anisofwi
