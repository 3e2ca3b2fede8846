#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "diagnostics/probe.hpp"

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

/// Prints a measured figure beside the test's result, for docs/accuracy.md, and returns it.
double measured(std::string_view what, double value);

}  // namespace anisofwi
