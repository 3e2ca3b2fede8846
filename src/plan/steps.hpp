// The steps by which plan.cpp makes a plan of a job, in the order of the files that they read.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "config/job.hpp"
#include "core/progress.hpp"
#include "earth/property.hpp"
#include "io/formats/array_file.hpp"
#include "io/model_file.hpp"
#include "io/records/map_frame.hpp"
#include "io/records/observations.hpp"
#include "plan/plan.hpp"
#include "survey/wavelet.hpp"

namespace anisofwi {

/// The job's grid. What [grid] leaves out comes from the file of the model, or else of the truth.
Grid build_grid(const JobSpec& job);

/// Reads, resamples, completes and checks a model. Files are read for the job's `grid`, and the model lies on `sample`
/// if there is one.
Model build_model(const ModelSpec& spec, const Physics& physics, const Grid& grid, Progress& progress,
                  const std::optional<Grid>& sample = {});

// The fields of a job from files in any format.

/// A field on the grid of its file. It is checked there, so that a message gives the file's own node.
struct StoredField {
  Grid grid;
  Field values;
};

/// Puts an array from a file in its place and in SI units, applies the `scale` and `add` of `spec`, and checks every
/// node. What neither the file nor its layout says of shape and spacing is that of `job_grid`. A file with the job's
/// shape and spacing lies on the job's grid; any other starts at zero, unless it or its layout says otherwise.
StoredField checked_field(Array array, const FieldSpec& spec, Property property, const Grid& job_grid,
                          Progress& progress);

/// The grid of an array from a file, if it and `layout` give all of it.
std::optional<Grid> grid_of_array(const std::filesystem::path& file, Array array, const ArrayLayout& layout);

/// One field from the file that `spec` names. It may follow from others in the file.
StoredField read_field_file(const FieldSpec& spec, Property property, const Grid& job_grid, Progress& progress);

/// Every field in a file, and those that follow from them. A lone array that names no field is vp.
ModelFile read_section_file(const std::filesystem::path& file, const Grid& job_grid, Progress& progress);

/// The grid of the field that `layout` names, or else of the file's first, if the file and `layout` give all of it.
std::optional<Grid> grid_of_field_file(const std::filesystem::path& file, ArrayLayout layout);

// Where a job's data were recorded, in the coordinates of its grid.

/// The shots that [survey] places. They have no receivers if it gives sources alone.
struct StatedShots {
  std::string place;
  std::vector<Shot> shots;
  bool streamer = false;
};

/// Gives the stored shots of `files`, in order, the positions of `stated`. Without receivers, it takes their offsets.
void take_positions(std::span<RecordFile> files, const StatedShots& stated);

/// Moves positions from the map to the grid. In 2D, refuses those that leave the x axis unless `choice` has a line.
void move_onto_grid(std::span<RecordFile> files, const FrameChoice& choice, const Grid& grid, Progress& progress);

/// Leaves out the traces whose source or receiver is beside the grid, and returns their number.
std::size_t crop_to_grid(std::span<RecordFile> files, const Grid& grid);

/// Refuses positions off the grid, or all within one cell, with the likely cause.
void check_data_on_grid(const Observations& data, const Grid& grid, Progress& progress);

/// Refuses stated positions that are not those of the data.
void check_against_data(const StatedShots& stated, const Observations& data, const Grid& grid);

/// Opens the files of [data], places them on the grid, and says what was dropped, stacked and resampled. `stated` is
/// empty unless [survey] has sources.
std::unique_ptr<Observations> load_data(const DataSpec& data, const SurveySpec& survey, const StatedShots& stated,
                                        const Grid& grid, Observations::Purpose purpose, Progress& progress);

/// A wavelet from a text table, or from the one trace of a SEG-Y, SU, SEG-2, RSF or .npy file. A file without times is
/// sampled at `step`, or else at `record_step`, which is zero if the records have no single one.
Wavelet read_wavelet_file(const std::filesystem::path& file, std::optional<double> step, double record_step);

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

// The parts of a plan that deal with recorded data, in time and in frequency.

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

/// The stages of a job's workflow, for a plan that has its survey and wavelet. It gets their text. In the frequency
/// domain they take their frequencies from `choices`, unless that is empty.
std::vector<StageSpec> workflow_stages(const JobSpec& job, Plan& plan, Progress& progress,
                                       std::vector<double> choices = {});

/// Refuses a stage that freezes the whole grid.
void check_something_can_change(const StageSpec& spec, const Plan& plan);

/// Those of a job's stages that its task runs.
std::vector<StageSpec> stages_for_task(const JobSpec& job, Task task, std::vector<StageSpec> stages);

/// Gives the plan its model, and its truth if its task compares.
void build_models(const JobSpec& job, const Grid& grid, Purpose purpose, Plan& plan, Progress& progress);

// Checks of a plan that has its survey and its wavelet.

void warn_of_unused_keys(const JobSpec& job, const Plan& plan, Progress& progress);

/// Of lengths that seem to be in km, and the like.
void warn_of_other_units(const JobSpec& job, const Plan& plan, Progress& progress);

/// Refuses or warns of shots that the free surface silences.
void check_free_surface(const JobSpec& job, const Plan& plan, Progress& progress);

/// Warns of waves that are far longer than the grid.
void check_wavelength_fits(const JobSpec& job, const Plan& plan, Progress& progress);

/// Holds the duration, the sample interval and the wavelet to each other, and to the time that waves take.
void check_times(const JobSpec& job, const Plan& plan, double slowest, Progress& progress);

/// Warns of a window and the like that lie far outside the records.
void check_processing_times(const JobSpec& job, const Plan& plan, Progress& progress);

/// Completes the plan of a frequency-domain job, which has its models: the survey, the frequencies of each stage, and
/// the data at those. `resolved` is the highest frequency that the grid carries well.
void plan_frequencies(const JobSpec& job, Plan& plan, double resolved, Progress& progress);

}  // namespace anisofwi
