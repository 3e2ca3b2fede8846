#pragma once

// The parts of a plan that deal with recorded data, in time and in frequency.

#include "plan/plan.hpp"

namespace anisofwi {

/// Applies [processing] to the plan's survey and data: leaves out the traces beyond its offsets, and sets `records`.
/// `plan.processing` gets what remains to be done to observed and predicted records alike.
void prepare_records(const JobSpec& job, Plan& plan, Progress& progress);

/// A stage with the job's processing, and otherwise the defaults.
Stage plain_stage(const JobSpec& job);

/// For a plan in time that compares records: the steps above, the wavelet to simulate, and how to estimate the true
/// one. `resolved` is the highest frequency that the grid carries well.
void plan_records_in_time(const JobSpec& job, Plan& plan, double resolved, Progress& progress);

/// Adds a stage to a plan in time. Refuses one that leaves nothing of the data.
void add_time_stage(StageSpec spec, Plan& plan, Progress& progress);

/// Its band is that of [processing], or else that of all the stages together.
Stage migration_stage(const JobSpec& job);

}  // namespace anisofwi
