#include "misfit/estimated_wavelet.hpp"

#include <fmt/format.h>

#include "core/fourier.hpp"

namespace anisofwi {

std::vector<std::complex<double>> EstimatedWavelet::mean() const {
  std::vector<std::complex<double>> result(axis.size());
  // A shot without traces has no estimate, and its zeros do not count.
  const std::vector<std::complex<double>> zeros = result;
  const auto estimated = std::max<std::ptrdiff_t>(std::ssize(wavelets) - std::ranges::count(wavelets, zeros), 1);
  for (const auto& wavelet : wavelets) {
    for (std::size_t i = 0; i < axis.size(); ++i) result[i] += wavelet[i] / static_cast<double>(estimated);
  }
  return result;
}

std::string EstimatedWavelet::csv() const {
  const int shots = wavelets.size() > 1 ? count_of(wavelets) : 0;
  std::string text = in_frequency ? "frequency,real,imaginary" : "time,amplitude";
  for (int shot = 0; shot < shots; ++shot)
    text += in_frequency ? fmt::format(",real{0},imaginary{0}", shot) : fmt::format(",shot{}", shot);
  const auto add = [&](std::complex<double> value) {
    text += fmt::format(",{:.7g}", value.real());
    if (in_frequency) text += fmt::format(",{:.7g}", value.imag());
  };
  const std::vector<std::complex<double>> middle = mean();
  for (std::size_t i = 0; i < axis.size(); ++i) {
    text += fmt::format("\n{:.9g}", axis[i]);
    add(middle[i]);
    for (int shot = 0; shot < shots; ++shot) add(wavelets[shot][i]);
  }
  return text + "\n";
}

EstimatedWavelet wavelet_in_time(const Wavelet& simulated, const SourceFilters& source, const Band& band, double step) {
  const Taps& taps = source.taps;
  const int first = static_cast<int>(std::floor(simulated.begin / step)) + taps.lag(0);
  const int samples = static_cast<int>(std::ceil(simulated.end / step)) + taps.lag(taps.count - 1) - first + 1;
  const Band wider{band.min / 1.25, band.max * 1.25};
  const int length = fast_fft_length(wider.padded_length({samples, step}));

  // Above half the rate of its taps, a filter only repeats itself.
  std::vector<std::complex<double>> base((length - 1) / (2 * taps.spacing) + 1);
  for (int bin = 0; bin < count_of(base); ++bin) {
    const double frequency = bin / (length * step);
    base[bin] = simulated.spectrum(frequency) *
                std::polar(wider.gain(frequency) / step, 2.0 * pi * bin * (first - taps.lag(0)) / length);
  }
  EstimatedWavelet result;
  for (int n = 0; n < samples; ++n) result.axis.push_back((first + n) * step);
  Synthesizer synthesize(length);
  for (const std::vector<double>& filter : source.filters) {
    std::vector<std::complex<double>> spectrum = base;
    for (int bin = 0; bin < count_of(base); ++bin) {
      const std::complex<double> turn = std::polar(1.0, -2.0 * pi * bin * taps.spacing / length);
      std::complex<double> sum;
      for (std::size_t k = filter.size(); k-- > 0;) sum = sum * turn + filter[k];
      spectrum[bin] *= sum;
    }
    const std::span<const double> series = synthesize(spectrum).first(samples);
    result.wavelets.emplace_back(series.begin(), series.end());
  }
  return result;
}

}  // namespace anisofwi
