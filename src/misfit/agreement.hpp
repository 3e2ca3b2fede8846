#pragma once

// How far observed traces agree with predicted ones, as they are and after a simple change. A wrong model delays a
// trace in proportion to its distance from the source, and a wrong wavelet or polarity changes all traces alike. So
// every change is tried together with an error of slowness, and counts only for what that error alone cannot explain.

#include <complex>
#include <optional>

#include "misfit/trace_sample.hpp"
#include "survey/band.hpp"

namespace anisofwi {

/// A sampled trace at the frequencies that a stage uses.
struct TracePair {
  int shot;
  int component;
  double distance;
  bool is_near;
  std::vector<std::complex<double>> predicted{};
  std::vector<std::complex<double>> observed{};
  /// ‖observed‖ / ‖predicted‖ without the window.
  double whole_ratio = 0.0;
  /// In time, the power of one trace at the times of the other's energy, as a share of that at the times of its own.
  double observed_presence = 1.0;
  double predicted_presence = 1.0;
  bool is_muted = false;  ///< Nearly all the predicted energy lies on observed samples that are exactly zero.
  double offset = 0.0;
  double clear_time = 0.0;  ///< Both the predicted arrival and any mute have ended by then.
  bool is_late = false;     ///< The observed energy comes after the predicted.
};

struct TracePairs {
  std::vector<double> frequencies;
  bool in_time = false;
  std::vector<TracePair> pairs;

  template <class Predicate>
  [[nodiscard]] TracePairs where(const Predicate& holds) const {
    TracePairs result{frequencies, in_time, {}};
    std::ranges::copy_if(pairs, std::back_inserter(result.pairs), holds);
    return result;
  }

  [[nodiscard]] TracePairs near_ones() const {
    return where([](const TracePair& pair) { return pair.is_near; });
  }
  /// Without the traces of which next to nothing is predicted, such as those on a nodal plane.
  [[nodiscard]] TracePairs live() const;
  [[nodiscard]] TracePairs conjugated() const;
  /// With each shot's prediction filtered so that its near traces of one component fit best.
  [[nodiscard]] TracePairs with_wavelet_of(int component) const;

  /// The RMS frequency of the prediction.
  [[nodiscard]] double typical_frequency() const;
  [[nodiscard]] double observed_energy() const;
  [[nodiscard]] double predicted_energy() const;
  /// The median of ‖observed‖ / ‖predicted‖. With a window and without, whichever is nearer 1: a window may leave
  /// reflections that a smooth model does not predict.
  [[nodiscard]] double amplitude_ratio() const;
};

/// In time it applies the band and the window, and keeps the frequencies that the prediction holds.
TracePairs pairs_of(const TraceSample& sample, const Survey& survey, const Band& band, const Processing& processing);

/// The correlation of normalised traces, from −1 to 1.
double correlation_of(const TracePairs& traces);

/// That of one pair.
double correlation_of(const TracePair& pair);

/// Shares of the energy of normalised observed traces that the prediction explains, with the best error of slowness.
struct Agreement {
  double as_they_are = 0.0;
  double turned = 0.0;             ///< With the opposite polarity.
  double filtered = 0.0;           ///< With any one filter for all traces.
  double error_with_filter = 0.0;  ///< The error of slowness, as a share, with which that filter does best.
  /// The delay of the observed traces in s, if that is about all that this filter does.
  std::optional<double> delay{};

  [[nodiscard]] double unfiltered() const { return std::max(as_they_are, turned); }
};

/// The errors of slowness that are tried are shares of 1 / `speed`.
Agreement agreement_of(const TracePairs& traces, double speed);

}  // namespace anisofwi
