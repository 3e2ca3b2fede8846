#pragma once

// Leapfrog steps of length dt carry frequency ω as Ω, with ω·dt = 2 sin(Ω·dt/2), in any medium. So the error of time
// stepping can be undone exactly: warp the source's spectrum from ω to Ω, and the records' back. Steps can then be as
// long as stability allows, and records do not depend on their length.

#include <cstdint>
#include <vector>

#include "kernels/portable.hpp"
#include "survey/survey.hpp"
#include "survey/wavelet.hpp"

namespace anisofwi {

enum class Stepping : std::uint8_t {
  warped,
  long_warped,  ///< A steeper band limit, which costs a few steps at the end and lets each be 1.8 times as long.
  unwarped      ///< For a scheme that corrects its time steps itself.
};

/// The internal time steps of a shot. Level n is at start + n · step seconds.
struct TimeGrid {
  double start = 0.0;
  double step = 0.0;
  int stride = 1;  ///< Steps in a segment: one snapshot is kept for each.
  int segments = 0;
  double highest_frequency = 0.0;
  Stepping stepping = Stepping::warped;

  [[nodiscard]] int steps() const { return stride * segments; }
};

/// The longest step that the warp handles for this wavelet.
double longest_accurate_step(const Wavelet& wavelet, Stepping stepping = Stepping::warped);

/// Steps no longer than `longest_step` that cover the wavelet's start and the records up to `end_time`.
TimeGrid make_time_grid(const Wavelet& wavelet, double end_time, double longest_step,
                        Stepping stepping = Stepping::warped);

/// What the scheme must be fed to behave as if driven by the wavelet.
struct SourceSeries {
  std::vector<double> values;       ///< At each level.
  std::vector<double> running_sum;  ///< Of `values`, including what precedes the first level.
};
SourceSeries source_series(const Wavelet& wavelet, const TimeGrid& time);

/// How a recorded quantity derives from the series that a propagator samples once per step.
struct Channel {
  double level_offset;  ///< Row n of the series belongs to level n + level_offset.
  bool differentiate;   ///< The quantity is the series' rate of change per second.
  auto operator<=>(const Channel&) const = default;
};

/// A banded matrix in the form that kernels::ResampleRows takes.
struct BandedMatrix {
  std::vector<int> first_input;
  std::vector<kernels::Index> first_tap{0};
  std::vector<float> weights;

  [[nodiscard]] BandedMatrix transposed(int inputs, int outputs) const;
};

/// From a series to a record: band limit, inverse warp, time derivative and resampling in one matrix.
BandedMatrix resampling_matrix(const TimeGrid& time, const Channel& channel, const TimeAxis& record);

/// An upper bound on the size of `resampling_matrix`.
double resampling_matrix_bytes(const TimeGrid& time, const TimeAxis& record);

}  // namespace anisofwi
