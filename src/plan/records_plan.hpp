#pragma once

// The parts of a plan that deal with recorded data, in time and in frequency.

#include "plan/plan.hpp"

namespace anisofwi {

/// Applies [processing] to the plan's survey and data: leaves out the traces beyond its offsets, and sets `records`.
/// `plan.processing` gets what remains to be done to observed and predicted records alike.
void prepare_records(const JobSpec& job, Plan& plan, Progress& progress);

/// For a plan in time that compares records: the steps above, the wavelet to simulate, and how to estimate the true
/// one. `resolved` is the highest frequency that the grid carries well.
void plan_records_in_time(const JobSpec& job, Plan& plan, double resolved, Progress& progress);

/// The stage, with what its weights take from the plan. Refuses one that leaves nothing of the data.
Stage weighted_stage(StageSpec spec, const Plan& plan);

/// Warns of a band of which the data hold little, and refuses one of which they hold nothing.
void check_data_hold_band(const std::string& place, const Band& band, const DataSpectrum& data, Progress& progress);

/// Its band is that of [processing], or else that of all the stages together.
Stage migration_stage(const JobSpec& job);

}  // namespace anisofwi
