#include "physics/time_grid.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "core/error.hpp"
#include "core/fourier.hpp"
#include "kernels/traces.hpp"

namespace anisofwi {
namespace {

constexpr int block = kernels::ResampleRows::block;

/// The low-pass on sources and records, in radians per step. It loses under 1e-4 of a Ricker wavelet. Its transpose
/// also bounds the band of the adjoint field, whatever the residual holds, which is what makes snapshots sufficient.
struct BandLimit {
  explicit BandLimit(const TimeGrid& time)
      : stepping(time.stepping),
        highest(2.0 * pi * time.highest_frequency * time.step),
        centre((is_steep() ? 1.15 : 2.0) * highest),
        width((is_steep() ? 0.12 : 0.39) * highest) {}

  /// The steep one is set in true frequencies, which differ much from stepped ones at its long steps.
  [[nodiscard]] bool is_steep() const { return stepping == Stepping::long_warped; }
  [[nodiscard]] double true_angle(double angle) const {
    return stepping == Stepping::unwarped ? angle : 2.0 * std::sin(0.5 * angle);
  }
  [[nodiscard]] double true_slope(double angle) const {
    return stepping == Stepping::unwarped ? 1.0 : std::cos(0.5 * angle);
  }
  [[nodiscard]] double stepped(double angle) const { return is_steep() ? 2.0 * std::asin(0.5 * angle) : angle; }
  [[nodiscard]] double gain(double angle) const {
    return gaussian_edge(is_steep() ? true_angle(angle) : angle, centre, width);
  }
  [[nodiscard]] double end() const { return stepped(centre + 4.0 * width); }
  /// Half the length of its response, in steps.
  [[nodiscard]] double half_length() const { return 3.6 / width; }
  /// How much earlier than its true time, per step, the highest frequency that passes arrives.
  [[nodiscard]] double lead_per_step() const { return 1.0 - std::cos(0.5 * stepped(centre + 3.0 * width)); }
  /// The inverse warp lengthens with time. It stops growing here, after at least fifty periods of a Ricker wavelet's
  /// peak and usually hundreds, so that very long records cost no more per sample.
  [[nodiscard]] double last_warped_step() const { return (is_steep() ? 2048.0 : 768.0) / lead_per_step(); }
  [[nodiscard]] int length_at(double step) const {
    return static_cast<int>(2.0 * half_length() + lead_per_step() * std::clamp(step, 0.0, last_warped_step())) + 2;
  }

