#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "config/job.hpp"
#include "core/progress.hpp"
#include "inversion/fit/survey_fit.hpp"
#include "io/data_file.hpp"
#include "io/records/observations.hpp"
#include "plan/well_log.hpp"
#include "survey/processing/prepared_records.hpp"
#include "survey/spectra.hpp"

namespace anisofwi {

/// What a job is run for.
enum class Task : std::uint8_t { model, gradient, invert, migrate };

inline constexpr Names<Task, 4> task_names{"task", {"model", "gradient", "invert", "migrate"}};

/// A job with its files read and everything checked that can be before the long work.
struct Plan {
  Task task = Task::model;
  Physics kind = Physics::elastic;
  Model model;
  std::optional<Model> truth;
  Survey survey;
  Wavelet wavelet;
  ElasticOptions numerics;
  PseudoAnalyticOptions pseudo_analytic;
  helmholtz::Options helmholtz;
  Estimation estimation;
  double noise = 0.0;
  std::unique_ptr<Observations> data;         ///< Null if the data are to be simulated in the truth, or not needed.
  std::unique_ptr<RecordSource> records;      ///< Those data, for the shots of `survey`.
  std::optional<DataSpectrum> data_spectrum;  ///< Of records in time.
  Processing processing;
  MigrationOptions migration;
  std::vector<WellLog> wells;
  Spectra spectra;               ///< Of the data, at the survey's frequencies.
  std::vector<Stage> stages;     ///< Those that the task runs.
  std::optional<Bounds> bounds;  ///< For an inversion.
  double peak_frequency = 0.0;   ///< Of the wavelet, or else of the data.
  double nodes_per_wavelength = 0.0;
  double highest_frequency = 0.0;  ///< The one that `nodes_per_wavelength` is for.

  [[nodiscard]] bool in_frequency() const { return kind == Physics::helmholtz; }
  /// For a plan in time.
  [[nodiscard]] PhysicsFactory physics() const;
  /// What the task holds in host memory besides the shots' own needs, in a process with `own_shots`.
  [[nodiscard]] double host_bytes(std::size_t own_shots) const;
  /// The most that any stage asks of an adjoint run.
  [[nodiscard]] Imaging heaviest_imaging() const;
};

/// Refuses a job that cannot run, including one whose grid alone exceeds `host_memory` bytes.
Plan make_plan(const JobSpec& job, Task task, double host_memory, Progress& progress);

/// Gives every stage a caller's misfit, unless that is empty. It must outlive the plan.
void use_misfit(Plan& plan, const MisfitFunction& misfit);

/// What `check` takes a job to be for: an inversion if it has anything to invert.
Task intended_task(const JobSpec& job);

}  // namespace anisofwi
