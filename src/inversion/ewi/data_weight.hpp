#pragma once

#include "modelling/frequency/survey_solver.hpp"

namespace anisofwi {

/// H = G₀·G₀ᴴ between the probes, column-major, with an error of about `tolerance` times its largest eigenvalue. Zero
/// makes it exact, for two solves per probe.
///
/// Waves cannot make what varies faster along the receivers than they do, so H has little rank: about two for each
/// wavelength of the spread. It is applied to cosines along the probes, the smoothest first, and completed by Nyström's
/// formula, which keeps it positive. Random vectors tell when that is close enough, whatever the geometry.
std::vector<Complex> data_space_operator(SurveySolver& solver, double auxiliary_weight, double tolerance = 0.0);

/// The augmented solve of EWI, in data space. With H = G·Gᴴ and a residual d − G·f, `inner` iterations between the
/// wavefield and the modified source end at the source f + Gᴴ·W·residual, where
///
///   W = (α² + H)⁻¹ + α²·(α² + H)⁻² + …, one term for each.
///
/// Each shot has the part of H between its own receivers; shots with the same receivers share one Cholesky factor.
class DataWeight {
 public:
  /// `h` is between the probes, and α² is `share` times the largest eigenvalue of the middle shot's part.
  DataWeight(SurveySolver& solver, std::span<const Complex> h, double share, int inner);
  /// With α²·D in place of α², for the traces' relative variances D. Every shot then has a factor of its own.
  DataWeight(SurveySolver& solver, std::span<const Complex> h, double alpha_squared, std::vector<double> variances,
             int inner);

  /// W·residual, with the solver that it was made with or one of the same devices and shots.
  [[nodiscard]] Traces apply(SurveySolver& solver, const Traces& residual) const;
  /// The terms of that, one for each inner iteration.
  [[nodiscard]] std::vector<Traces> terms(SurveySolver& solver, const Traces& residual) const;
  [[nodiscard]] double alpha_squared() const { return alpha_squared_; }

 private:
  /// One solver's matrices, padded to one size, and the shots of each.
  struct Batch {
    std::unique_ptr<CholeskyBatch> factors;
    std::vector<std::vector<int>> shots;
    int size = 0;
    int most_shots = 0;
  };

  void factor(SurveySolver& solver, std::span<const Complex> h);
  [[nodiscard]] double diagonal(std::size_t trace) const {
    return variances_.empty() ? alpha_squared_ : alpha_squared_ * variances_[trace];
  }
  /// Calls `take(term, trace, value)` for this process's traces, from several threads.
  void solve(SurveySolver& solver, const Traces& residual,
             const std::function<void(int, std::size_t, Complex)>& take) const;

  double alpha_squared_;
  std::vector<double> variances_;
  int inner_;
  std::vector<Batch> batches_;
};

/// That of the middle shot's part of H.
double largest_eigenvalue(const Spread& spread, std::span<const Complex> h);

/// The share that explains a residual best, as scattering plus white noise: of covariance s²·(H + α²), by maximum
/// likelihood. Waves cannot make what varies faster along the receivers than they do, so that part measures the noise.
double likeliest_share(const Spread& spread, std::span<const Complex> h, const Traces& residual);

}  // namespace anisofwi