  Stepping stepping;
  double highest;
  double centre;
  double width;
};

/// One row of a banded matrix.
struct Row {
  int first = 0;
  std::vector<float> weights;
};

void append_block(BandedMatrix& matrix, const std::vector<Row>& rows) {
  int first = std::numeric_limits<int>::max();
  int end = 0;
  for (const Row& row : rows) {
    if (row.weights.empty()) continue;
    first = std::min(first, row.first);
    end = std::max(end, row.first + count_of(row.weights));
  }
  first = std::min(first, end);
  const std::size_t base = matrix.weights.size();
  matrix.weights.resize(base + product(end - first, block));
  for (std::size_t k = 0; k < rows.size(); ++k) {
    for (int tap = 0; tap < count_of(rows[k].weights); ++tap) {
      matrix.weights[base + product(rows[k].first + tap - first, block) + k] = rows[k].weights[tap];
    }
  }
  matrix.first_input.push_back(first);
  matrix.first_tap.push_back(matrix.first_tap.back() + end - first);
}

}  // namespace

double longest_accurate_step(const Wavelet& wavelet, Stepping stepping) {
  return (stepping == Stepping::long_warped ? 0.18 : 0.1) / wavelet.highest_frequency;
}

TimeGrid make_time_grid(const Wavelet& wavelet, double end_time, double longest_step, Stepping stepping) {
  TimeGrid time;
  time.stepping = stepping;
  time.start = wavelet.begin;
  time.highest_frequency = wavelet.highest_frequency;
  // Steps come from a fixed ladder, so that neighbouring models almost always get the very same scheme.
  constexpr double rungs_per_octave = 12.0;
  const double limit = std::min(longest_step, longest_accurate_step(wavelet, stepping));
  time.step = std::exp2(std::floor(rungs_per_octave * std::log2(limit)) / rungs_per_octave);

  // A sum over snapshots equals the sum over steps if their rate exceeds the bands of the two fields together: 0.7 of
  // the highest frequency for the forward field, and 2.9 for the adjoint one, where the band limit is down to 1%.
  // Under the steep limit the adjoint field ends at 1.43, which leaves room for 0.9 of the forward one.
  const BandLimit band(time);
  const double both =
      band.is_steep() ? band.stepped(0.9 * band.highest) + band.stepped(1.43 * band.highest) : 3.6 * band.highest;
  time.stride = static_cast<int>(std::clamp(2.0 * pi / both, 1.0, 64.0));
  const double steps = (end_time - time.start) / time.step + band.half_length();
  if (!(steps < 1e8)) {
    refuse(
        "the records need {:.3g} time steps of {:.3g} s; shorten the duration, or check the units of the grid and "
        "the wavelet",
        steps, time.step);
  }
  time.segments = std::max(static_cast<int>(std::ceil(steps / time.stride)), 1);
  return time;
}

SourceSeries source_series(const Wavelet& wavelet, const TimeGrid& time) {
  const BandLimit limit(time);
  const int live = static_cast<int>((wavelet.end - time.start) / time.step) + 1;
  const int margin = live / 2 + 16;  // On either side, for the faint tails that the warp adds.
  const int length = fast_fft_length(live + 2 * margin);
  std::vector<std::complex<double>> spectrum;
  for (int bin = 0; 2.0 * pi * bin / length < limit.end(); ++bin) {
    const double angle = 2.0 * pi * bin / length;
    const double frequency = limit.true_angle(angle) / (2.0 * pi * time.step);
    const double shift = 2.0 * pi * frequency * time.start - angle * margin;
    spectrum.push_back(wavelet.spectrum(frequency) * std::polar(limit.gain(angle) / time.step, shift));
  }
  Synthesizer synthesize(length);
  const std::span<const double> series = synthesize(spectrum);

  SourceSeries result;
  double sum = 0.0;
  for (int n = -margin; n < time.steps(); ++n) {
    const double value = n + margin < length ? series[n + margin] : 0.0;
    sum += value;
    if (n < 0) continue;
    result.values.push_back(value);
    result.running_sum.push_back(sum);
  }
  return result;
}

BandedMatrix resampling_matrix(const TimeGrid& time, const Channel& channel, const TimeAxis& record) {
  const BandLimit limit(time);
  const int length = fast_fft_length(limit.length_at(time.steps()) + static_cast<int>(limit.half_length()));
  const double bin_angle = 2.0 * pi / length;
  std::vector<std::complex<double>> response;
  std::vector<double> warp;
  for (int bin = 0; bin * bin_angle < limit.end(); ++bin) {
    const double angle = bin * bin_angle;
    const std::complex<double> rate(0.0, limit.true_angle(angle) / time.step);
    response.push_back(limit.gain(angle) * limit.true_slope(angle) * (channel.differentiate ? rate : 1.0));
    warp.push_back(limit.true_angle(angle) - angle);
  }

  Synthesizer synthesize(length);
  std::vector<std::complex<double>> spectrum(response.size());
  const auto row_at = [&](int sample) {
    const double level = (record.at(sample) - time.start) / time.step;
    const double position = level - channel.level_offset;
    if (position + limit.half_length() < 0.0) return Row{};
    const auto latest = static_cast<int>(position + limit.half_length());
    const double warped_steps = std::clamp(level, 0.0, limit.last_warped_step());
    for (int bin = 0; bin < count_of(spectrum); ++bin) {
      spectrum[bin] = response[bin] * std::polar(1.0, warp[bin] * warped_steps + bin * bin_angle * (position - latest));
    }
    const std::span<const double> back_from_latest = synthesize(spectrum);
    Row row{std::max(latest - limit.length_at(level) + 1, 0), {}};
    for (int n = row.first; n <= std::min(latest, time.steps() - 1); ++n) {
      row.weights.push_back(static_cast<float>(back_from_latest[latest - n]));
    }
    return row;
  };

  BandedMatrix matrix;
  for (int first = 0; first < record.samples; first += block) {
    std::vector<Row> rows;
    for (int sample = first; sample < std::min(first + block, record.samples); ++sample) rows.push_back(row_at(sample));
    append_block(matrix, rows);
  }
  return matrix;
}

double resampling_matrix_bytes(const TimeGrid& time, const TimeAxis& record) {
  const double taps = BandLimit(time).length_at(time.steps()) + block * (1.0 + record.step / time.step);
  return sizeof(float) * std::min<double>(taps, time.steps() + block) * (record.samples + block);
}

BandedMatrix BandedMatrix::transposed(int inputs, int outputs) const {
  // Bands move forward with the output, so each input meets a run of consecutive blocks.
  const auto end_input = [&](int b) { return first_input[b] + static_cast<int>(first_tap[b + 1] - first_tap[b]); };
  BandedMatrix result;
  int earliest = 0;
  for (int first = 0; first < inputs; first += block) {
    while (earliest < count_of(first_input) && end_input(earliest) <= first) ++earliest;
    std::vector<Row> rows(block, Row{earliest * block, {}});
    for (int b = earliest; b < count_of(first_input) && first_input[b] < first + block; ++b) {
      for (int k = 0; k < block; ++k) {
        const int input = first + k;
        const bool inside = input >= first_input[b] && input < end_input(b);
        for (int output = 0; output < std::min(block, outputs - b * block); ++output) {
          rows[k].weights.push_back(inside ? weights[(first_tap[b] + input - first_input[b]) * block + output] : 0.0F);
        }
      }
    }
    append_block(result, rows);
  }
  return result;
}

}  // namespace anisofwi
