#pragma once

#include <map>
#include <optional>
#include <vector>

#include "inversion/ewi/extended_update.hpp"

namespace anisofwi {

/// Efficient wavefield inversion at one frequency; with one inner iteration, wavefield reconstruction inversion. An
/// update reconstructs wavefields that fit the data, and correlates the sources that this takes with the virtual
/// sources of one field, over their energy. Song and Alkhalifah add that as it is. By default it is scaled, and joined
/// with the field's previous step, to what lowers the weighted residual most.
class Ewi {
 public:
  Ewi(const ExtendedUpdate& steps, Observation observation)
      : steps_(steps), options_(steps.options), runner_(steps.runner), observation_(std::move(observation)) {}

  /// The fields of each update, in order.
  static std::vector<std::vector<Property>> order(const Stage& stage);

  /// Returns the misfit of the model before the update.
  double update(Model& model, const std::vector<Property>& fields);

  /// What later updates change, of all that it carries from one to the next. The rest comes from the first.
  void keep(const Archive& archive);

 private:
  [[nodiscard]] bool changes_eta(Property member) const {
    return anisofwi::changes_eta(steps_.stage.parameterization, member);
  }
  [[nodiscard]] Traces weigh(const Traces& traces) const;
  [[nodiscard]] double auxiliary_weight() const;
  [[nodiscard]] Field direction(const Model& model, Property member, Image image) const;
  /// The changes of the unknowns that a step combines.
  [[nodiscard]] std::vector<Fields> directions(const Model& model, const std::vector<Property>& fields);
  [[nodiscard]] std::vector<double> step_lengths(const Model& model, const std::vector<Fields>& directions,
                                                 const Traces& weighted);

  const ExtendedUpdate& steps_;
  const EwiOptions& options_;
  FrequencyRunner& runner_;
  Observation observation_;
  std::vector<double> taper_;
  std::optional<DataWeight> weight_;
  std::map<std::vector<Property>, Fields> previous_;  ///< The last step of each set of fields.
};

}  // namespace anisofwi
