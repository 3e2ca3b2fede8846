// What a stage with a prior minimises: the negative logarithm of the posterior,
//
//   Φ(x) = (N/2)·ln M + ½·Σ ((x − mean)/σ)² + ½·Σ (residual of a log / its error)²
//
// M is the misfit of N complex data, each weighted by the noise model. Its logarithm stands for an unknown overall
// level of noise, so the prior's weight follows the residuals as they fall. N/2 is half of what independent errors
// would give, since an earth's misfit is not independent from trace to trace.
#pragma once

#include "inversion/posterior/log_data.hpp"
#include "inversion/spaces/model_space.hpp"
#include "inversion/stages.hpp"
#include "modelling/noise_model.hpp"

namespace anisofwi {

/// M. This class is FWI's, and a method may have its own.
class WeightedMisfit {
 public:
  virtual ~WeightedMisfit() = default;
  /// The noise has just been estimated in this model.
  virtual void calibrate(const NoiseModel& /*noise*/, const Model& /*model*/) {}
  virtual NoiseModel::Fit fit(const NoiseModel& noise, const Model& model) { return noise.fit(model); }
};

class Posterior {
 public:
  struct Point {
    Vector unknowns;
    ModelSpace::Linearisation map;
    double value;
    double plain_misfit;
    double data_weight;  ///< ∂Φ/∂M
    Vector gradient;
  };

  /// In the frequency domain, `stage` is one visit. The arguments must outlive it.
  Posterior(const InversionProblem& problem, const Stage& stage, const ModelSpace& space, WeightedMisfit& misfit);

  /// Estimates the noise, the prior's adaptive parts and the preconditioner at some unknowns. Φ changes with them.
  void calibrate(const Vector& unknowns);
  [[nodiscard]] Point at(Vector unknowns) const;
  /// Products with the Gauss-Newton Hessian of Φ at a point. It lasts until the next `calibrate` or `at`.
  [[nodiscard]] VectorMap hessian(const Point& point) const;
  /// About the inverse of that Hessian's diagonal.
  [[nodiscard]] const Vector& preconditioner() const { return preconditioner_; }
  [[nodiscard]] const NoiseModel& noise() const { return noise_; }

 private:
  [[nodiscard]] double floored(double misfit) const;

  const InversionProblem& problem_;
  const Stage& stage_;
  const ModelSpace& space_;
  WeightedMisfit& misfit_;
  Modelling& modelling_;
  NoiseModel noise_;
  Vector means_;
  Vector precisions_;
  Vector preconditioner_;
};

}  // namespace anisofwi
