#pragma once

#include "inversion/bounds.hpp"
#include "inversion/frequency/shot_solver.hpp"
#include "inversion/journal.hpp"
#include "inversion/stage.hpp"

namespace anisofwi::frequency {

/// Turns divisions into changes of a model, within a stage's rules. Changes are of the unknowns of the stage's Form.
class ModelSteps {
 public:
  /// Total variation works on the change from `start`, on `device`.
  ModelSteps(const Stage& stage, const Bounds& bounds, const helmholtz::Form& form, const Model& start, Device& device);

  [[nodiscard]] const helmholtz::Form& form() const { return form_; }
  [[nodiscard]] Field unknown(const Model& model, Property member) const;

  /// `divided`, without what the frozen nodes would leak into the others.
  [[nodiscard]] Field quotient(const Grid& grid, Image sides, double across, double down) const;
  /// Zeroes a change at the frozen nodes.
  void freeze(const Grid& grid, Field& change) const;
  /// Zeroes it also where it pushes against a bound that has been reached.
  void confine(const Model& model, Property member, Field& change) const;
  /// The model with the change, after total variation and as far as the bounds allow.
  [[nodiscard]] Model moved(const Model& model, Property member, Field change) const;

  void keep(const Archive& archive) { archive.keep("anchors", anchors_); }

 private:
  const Stage& stage_;
  const Bounds& bounds_;
  helmholtz::Form form_;
  Device& device_;
  Fields anchors_;
};

/// correlation / (pseudo_hessian + water_level · its mean), after smoothing both by Gaussians of σ `across` and `down`.
Field preconditioned(const Grid& grid, Image quotient, double across, double down, double water_level = 0.01);

}  // namespace anisofwi::frequency
