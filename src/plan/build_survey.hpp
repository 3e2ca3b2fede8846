#pragma once

#include <memory>

#include "config/job.hpp"
#include "core/progress.hpp"
#include "io/records/observations.hpp"

namespace anisofwi {

/// True if [survey] alone says where and for how long to record.
bool describes_geometry(const SurveySpec& spec);

/// Opens the files of [data]. Refuses positions off the grid, and a [survey] that disagrees with them.
std::unique_ptr<Observations> open_data(const DataSpec& data, const SurveySpec& survey, const Grid& grid,
                                        Observations::Purpose purpose, Progress& progress);

/// The survey of the data if there are any, and otherwise that of [survey], whose positions must be on the grid.
Survey build_survey(const SurveySpec& spec, const Physics& physics, const Observations* data, const Grid& grid,
                    Progress& progress);

/// A spike is given the band that the grid carries, which ends at `resolved_frequency`.
Wavelet build_wavelet(const WaveletSpec& spec, const Survey& survey, double resolved_frequency, Progress& progress);

}  // namespace anisofwi
