#pragma once

#include "inversion/frequency/data_weight.hpp"
#include "inversion/frequency/model_steps.hpp"
#include "inversion/frequency/runner.hpp"

namespace anisofwi::frequency {

/// For each trace, 0 within `distance` or a few nodes of its source, and 1 beyond. Those traces are the strongest, and
/// tell of little but the rock at the source, where no grid resolves the singular field. Their residual would drown the
/// rest. A shot that would lose over half of its traces loses only those within the few nodes, and never all.
std::vector<double> beyond_sources(const Grid& grid, const Survey& survey, double distance = 0.0);
Traces tapered(Traces traces, std::span<const double> taper);

/// The fields of each update at one frequency, in order.
std::vector<std::vector<Property>> update_order(const Stage& stage);

/// H, as closely as the stage's weight can tell. The papers' algorithms get the exact one.
std::vector<Complex> data_space_for(const Stage& stage, SurveySolver& solver, double q_share);
/// About what that takes, in solves.
double data_space_work(const Stage& stage, const helmholtz::Spread& spread);

/// The stage's weight, or the one that suits the noise in a residual.
double weight_share(const Stage& stage, const helmholtz::Spread& spread, std::span<const Complex> h,
                    const Traces& residual);

/// Efficient wavefield inversion at one frequency; with one inner iteration, wavefield reconstruction inversion. An
/// update reconstructs wavefields that fit the data, and divides the sources that this takes by those that a change of
/// one field would make. The paper adds that quotient as it is. By default it is scaled, and joined with the field's
/// previous step, to what lowers the weighted residual most.
class Ewi {
 public:
  Ewi(Runner& runner, const Stage& stage, const ModelSteps& steps, const Observation& observation);

  /// Returns the misfit of the model before the update.
  double update(Model& model, const std::vector<Property>& fields);
  /// What later updates change, of all that it carries from one to the next. The rest comes from the first.
  void keep(const Archive& archive);

 private:
  [[nodiscard]] Traces weigh(const Traces& traces) const;
  [[nodiscard]] double q_share() const;
  [[nodiscard]] Field direction(const Model& model, Property member, Image quotient) const;
  /// The changes of the unknowns that a step combines.
  [[nodiscard]] std::vector<Fields> directions(const Model& model, const std::vector<Property>& fields);
  [[nodiscard]] std::vector<double> step_lengths(const Model& model, const std::vector<Fields>& directions,
                                                 const Traces& weighted);

  Runner& runner_;
  SurveySolver& solver_;
  const Stage& stage_;
  const Observation& observation_;
  const ModelSteps& steps_;
  std::vector<double> taper_;
  std::optional<DataWeight> weight_;
  std::map<std::vector<Property>, Fields> previous_;  ///< The last step of each set of fields.
};

}  // namespace anisofwi::frequency
