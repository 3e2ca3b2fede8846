#pragma once

#include "plan/plan.hpp"

namespace anisofwi {

/// Completes the plan of a frequency-domain job, which has its models: the survey, the frequencies of each stage, and
/// the data at those. `resolved` is the highest frequency that the grid carries well.
void plan_frequencies(const JobSpec& job, Plan& plan, double resolved, Progress& progress);

}  // namespace anisofwi
