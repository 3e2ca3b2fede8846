#pragma once

#include "inversion/fit/survey_fit.hpp"
#include "migration/gathers.hpp"

namespace anisofwi {

inline constexpr Imaging migration_imaging{
    .gradient = true, .illumination = true, .anisotropy = false, .velocity = VelocityImage::reflectivity};

/// Reverse-time migration, one class of offsets at a time, of what the smooth `model` does not predict. The prediction
/// is first scaled to fit each shot, so that the data may have any unit, and may lack their direct waves.
AdjointImages migrate_in_time(ShotRunner& runner, const Model& model, const Survey& survey,
                              const RecordSource& observed, const Stage& stage, const SourceFilters& source,
                              const OffsetClasses& classes);

}  // namespace anisofwi
