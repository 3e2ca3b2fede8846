#include "misfit/trace_spectra.hpp"

#include <algorithm>

#include "core/fourier.hpp"
#include "core/vectors.hpp"

namespace anisofwi {
namespace {

/// Without it, the cut at the end of a record would spread the strong frequencies over the weak ones.
std::vector<double> end_taper(std::size_t samples) {
  std::vector<double> weights(samples, 1.0);
  const std::size_t ramp = samples / 10;
  for (std::size_t i = 0; i < ramp; ++i)
    weights[samples - 1 - i] = square(std::sin(0.5 * pi * static_cast<double>(i + 1) / static_cast<double>(ramp + 1)));
  return weights;
}

}  // namespace

// The transform is padded to twice the record, so every second bin is independent.
TraceSpectra::TraceSpectra(const TimeAxis& longest, const Band& band) : samples_(longest.samples) {
  const int length = TraceTransform(samples_).length();
  const double step = 1.0 / (length * longest.step);
  for (int bin = 2; 2 * bin < length && bin * step <= band.max; bin += 2) {
    if (bin * step >= band.min) bins_.push_back(bin);
  }
  if (bins_.empty())
    bins_.push_back(std::clamp(static_cast<int>(std::min(band.max / step, 1e9)), 1, std::max((length - 1) / 2, 1)));
  for (const int bin : bins_) frequencies_.push_back(bin * step);
}

int TraceSpectra::first_of(const ShotPair& pair) const {
  return in_time() ? 0 : static_cast<int>(std::ranges::find(frequencies_, pair.frequency) - frequencies_.begin());
}

TraceSpectra::Values TraceSpectra::of(const ShotPair& pair, std::span<const double> traces) const {
  const std::size_t length = pair.shape.back();
  Values values(traces.size() / length * per_trace());
  if (!in_time()) {
    std::ranges::copy(traces, as_reals(values).begin());
    return values;
  }
  TraceTransform transform(samples_);
  const std::vector<double> taper = end_taper(length);
  auto next = values.begin();
  for (std::size_t first = 0; first < traces.size(); first += length) {
    const std::span<const std::complex<double>> spectrum =
        transform.spectrum(times(taper, traces.subspan(first, length)));
    for (const int bin : bins_) *next++ = spectrum[bin];
  }
  return values;
}

void TraceSpectra::transposed(const Values& values, const ShotPair& pair) const {
  if (!in_time()) {
    std::ranges::copy(as_reals(values), pair.predicted.begin());
    return;
  }
  const int padded = TraceTransform(samples_).length();
  Synthesizer synthesize(padded);
  const std::vector<double> taper = end_taper(pair.shape.back());
  Values spectrum(bins_.back() + 1);
  auto next = values.begin();
  for (auto out = pair.predicted.begin(); out != pair.predicted.end();) {
    for (const int bin : bins_) spectrum[bin] = 0.5 * padded * *next++;
    out = std::ranges::copy(times(taper, synthesize(spectrum)), out).out;
  }
}

}  // namespace anisofwi
