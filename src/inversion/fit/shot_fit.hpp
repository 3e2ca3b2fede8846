#pragma once

#include "inversion/fit/source_filter.hpp"
#include "inversion/stage.hpp"

namespace anisofwi {

/// One shot's observed record, in a stage's band, and how the stage weighs and measures a prediction of it.
class ShotFit {
 public:
  /// A custom misfit is told the shot's `number`.
  ShotFit(const Shot& shot, const Stage& stage, const Samples& observed, int number = 0);

  [[nodiscard]] Samples weighted(Samples record) const;
  /// The misfit of `predicted`, which it replaces by the derivative.
  double measure(Samples& predicted) const;

  [[nodiscard]] std::vector<double> normal_sums(const Taps& taps, const Samples& predicted) const;
  /// The misfit of the filtered prediction. Leaves ∂misfit/∂f in `slope`.
  double measure_slope(const Taps& taps, const SourceFilter& filter, const Samples& predicted,
                       std::vector<double>& slope) const;
  /// Likewise, but it replaces `predicted` by the whole derivative. The filter must have its slope.
  double measure_through(const Taps& taps, const SourceFilter& filter, Samples& predicted) const;

 private:
  /// The weights of the wavelet's estimate. Where the misfit makes all traces count alike, so do these.
  [[nodiscard]] Samples estimate_weights() const;

  int number_;
  std::size_t receivers_;
  const TimeAxis& time_;
  const Misfit& misfit_;
  const Samples& observed_;
  Samples weights_;
};

}  // namespace anisofwi
