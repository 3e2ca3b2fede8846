#pragma once

// Least squares pulls a prediction toward the nearest cycle of the data, so a trace that is more than half a cycle off
// pulls the model the wrong way.

#include <complex>
#include <span>

#include "survey/survey.hpp"

namespace anisofwi {

/// Of the traces that were looked at: those with energy on both sides, and of a large record a few hundred.
struct SkipCount {
  double skipped = 0.0;
  double traces = 0.0;
};

/// A trace is off by the lag of its best correlation, and a cycle is that of the observed trace's RMS frequency.
SkipCount count_skips(std::span<const double> predicted, std::span<const double> observed, int samples);

/// At one frequency a phase alone cannot tell. So its error is followed along the receivers, in their order, from the
/// one that is nearest the source.
SkipCount count_skips(std::span<const std::complex<double>> predicted, std::span<const std::complex<double>> observed,
                      const Shot& shot);

}  // namespace anisofwi
