#include "survey/spectra.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace anisofwi {

std::optional<std::size_t> find_frequency(std::span<const double> list, double frequency) {
  const auto nearest = std::ranges::min_element(list, {}, [&](double other) { return std::abs(other - frequency); });
  if (nearest == list.end() || std::abs(*nearest - frequency) > 1e-6 * frequency) return std::nullopt;
  return nearest - list.begin();
}

std::string describe_frequencies(std::vector<double> frequencies, std::size_t most_listed) {
  std::ranges::sort(frequencies);
  if (frequencies.size() <= most_listed) return fmt::format("{:g} Hz", fmt::join(frequencies, ", "));
  return fmt::format("{} from {:g} to {:g} Hz", frequencies.size(), frequencies.front(), frequencies.back());
}

Spectra read_spectra(const RecordSource& data, const std::vector<Shot>& shots, std::span<const double> held,
                     std::span<const double> frequencies) {
  Spectra spectra(frequencies.size());
  for (int shot = 0; shot < count_of(shots); ++shot) {
    const Record record = data.read(shot);
    const TimeAxis& time = shots[shot].time;
    const std::size_t length = record.size() / shots[shot].receivers.size();
    for (std::size_t k = 0; k < frequencies.size(); ++k) {
      const std::size_t column = held.empty() ? 0 : find_frequency(held, frequencies[k]).value();
      std::vector<std::complex<double>> phases(time.samples);
      for (int n = 0; n < time.samples; ++n) phases[n] = std::polar(time.step, -2.0 * pi * frequencies[k] * time.at(n));
      for (const float* trace = record.data(); trace != record.data() + record.size(); trace += length) {
        std::complex<double> value =
            held.empty() ? 0.0 : std::complex<double>(trace[2 * column], trace[2 * column + 1]);
        for (int n = 0; n < time.samples; ++n) value += double{trace[n]} * phases[n];
        spectra[k].push_back(value);
      }
    }
  }
  return spectra;
}

Record record_of(const Spectra& spectra, const std::vector<Shot>& shots, int shot) {
  std::size_t first = 0;
  for (int earlier = 0; earlier < shot; ++earlier) first += shots[earlier].receivers.size();
  Record record;
  for (std::size_t trace = first; trace < first + shots[shot].receivers.size(); ++trace) {
    for (const auto& traces : spectra)
      record.insert(record.end(), {static_cast<float>(traces[trace].real()), static_cast<float>(traces[trace].imag())});
  }
  return record;
}

}  // namespace anisofwi
