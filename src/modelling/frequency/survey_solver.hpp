#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "misfit/shot_fit.hpp"
#include "parallel/workforce.hpp"
#include "physics/frequency_physics.hpp"

namespace anisofwi {

/// What a survey recorded at one frequency. The wavelet and the traces are after the stage's filter.
struct Observation {
  double frequency = 0.0;
  Complex wavelet;
  Traces traces;
  WaveletEstimate estimate = WaveletEstimate::none;
};

/// The solvers that share the shots of a survey at one frequency: one alone, or one on every device of every process.
/// Each factors the operator for itself. Results are for the whole survey, and the same in every process; ShotSolver
/// says what they are.
class SurveySolver {
 public:
  /// Without a workforce there is one part, and it works in the calling thread.
  SurveySolver(const Spread& spread, std::size_t nodes, std::vector<std::unique_ptr<ShotSolver>> parts,
               Workforce* workforce)
      : spread_(spread), nodes_(nodes), parts_(std::move(parts)), workforce_(workforce) {}

  SurveySolver(SurveySolver&&) = default;

  [[nodiscard]] const Spread& spread() const { return spread_; }
  [[nodiscard]] int parts() const { return count_of(parts_); }
  /// That of its factors.
  [[nodiscard]] double frequency() const { return frequency_; }

  /// Returns to plain modelling, with one wavelet for all shots. It factors only if the operator is new.
  void prepare(const Coefficients& coefficients, double frequency, Complex wavelet);
  /// As `prepare`, but it leaves the wave as it is if the operator is not new.
  void resume(const Coefficients& coefficients, double frequency, std::span<const Complex> strengths);
  void extend(std::optional<Traces> v, double auxiliary_weight);
  [[nodiscard]] const std::vector<Complex>& strengths() const { return strengths_; }

  [[nodiscard]] Traces record(bool needed_again);
  /// As `record`. If the wavelet is to be estimated, the sources first get the spectra that fit best.
  [[nodiscard]] Traces predict(const Observation& observation, bool needed_again);
  /// observed − predicted
  [[nodiscard]] Traces residual(const Observation& observation, bool needed_again) {
    return plus_scaled(observation.traces, -1.0, predict(observation, needed_again));
  }
  [[nodiscard]] std::vector<Complex> apply_data_space(std::span<const Complex> columns, double auxiliary_weight);
  [[nodiscard]] std::vector<Traces> born(std::span<const Coefficients> changes);
  [[nodiscard]] std::vector<Image> correlate(const Traces* v, std::span<const Perturbation> perturbations);
  [[nodiscard]] Image correlate_reflections(const Coefficients& reflectivity, const Traces& v);
  [[nodiscard]] Image correlate_reconstructed(const Coefficients& reflectivity, const Traces& v);

  /// Runs `work(number, part)` on all of this process's parts at once.
  void each(const std::function<void(int, ShotSolver&)>& work);
  /// Over the processes that share the shots.
  void sum(std::span<Complex> values);

 private:
  void set_strengths(std::vector<Complex> strengths);
  std::vector<Image> sum_images(std::size_t count, const std::function<void(ShotSolver&, std::span<Image>)>& work);

  const Spread& spread_;
  std::size_t nodes_;
  std::vector<std::unique_ptr<ShotSolver>> parts_;
  Workforce* workforce_;
  Coefficients coefficients_;
  double frequency_ = 0.0;
  std::vector<Complex> strengths_;
  std::optional<Traces> extension_;
};

/// Traces at one frequency as misfit/ takes them, shot by shot.
std::vector<Samples> split_by_shot(const Spread& spread, const Traces& traces);
Traces joined_shots(const std::vector<Samples>& shots);

/// Re(aᴴ·b)
double real_product(const Traces& a, const Traces& b);

}  // namespace anisofwi
