#pragma once

#include "inversion/ewi/extended_update.hpp"

namespace anisofwi {

/// Reflection EWI: it finds a reflectivity δm that explains the reflections, and changes the smooth background along
/// the paths to and from it. docs/frequency-domain.md gives both variants.
class Rewi {
 public:
  explicit Rewi(const ExtendedUpdate& steps);

  /// One outer iteration. Returns the misfit of the model before it.
  double update(Model& model);
  /// After the last one: takes its step back if that made things worse.
  void finish(Model& model);
  /// The last that was found: a change of the velocity's squared slowness.
  [[nodiscard]] const Field& reflectivity() const { return reflectivity_; }
  /// As for Ewi.
  void keep(const Archive& archive);

 private:
  /// What is known of one frequency during an iteration. Only the process that works on it has it.
  struct State {
    std::vector<Complex> strengths;
    std::optional<DataWeight> weight;
    Traces remainder;  ///< Of the data, after the background's and the reflectivity's.
    Traces scattered;
  };
  using Work = std::function<void(SurveySolver&, State&, std::span<double> sums)>;

  /// Models the background at one frequency, and makes its weight. Returns its misfit.
  double begin(SurveySolver& solver, const Observation& observation, State& state, bool needed_again);
  std::vector<double> for_each_state(std::size_t size, const Work& work);
  /// The sum over frequencies of some image.
  Image stack(const std::function<Image(SurveySolver&, State&)>& image);
  [[nodiscard]] Coefficients as_slowness(const Model& model, const Field& change) const {
    return runner_.form().change(model, {{member_, change}});
  }
  /// T·W·T, with T the taper in offset.
  [[nodiscard]] Traces weigh(SurveySolver& solver, const State& state, Traces traces) const;

  /// Finds the reflectivity in a background. Returns its plain misfit, and the weighted one that then remains.
  std::pair<double, double> explain(const Model& model);
  double update_by_default(Model& model);
  void step(Model& model, Field change);
  void migrate(const Model& model);
  double update_as_published(Model& model);

  const ExtendedUpdate& steps_;
  const EwiOptions& options_;
  FrequencyRunner& runner_;
  std::vector<Observation> observations_;
  Property member_;
  Coefficients coefficients_;
  std::vector<State> states_;
  double wavelength_ = 0.0;
  std::vector<double> taper_;
  Field reflectivity_;
  Field illumination_;
  Field last_change_;
  Model accepted_;  ///< Where the last step began.
  double least_remainder_ = 0.0;
  double reach_ = 1.0;  ///< Of a step, as a share of the usual.
};

}  // namespace anisofwi
