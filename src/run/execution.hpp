#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "inversion/history.hpp"
#include "inversion/posterior/uncertainty.hpp"
#include "plan/plan.hpp"
#include "run/diagnosis.hpp"

namespace anisofwi {

/// What a task produced. Only the root's holds the example shot.
struct Outcome {
  /// For an inversion both are in the band of the last stage, so that they can be compared.
  std::optional<double> misfit_start;
  std::optional<double> misfit;
  std::optional<Inversion> inversion;
  std::vector<Rerun> reruns;
  Field illumination;  ///< Of an inversion, or empty.
  Fields gradient;
  std::optional<Migration> migration;
  std::optional<Uncertainty> uncertainty;
  std::optional<EstimatedWavelet> wavelet;
  ExampleShot example;
  double seconds_in_shots = 0.0;
  double node_updates = 0.0;  ///< Over all processes, forward and adjoint.
};

/// The file that a task writes.
std::string result_name(Task task);

/// Beside the model, from reflection EWI.
inline constexpr const char* perturbation_name = "perturbation.h5";

/// A plan on a workforce. Every process makes the same calls. The arguments must outlive it.
class Execution {
 public:
  /// Refuses a plan that does not fit in memory.
  Execution(const Plan& plan, Workforce& workforce, Progress& progress);

  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] Modelling& modelling() const { return *modelling_; }

  /// Simulates the data in the truth, unless the plan has its own.
  void observe();
  /// The misfit of a stage after that, and the gradient for each of `members`.
  std::pair<double, Fields> differentiate(const Model& model, const Stage& stage, const std::vector<Property>& members);

  /// Runs the plan's task. It writes the result to `file`, which only the root process has. An inversion keeps its
  /// checkpoints in `journal`.
  Outcome run(const std::filesystem::path& file, Journal& journal,
              const std::function<void(const Milestone&)>& on_iteration = {});

 private:
  void write_records(const std::filesystem::path& file, ExampleShot& example);
  void migrate(const std::filesystem::path& file, Outcome& outcome);
  void find_uncertainty(const std::filesystem::path& file, Journal& journal, Outcome& outcome);
  void invert(const std::filesystem::path& file, Journal& journal,
              const std::function<void(const Milestone&)>& on_iteration, Outcome& outcome);
  /// Calls `run`, which predicts the data in a model. The first time, it warns of what that prediction shows to be
  /// wrong.
  void diagnosing(const Model& model, const std::function<void()>& run);
  std::optional<double> skipped_share(int index, const SkipCount& count);
  std::optional<EstimatedWavelet> wavelet_in(const Model& model);

  const Plan& plan_;
  Workforce& workforce_;
  Progress& progress_;
  std::unique_ptr<Modelling> modelling_;
  Layout layout_;
  std::optional<HessianSampling> sampling_;
  std::optional<Diagnosis> diagnosis_;
};

}  // namespace anisofwi
