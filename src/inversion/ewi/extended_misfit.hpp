#pragma once

#include "inversion/ewi/extended_update.hpp"
#include "inversion/posterior/posterior.hpp"

namespace anisofwi {

/// What EWI lowers, as a function of the model with an exact gradient, so that it can have a prior:
///
///   M = ½·Σ over frequencies of s·rᴴ·W·r,   W = A⁻¹ + A⁻¹·(s·D)·A⁻¹ + …,   A = s·D + H(model)
///
/// D has the noise's variances, and s·D plays the part of α². With H = 0 and one term, this is the misfit of FWI.
class ExtendedMisfit final : public WeightedMisfit {
 public:
  ExtendedMisfit(FrequencyModelling& modelling, const Stage& visit, Progress& progress);

  void calibrate(const NoiseModel& noise, const Model& model) override;
  NoiseModel::Fit fit(const NoiseModel& noise, const Model& model) override;

 private:
  FrequencyModelling& modelling_;
  const Stage& visit_;
  Progress& progress_;
  EwiOptions options_;
  std::vector<double> scales_;  ///< s of each frequency.
};

}  // namespace anisofwi
