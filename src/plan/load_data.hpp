#pragma once

#include <memory>

#include "config/job.hpp"
#include "plan/data_geometry.hpp"

namespace anisofwi {

/// Opens the files of [data], places them on the grid, and says what was dropped, stacked and resampled. `stated` is
/// empty unless [survey] has sources.
std::unique_ptr<Observations> load_data(const DataSpec& data, const SurveySpec& survey, const StatedShots& stated,
                                        const Grid& grid, Observations::Purpose purpose, Progress& progress);

}  // namespace anisofwi
