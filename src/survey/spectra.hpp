#pragma once

#include <complex>
#include <optional>
#include <span>
#include <vector>

#include "survey/records.hpp"
#include "survey/survey.hpp"

namespace anisofwi {

/// For each frequency, the values of all traces: shot after shot, in the order of their receivers.
using Spectra = std::vector<std::vector<std::complex<double>>>;

/// The place of a frequency in a list, forgiving the rounding of a float32 file.
std::optional<std::size_t> find_frequency(std::span<const double> list, double frequency);

/// "3, 5 Hz", or for more than `most_listed` "9 from 2 to 10 Hz".
std::string describe_frequencies(std::vector<double> frequencies, std::size_t most_listed = 12);

/// Picks frequencies from records that hold spectra at `held`; if that is empty, transforms records in time:
/// P(f) = dt·Σ p(t)·exp(−2πi·f·t).
Spectra read_spectra(const RecordSource& data, const std::vector<Shot>& shots, std::span<const double> held,
                     std::span<const double> frequencies);

/// One shot's part.
Record record_of(const Spectra& spectra, const std::vector<Shot>& shots, int shot);

}  // namespace anisofwi
