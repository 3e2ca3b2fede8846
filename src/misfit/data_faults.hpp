#pragma once

// Faults of the data that a prediction shows.
// The thresholds lie between what faults of the data give and what start models give that are up to 30% off, in
// transmission and surface surveys of each physics. A doubtful case gets no warning.

#include "misfit/agreement.hpp"

namespace anisofwi {

/// How a job compares its traces.
struct Comparison {
  double speed;    ///< The slowest in the model.
  bool estimates;  ///< The wavelet is found from the data.
  bool has_window;
  bool cuts_start;  ///< The window may leave out the direct wave.
};

/// For spectra.
bool has_other_fourier_sign(const TracePairs& traces, const Comparison& setting);

// The others take the traces of one component.

enum class Lacking : std::uint8_t { neither, data, prediction };
Lacking lacks_direct_wave(const TracePairs& traces, const Comparison& setting);

/// The start of a window that leaves out the predicted direct wave, and any mute.
Moveout window_after(const TracePairs& traces);

struct Likeness {
  double ratio;      ///< Of the observed amplitude to the predicted one.
  double explained;  ///< The share of the traces that the prediction explains, with either polarity.
  bool is_turned = false;
  bool has_other_wavelet = false;
  std::optional<double> delay{};  ///< In s, if that is all by which the wavelets differ.
};
Likeness likeness_of(const TracePairs& traces, const Comparison& setting);

/// The traces of opposite polarity and those that fit, if there are many of each and few others. Otherwise both are
/// empty.
std::pair<TracePairs, TracePairs> split_by_polarity(const TracePairs& traces);

}  // namespace anisofwi
