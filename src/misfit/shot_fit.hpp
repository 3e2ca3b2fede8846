#pragma once

#include <span>
#include <vector>

#include "misfit/source_filter.hpp"
#include "survey/processing/processing.hpp"

namespace anisofwi {

/// One shot's observed traces, in a stage's band, and how the stage weighs and measures a prediction of them. The
/// misfit is told the shot's `number`. It and the observed traces must outlive this.
class ShotFit {
 public:
  ShotFit(int number, const Shot& shot, const Processing& processing, const Misfit& misfit,
          std::span<const double> observed);
  /// At one frequency, where traces carry their weights already.
  ShotFit(int number, double frequency, const Misfit& misfit, std::span<const double> observed);

  [[nodiscard]] Samples weighted(Samples traces) const { return times(std::move(traces), weights_); }
  /// The misfit of `predicted`, which it replaces by the derivative.
  double measure(Samples& predicted) const;

  [[nodiscard]] std::vector<double> normal_sums(const Taps& taps, const Samples& predicted) const;
  /// The misfit of the filtered prediction. Adds ∂misfit/∂f to `slope`.
  [[nodiscard]] double measure_slope(const Taps& taps, const SourceFilter& filter, const Samples& predicted,
                                     std::span<double> slope) const;
  /// Likewise, but it replaces `predicted` by the whole derivative. The filter must have its slope.
  double measure_through(const Taps& taps, const SourceFilter& filter, Samples& predicted) const;

 private:
  /// The weights of the wavelet's estimate. Where the misfit makes all traces count alike, so do these, in time.
  [[nodiscard]] Samples estimate_weights() const;
  [[nodiscard]] int length() const { return static_cast<int>(pair_.shape.back()); }

  ShotPair pair_;
  const Misfit& misfit_;
  Samples weights_;
};

/// The wavelet that fits these shots best.
SourceFilter best_filter(const Taps& taps, std::span<const ShotFit> fits, std::span<const Samples> predicted);

/// Their misfit with that wavelet. With `differentiate`, it replaces `predicted` by the derivative, which includes the
/// wavelet's change.
double measure_with_best_filter(const Taps& taps, std::span<const ShotFit> fits, std::span<Samples> predicted,
                                bool differentiate);

}  // namespace anisofwi
