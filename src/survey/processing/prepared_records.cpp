#include "survey/processing/prepared_records.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/fourier.hpp"

namespace anisofwi {

PreparedRecords::PreparedRecords(const RecordSource* source, std::vector<Shot> shots, Processing processing,
                                 const Spreading& spreading, int components, bool windowed)
    : source_(source),
      all_(std::move(shots)),
      processing_(std::move(processing)),
      spreading_(spreading),
      components_(components),
      windowed_(windowed) {
  for (int shot = 0; shot < count_of(all_); ++shot) {
    if (!trimmed(shot).receivers.empty()) kept_.push_back(shot);
  }
}

Shot PreparedRecords::trimmed(int shot) const {
  Shot result = all_[shot];
  std::erase_if(result.receivers,
                [&](const Point& at) { return !processing_.keeps(offset_between(result.source, at)); });
  result.time.samples += processing_.lead;
  result.time.start -= processing_.lead * result.time.step;
  return result;
}

std::vector<Shot> PreparedRecords::shots() const {
  std::vector<Shot> result;
  result.reserve(kept_.size());
  for (const int shot : kept_) result.push_back(trimmed(shot));
  return result;
}

Record PreparedRecords::read(int shot) const {
  const Shot& whole = all_[kept_[shot]];
  Record stored = source_->read(kept_[shot]);
  spreading_.correct(whole, stored);
  if (processing_.changes_nothing()) return stored;

  const std::size_t traces = product(components_, whole.receivers.size());
  const std::size_t length = stored.size() / traces;
  Record record;
  record.reserve(traces * (length + processing_.lead));
  for (std::size_t index = 0; index < traces; ++index) {
    const double offset = offset_between(whole.source, whole.receivers[index % whole.receivers.size()]);
    if (!processing_.keeps(offset)) continue;
    const std::span<float> trace = std::span(stored).subspan(index * length, length);
    if (windowed_ && processing_.has_window()) {
      std::ranges::transform(trace, processing_.window(whole.time, offset), trace.begin(),
                             [](float sample, double weight) { return static_cast<float>(weight * sample); });
    }
    record.insert(record.end(), processing_.lead, 0.0F);
    record.insert(record.end(), trace.begin(), trace.end());
  }
  return record;
}

DataSpectrum spectrum_of(const RecordSource& records, const std::vector<Shot>& shots) {
  const int few = std::min(count_of(shots), 5);
  const TimeAxis& longest = std::ranges::max_element(shots, {}, [](const Shot& s) { return s.time.samples; })->time;
  TraceTransform transform(longest.samples);
  std::vector<double> power(transform.length() / 2 + 1);
  for (int i = 0; i < few; ++i) {
    const int shot = (2 * i + 1) * count_of(shots) / (2 * few);
    const Record record = records.read(shot);
    const int samples = shots[shot].time.samples;
    std::vector<double> trace(samples);
    for (const float* first = record.data(); first != record.data() + record.size(); first += samples) {
      // Neither a bias nor the cut at the end is part of the signal.
      const double mean = std::accumulate(first, first + samples, 0.0) / samples;
      for (int n = 0; n < samples; ++n)
        trace[n] = (first[n] - mean) * square(std::sin(0.5 * pi * std::min(5.0 * (samples - n) / samples, 1.0)));
      // Halfway to equal sizes: neither the nearest traces nor the noise of the farthest should decide.
      const double size = std::sqrt(std::inner_product(trace.begin(), trace.end(), trace.begin(), 0.0));
      const std::span<const std::complex<double>> bins = transform.spectrum(trace);
      for (std::size_t k = 0; size > 0.0 && k < power.size(); ++k) power[k] += std::norm(bins[k]) / size;
    }
  }

  DataSpectrum result{0.0, 0.0, 1.0 / (transform.length() * longest.step), std::move(power)};
  std::vector<double>& amplitudes = result.amplitudes;
  for (double& value : amplitudes) value = std::sqrt(value);
  std::vector<double> sorted = amplitudes;
  std::ranges::sort(sorted);
  const double noise = 1.5 * sorted[sorted.size() / 3];
  const double level = std::clamp(noise, 0.033 * sorted.back(), 0.7 * sorted.back());
  const auto last = std::find_if(amplitudes.rbegin(), amplitudes.rend(), [&](double a) { return a >= level; });
  result.significant_frequency = result.step * static_cast<double>(amplitudes.rend() - last);
  result.peak_frequency = result.step * static_cast<double>(std::ranges::max_element(amplitudes) - amplitudes.begin());
  return result;
}

}  // namespace anisofwi
