// The noise of an objective's data, estimated from the data and the residuals. Each datum is one trace at one
// frequency. Its variance depends on its component, its frequency and its class of offset, and has two parts:
//
//   white    what varies from one receiver to the next, as no wave does;
//   excess   the rest of the residual in that class, which is mostly what the model does not explain yet.
//
// The grid's own error is neither. It depends on direction as anisotropy does, so it is measured and removed: the
// predictions get θ·(fine − coarse), from a grid twice as fine, with the θ that explains the residuals best.
#pragma once

#include <cstdint>
#include <vector>

#include "misfit/trace_spectra.hpp"
#include "modelling/modelling.hpp"

namespace anisofwi {

/// Every process makes the same calls, and gets the same results.
class NoiseModel {
 public:
  struct Fit {
    double weighted = 0.0;  ///< ½·Σ |residual|² / variance
    double plain = 0.0;     ///< The misfit of least squares.
    Gradient gradient{};    ///< Of the first.
  };

  /// Simulates the survey for an objective on a finer grid, or does nothing if it cannot.
  using FinerRun = std::function<void(const Objective&)>;

  /// The white part is at least `floor` times the RMS of the data at its frequency.
  NoiseModel(Modelling& modelling, Objective objective, double floor);

  /// Estimates everything anew from the residuals of a model, and returns its fit without a gradient.
  Fit calibrate(const Model& model, const FinerRun& finer = {});
  /// Counts the excess once for each half wavelength of the spread, since receivers within one share it.
  void count_excess_by_wavelength(double speed);

  [[nodiscard]] Fit fit(const Model& model) const;
  /// The number of complex data.
  [[nodiscard]] double count() const { return count_; }
  /// θ
  [[nodiscard]] double grid_error() const { return grid_error_; }
  /// The RMS of the white part and of the whole residual, over that of the data.
  [[nodiscard]] std::pair<double, double> levels() const { return levels_; }

  /// Multiplies the pair's predicted traces by the inverse W of the noise's covariance.
  void weigh(const ShotPair& pair) const;
  /// Replaces them by v, one of `draws` random vectors for which Σ v·vᵀ is W on average. Each datum is in just one of
  /// them, so the sum is exact if there are as many as a shot has real data.
  void draw(const ShotPair& pair, int number, int draws) const;
  /// The gradient for the adjoint source of a single draw.
  [[nodiscard]] Gradient random_gradient(const Model& model) const;

  /// In the frequency domain, the next two have a value for each trace at one of the objective's frequencies.
  [[nodiscard]] std::vector<double> variances(int frequency) const;
  /// What is added to the predictions, in the processes that work on that frequency. It may be empty.
  [[nodiscard]] Traces correction(int frequency) const;

 private:
  using Values = TraceSpectra::Values;
  struct Sums;

  [[nodiscard]] Objective measuring(const MisfitFunction& misfit) const;
  /// Threads work on different slots: one for each shot, and in the frequency domain for each frequency too.
  [[nodiscard]] std::size_t slot_of(const ShotPair& pair) const;
  /// Calls `visit(index among the pair's values, cell)` for the data that count.
  template <class Visit>
  void for_each_datum(const ShotPair& pair, const Visit& visit) const;
  [[nodiscard]] Values residual_of(const ShotPair& pair) const;
  [[nodiscard]] std::vector<double> sums_of(const ShotPair& pair, const Values& defect) const;
  [[nodiscard]] std::vector<double> total(const std::vector<std::vector<double>>& slots, std::size_t size) const;
  void estimate(std::span<const Sums> cells);

  Modelling& modelling_;
  Objective objective_;
  double floor_;
  TraceSpectra spectra_;
  std::vector<std::vector<std::int8_t>> classes_;  ///< Of each shot's traces; negative for those without weight.
  /// A cell is a class, within a frequency, within a component. That of frequencies without signal is infinite.
  std::vector<double> white_;
  std::vector<double> variance_;
  std::vector<std::vector<std::complex<float>>> defects_;  ///< fine − coarse in each slot, in units of the next.
  std::vector<double> defect_scales_;
  double grid_error_ = 0.0;
  double count_ = 0.0;
  std::pair<double, double> levels_{};
};

}  // namespace anisofwi
