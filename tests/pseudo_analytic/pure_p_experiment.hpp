#pragma once

#include <functional>
#include <optional>

#include "physics/pseudo_analytic/pseudo_analytic.hpp"
#include "tests/support/experiment.hpp"

namespace anisofwi {

/// The medium at a point of an acoustic model.
struct Rock {
  double vp;
  double epsilon = 0.0;
  double delta = 0.0;
  double tilt = 0.0;
  double azimuth = 0.0;
};

Model acoustic_model(const Grid& grid, const std::function<Rock(const Point&)>& formula);

/// The pressure at `offset` from a Ricker source with its default delay, in a homogeneous medium without boundaries.
std::vector<double> exact_pure_p(const Rock& rock, bool in_3d, const Point& offset, double frequency,
                                 const TimeAxis& time);

/// Σ|∇field|₂, with the differences that the denoiser takes.
double total_variation(const Grid& grid, const Field& field);

/// As Experiment, for pure P waves. Each run tunes the scheme to the model that it is given, as separate jobs would.
struct PurePExperiment {
  PurePExperiment(std::vector<Shot> shots, double frequency, const PseudoAnalyticOptions& numerics = {});

  [[nodiscard]] std::unique_ptr<TimePhysics> physics(const Model& model) const;
  [[nodiscard]] RecordsInMemory simulate(const Model& model) const;
  [[nodiscard]] Evaluation evaluate(const Model& model, const RecordSource& observed, const Imaging& imaging) const;

  Survey survey;
  Wavelet wavelet;
  PseudoAnalyticOptions options;
  std::optional<double> memory{};
};

}  // namespace anisofwi
