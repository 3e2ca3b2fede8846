#pragma once

#include <optional>
#include <vector>

#include "inversion/ewi/data_weight.hpp"
#include "inversion/stages.hpp"
#include "modelling/frequency/frequency_modelling.hpp"

namespace anisofwi {

/// The keys of a stage, as the methods that extend the sources read them.
struct EwiOptions {
  /// Even clean data hold what the model cannot explain yet, and a lower one passes that on to the wrong field. A
  /// higher one slows convergence. It was chosen on the Marmousi.
  static constexpr double least_weight = 3e-2;

  explicit EwiOptions(const Settings& settings);
  static KeyList keys();
  static Key inner_key();

  /// H, as closely as the weight can tell. The published algorithms get the exact one.
  [[nodiscard]] std::vector<Complex> data_space(SurveySolver& solver, double auxiliary_weight) const;
  /// About what that takes, in solves.
  [[nodiscard]] double data_space_work(double probes) const;
  /// Likewise, for a gradient of the extended misfit at one frequency.
  [[nodiscard]] double gradient_work(const FrequencyModelling::Sizes& size) const {
    return size.factor_work + 1.3 * size.probes + (0.7 + 3.0 * inner) * size.shots;
  }
  /// The stage's weight, or the one that suits the noise in a residual.
  [[nodiscard]] double weight_share(const Spread& spread, std::span<const Complex> h, const Traces& residual) const;

  std::optional<double> weight;  ///< α² over the largest eigenvalue of H.
  int inner;
  bool as_published;
  bool joint;  ///< One step changes all the fields of a leg.
};

/// For each trace, 0 within `distance` or a few nodes of its source, and 1 beyond. Those traces are the strongest, and
/// tell of little but the rock at the source, where no grid resolves the singular field. Their residual would drown the
/// rest. A shot that would lose over half of its traces loses only those within the few nodes, and never all.
std::vector<double> beyond_sources(const Grid& grid, const Survey& survey, double distance = 0.0);

/// correlation / (pseudo-Hessian + water_level · its mean)
Field preconditioned(Image image, double water_level = 0.01);

/// What a stage of EWI or reflection EWI works with. It turns images into changes of the form's unknowns, and those
/// into models, within the stage's rules.
class ExtendedUpdate {
 public:
  explicit ExtendedUpdate(StageRun& run);

  [[nodiscard]] Field unknown(const Model& model, Property member) const;
  /// The change that an image asks for. Both its parts are frozen first, so that frozen nodes do not leak into the
  /// others, and smoothed once if a `smoothing` is given.
  [[nodiscard]] Field change_for(Property member, Image image, const std::optional<Smoothing>& smoothing) const;
  /// Zeroes a change at the frozen nodes, and where it pushes against a bound that has been reached.
  void confine(const Model& model, Property member, Field& change) const;
  /// The model with the change, after total variation and as far as the bounds allow.
  [[nodiscard]] Model moved(const Model& model, Property member, Field change) const;

  /// Runs `update(number, model)` `count` times, of a method that carries `state` from one to the next. Its weights are
  /// large, and spread over devices and processes, but follow from the model of its first update. So a checkpoint holds
  /// that, and resuming repeats it.
  void iterate(const Journal::State& state, int count, double frequency,
               const std::function<double(int, Model&)>& update);

  void keep(const Archive& archive) { archive.keep("anchors", anchors_); }

  const Stage& stage;
  const EwiOptions options;
  const UpdateRules rules;
  Progress& progress;
  FrequencyModelling& modelling;
  FrequencyRunner& runner;

 private:
  StageRun& run_;
  Fields anchors_;  ///< Total variation acts on the change from the stage's start.
};

}  // namespace anisofwi
