#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "inversion/fwi.hpp"
#include "job/field/estimated_wavelet.hpp"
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
  /// In the frequency domain, where the work is in solves of one right-hand side, each through so many entries of
  /// factors.
  std::string solver{};
};

/// One shot's records, to look at. An inversion's are in the band of its last stage, with its weights and the
/// estimated wavelet.
struct ExampleShot {
  int shot = 0;
  Record observed;                  ///< Empty when modelling.
  Record start;                     ///< Predicted by the start model.
  Record final;                     ///< Predicted by the inverted one, or empty.
  std::vector<double> frequencies;  ///< Of spectra.
};

/// The result of the same stages run in another way, if one of them asks for it.
struct Baseline {
  std::string label;  ///< "without total variation"
  std::string key;    ///< "without_tv"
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
  Fields gradient;
  std::optional<Migration> migration;
  std::optional<EstimatedWavelet> wavelet;
  ExampleShot example;
  double seconds_in_shots = 0.0;
  double node_updates = 0.0;  ///< Over all processes, forward and adjoint.
};

/// Refuses a plan that does not fit in memory.
Layout lay_out(const Plan& plan, Workforce& workforce, Progress& progress);

/// The file that a task writes.
std::string result_name(Task task);

/// Beside the model, from reflection EWI.
inline constexpr const char* perturbation_name = "perturbation.h5";

/// Runs a plan. The root process writes its result to `result_file`. An inversion keeps its checkpoints in `journal`.
Outcome execute(const Plan& plan, const Layout& layout, Workforce& workforce, Progress& progress,
                const std::filesystem::path& result_file, Journal& journal);

}  // namespace anisofwi
