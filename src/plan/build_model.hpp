#pragma once

#include "config/job.hpp"
#include "core/progress.hpp"

namespace anisofwi {

/// The job's grid. What [grid] leaves out comes from the file of the model, or else of the truth.
Grid build_grid(const JobSpec& job);

/// Reads, resamples, completes and checks a model.
Model build_model(const ModelSpec& spec, const Physics& physics, const Grid& grid, Progress& progress);

}  // namespace anisofwi
