#pragma once

#include "inversion/stages.hpp"

namespace anisofwi {

/// Warns of a finished stage that raised the misfit, changed nothing, or left much of a field on its bounds.
void review_stage(const StageRun& run);

}  // namespace anisofwi
