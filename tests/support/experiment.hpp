#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "inversion/stages.hpp"
#include "tests/support/probes.hpp"

namespace anisofwi {

/// A model and a survey, run on the CPU.
struct Experiment {
  Model model;
  Survey survey;
  Wavelet wavelet;
  ElasticOptions options{};
  std::optional<double> memory{};

  [[nodiscard]] std::unique_ptr<TimePhysics> physics() const {
    return make_elastic_physics(model, survey, wavelet, options);
  }
  [[nodiscard]] RecordsInMemory simulate() const;
  [[nodiscard]] Evaluation evaluate(const RecordSource& observed, const Band& band, const Imaging& imaging) const;
  /// One trace of a record of shot 0.
  [[nodiscard]] std::span<const float> trace(const Record& record, int component, int receiver) const;
};

Model model_from(const Grid& grid, const std::function<Thomsen<double>(const Point&)>& formula);
Model uniform_model(const Grid& grid, const Thomsen<double>& medium);

/// A stage with these keys, as a job of the physics would have it.
Stage stage_of(const std::string& physics, const std::vector<std::string>& keys = {});

/// Runs stages with no checkpoints, and total variation on the CPU.
Inversion run_quietly(const Model& start, const std::vector<Stage>& stages, Evaluator& evaluator,
                      const std::map<Property, Interval>& bounds = {});

/// A misfit that a test computes itself.
class FunctionEvaluator final : public Evaluator {
 public:
  using Function = std::function<Evaluation(const Model&, const Band&, const Imaging&)>;
  explicit FunctionEvaluator(Function function) : function_(std::move(function)) {}

  Evaluation evaluate(const Model& model, const Objective& objective, const Imaging& imaging) override {
    return function_(model, objective.band, imaging);
  }
  [[nodiscard]] double work(const Objective& /*objective*/, int /*adjoint_runs*/) const override { return 1.0; }

 private:
  Function function_;
};

/// Prints a measured figure beside the test's result, for docs/accuracy.md, and returns it.
double measured(std::string_view what, double value);

}  // namespace anisofwi
