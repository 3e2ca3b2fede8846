#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "config/job.hpp"
#include "io/records/observations.hpp"
#include "modelling/modelling.hpp"
#include "plan/well_log.hpp"
#include "survey/processing/prepared_records.hpp"

namespace anisofwi {

/// What a job is run for.
enum class Task : std::uint8_t { model, gradient, invert, migrate, uncertainty };

inline constexpr Names<Task, 5> task_names{"task", {"model", "gradient", "invert", "migrate", "uncertainty"}};

/// A job with its files read and everything checked that can be before the long work.
struct Plan : Dataset {
  Task task = Task::model;
  std::optional<Model> truth{};
  std::unique_ptr<Observations> data{};         ///< Null if the data are to be simulated in the truth, or not needed.
  std::optional<DataSpectrum> data_spectrum{};  ///< Of records in time.
  Processing processing{};
  MigrationOptions migration{};
  std::vector<WellLog> wells{};
  std::vector<LogDatum> logs{};  ///< Of the wells that are data.
  std::string workflow{};        ///< Its stages, as TOML.
  std::optional<int> uncertainty_samples{};
  std::vector<Stage> stages{};      ///< Those that the task runs; all of them for an uncertainty.
  std::optional<Bounds> bounds{};   ///< For an inversion and its uncertainty.
  double peak_frequency = 0.0;      ///< Of the wavelet, or else of the data.
  double resolved_frequency = 0.0;  ///< The highest that the grid carries well.
  double nodes_per_wavelength = 0.0;
  double highest_frequency = 0.0;  ///< The one that `nodes_per_wavelength` is for.

  [[nodiscard]] bool in_frequency() const { return physics.in_frequency(); }
  /// False for a job that only simulates, or only shows its start model. Records of any length will do for those.
  [[nodiscard]] bool fits_data() const;
  [[nodiscard]] Needs needs() const;
};

/// What a plan is made for. One that is only described may have a sample of a large model.
enum class Purpose : std::uint8_t { running, describing };

/// Refuses a job that cannot run, including one whose grid alone exceeds `host_memory` bytes.
Plan make_plan(const JobSpec& job, Task task, double host_memory, Progress& progress,
               Purpose purpose = Purpose::running);

/// Gives every stage a caller's misfit, unless that is empty.
void use_misfit(Plan& plan, const MisfitFunction& misfit);

/// What `check` takes a job to be for: an inversion if it has anything to invert.
Task intended_task(const JobSpec& job);

}  // namespace anisofwi
