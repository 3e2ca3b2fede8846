#pragma once

// The figures of a report that show records, and how they are fitted.

#include <span>
#include <string>
#include <vector>

#include "inversion/history.hpp"
#include "misfit/estimated_wavelet.hpp"
#include "report/scales.hpp"
#include "survey/records.hpp"

namespace anisofwi {

std::string misfit_panel(const std::vector<StageHistory>& stages);

/// One component of several records of a shot, on the grey scale of the first.
std::vector<std::string> record_panels(const Survey& survey, int shot, int component,
                                       const std::vector<Labelled<Record>>& records);

/// The same records at a receiver a quarter of the way along the spread.
std::string trace_panel(const Survey& survey, int shot, int component, const std::vector<Labelled<Record>>& records);

/// The real parts of a shot's spectra along its receivers, at up to three of their frequencies.
std::vector<std::string> spectra_panels(std::span<const double> frequencies,
                                        const std::vector<Labelled<Record>>& records);

/// Observed and predicted traces in turn, a few of each, so that events run on unbroken where they fit. Each trace is
/// scaled to one size.
std::string interleaved_panel(const Survey& survey, int shot, int component, const Record& observed,
                              const Labelled<Record>& predicted);

/// The mean wavelet and a few shots': in time, or their amplitudes and phases.
std::vector<std::string> wavelet_panels(const EstimatedWavelet& wavelet);

}  // namespace anisofwi
