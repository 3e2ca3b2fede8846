#pragma once

// The figures of a report that lie on the grid. A 3D field is cut three ways: along x and along y through the middle,
// and across at the depth where it varies most.

#include <span>
#include <string>
#include <vector>

#include "earth/model.hpp"
#include "inversion/history.hpp"
#include "migration/gathers.hpp"
#include "misfit/estimated_wavelet.hpp"
#include "plan/well_log.hpp"
#include "report/scales.hpp"
#include "survey/records.hpp"

namespace anisofwi {

/// Values of one property, on the colour scale of the last.
std::vector<std::string> section_panels(const Grid& grid, Property property,
                                        const std::vector<Labelled<Field>>& fields);

/// One field on a given scale, cut where `guide` varies most. Its nodes of NaN are grey.
std::vector<std::string> scaled_panels(const Grid& grid, const Labelled<Field>& field, const Field& guide,
                                       const Scale& colours, Palette palette);

/// Signed fields on one colour scale, which is clipped a little so that a few large values do not hide the rest.
std::vector<std::string> signed_panels(const Grid& grid, const std::vector<Labelled<Field>>& fields,
                                       const std::string& unit);

/// One field of several models against depth, at a quarter, half and three quarters of the way across.
std::vector<std::string> profile_panels(Property property, const std::vector<Labelled<Model>>& models);

/// In decibels below its peak.
std::vector<std::string> illumination_panels(const Grid& grid, Field illumination);

struct RayFan {
  std::string panel;
  std::string caption;
};

/// The diving rays of the shot with the longest offset, over vp.
RayFan ray_fan(const Model& model, const Survey& survey);

/// A well's readings of one field, and the profiles of several models there.
std::string well_panel(const WellLog& well, Property property, const std::vector<Labelled<Model>>& models);

/// The image, and the gathers at a few places side by side.
std::vector<std::string> migration_panels(const Grid& grid, const Migration& migration);

// The figures of a report that show records, and how they are fitted.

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
