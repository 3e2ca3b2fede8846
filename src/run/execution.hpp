#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "run/engine.hpp"

namespace anisofwi {

/// What a rerun found.
struct Baseline {
  std::string label;
  std::string key;
  Model model;
};

/// What a task produced. Only the root's holds the example shot.
struct Outcome {
  Layout layout;
  /// For an inversion both are in the band of the last stage, so that they can be compared.
  std::optional<double> misfit_start;
  std::optional<double> misfit;
  std::optional<Inversion> inversion;
  std::optional<Baseline> baseline;
  Field illumination;  ///< Of an inversion, or empty.
  Fields gradient;
  std::optional<Migration> migration;
  std::optional<EstimatedWavelet> wavelet;
  ExampleShot example;
  double seconds_in_shots = 0.0;
  double node_updates = 0.0;  ///< Over all processes, forward and adjoint.
};

/// The file that a task writes.
std::string result_name(Task task);

/// Beside the model, from reflection EWI.
inline constexpr const char* perturbation_name = "perturbation.h5";

/// Runs a plan. The root process writes its result to `result_file`. An inversion keeps its checkpoints in `journal`.
Outcome execute(const Plan& plan, const Layout& layout, Workforce& workforce, Progress& progress,
                const std::filesystem::path& result_file, Journal& journal,
                const std::function<void(const Milestone&)>& on_iteration = {});

}  // namespace anisofwi
