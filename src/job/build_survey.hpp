#pragma once

#include <memory>

#include "core/progress.hpp"
#include "io/data_file.hpp"
#include "job/job.hpp"

namespace anisofwi {

/// True if [survey] alone says where and for how long to record.
bool describes_geometry(const SurveySpec& spec);

/// Opens the files of [data].
std::unique_ptr<DataFiles> open_data(const DataSpec& data, const SurveySpec& survey);

/// The survey of the data if there are any, and otherwise that of [survey]. Refuses positions off the grid, and a
/// [survey] that disagrees with the data.
Survey build_survey(const SurveySpec& spec, const DataFiles* data, const Grid& grid, Progress& progress);

/// A spike is given the band that the grid carries, which ends at `resolved_frequency`.
Wavelet build_wavelet(const WaveletSpec& spec, const Survey& survey, double resolved_frequency, Progress& progress);

}  // namespace anisofwi
