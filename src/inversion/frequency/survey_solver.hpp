#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "inversion/frequency/shot_solver.hpp"
#include "parallel/workforce.hpp"
#include "survey/wavelet_estimate.hpp"

namespace anisofwi::frequency {

/// What a survey recorded at one frequency. Both values are after the stage's filter.
struct Observation {
  double frequency = 0.0;
  Complex wavelet;
  Traces traces;
};

/// Solvers that share the shots of a survey at one frequency: one alone, or one on every device of every process. Each
/// factors the operator for itself. Results are for the whole survey, and the same in every process; ShotSolver says
/// what they are.
class SurveySolver {
 public:
  /// Without a workforce there is one part, and it works in the calling thread.
  SurveySolver(const Setting& setting, std::vector<std::unique_ptr<ShotSolver>> parts, Workforce* workforce);

  [[nodiscard]] const Setting& setting() const { return setting_; }
  [[nodiscard]] int parts() const { return count_of(parts_); }

  /// Returns to plain modelling, with one wavelet for all shots. It factors only if the operator is new.
  void prepare(const std::vector<Terms>& terms, double frequency, Complex wavelet);
  /// As `prepare`, but it leaves the wave as it is if the operator is not new.
  void resume(const std::vector<Terms>& terms, double frequency, std::span<const Complex> strengths);
  void extend(std::optional<Traces> v, double q_share);
  [[nodiscard]] const std::vector<Complex>& strengths() const { return strengths_; }

  [[nodiscard]] Traces record(bool needed_again);
  /// observed − predicted. If the wavelet is to be estimated, the sources first get the spectra that fit best.
  [[nodiscard]] Traces residual(const Traces& observed, WaveletEstimate estimate, bool needed_again);
  [[nodiscard]] std::vector<Complex> apply_data_space(std::span<const Complex> columns, double q_share);
  [[nodiscard]] std::vector<Image> correlate(const Traces* v, std::span<const Perturbation> perturbations);
  [[nodiscard]] std::vector<Traces> born(std::span<const std::vector<Terms>> changes);
  [[nodiscard]] Image correlate_reflections(std::span<const Terms> reflectivity, const Traces& v);
  [[nodiscard]] Image correlate_reconstructed(std::span<const Terms> reflectivity, const Traces& v);

  /// Runs `work(number, part)` on all of this process's parts at once.
  void each(const std::function<void(int, ShotSolver&)>& work);
  /// Over the processes of the solver.
  void sum(std::span<Complex> values);

 private:
  void set_strengths(std::vector<Complex> strengths);
  std::vector<Image> sum_images(std::size_t count, const std::function<void(ShotSolver&, std::span<Image>)>& work);

  const Setting& setting_;
  std::vector<std::unique_ptr<ShotSolver>> parts_;
  Workforce* workforce_;
  std::vector<Terms> terms_;
  double frequency_ = 0.0;
  std::vector<Complex> strengths_;
  std::optional<Traces> extension_;
};

/// Re(aᴴ·b)
double real_product(const Traces& a, const Traces& b);
void add_scaled(Traces& to, double factor, const Traces& other);

}  // namespace anisofwi::frequency
