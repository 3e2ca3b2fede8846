#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "inversion/fwi.hpp"
#include "job/plan.hpp"

namespace anisofwi {

/// How a plan will run on a workforce, from the start model.
struct Layout {
  std::string device;
  int threads = 1;
  int ranks = 1;
  std::vector<int> nodes;
  TimeGrid time;
  ShotRunner::Forecast forecast;
  double node_updates_per_shot = 0.0;  ///< In a forward run.
  double forward_runs = 0.0;           ///< The work of the whole task in one process, in forward runs of a shot.
  int transforms_per_step = 0;
};

/// One shot's records, to look at. An inversion's are in the band of its last stage.
struct ExampleShot {
  int shot = 0;
  Record observed;  ///< Empty when modelling.
  Record start;     ///< Predicted by the start model.
  Record final;     ///< Predicted by the inverted one, or empty.
};

/// What a task produced. Only the root's holds the example shot.
struct Outcome {
  Layout layout;
  /// For an inversion both are in the band of the last stage, so that they can be compared.
  std::optional<double> misfit_start;
  std::optional<double> misfit;
  std::optional<Inversion> inversion;
  std::optional<Model> without_tv;  ///< The result of the same stages without total variation, if one asks for it.
  Fields gradient;
  ExampleShot example;
  double seconds_in_shots = 0.0;
  double node_updates = 0.0;  ///< Over all processes, forward and adjoint.
};

/// Refuses a plan that does not fit in memory.
Layout lay_out(const Plan& plan, Workforce& workforce, Progress& progress);

/// The file that a task writes.
std::string result_name(Task task);

/// Runs a plan. The root process writes its result to `result_file`.
Outcome execute(const Plan& plan, const Layout& layout, Workforce& workforce, Progress& progress,
                const std::filesystem::path& result_file);

}  // namespace anisofwi
