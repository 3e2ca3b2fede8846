#pragma once

// The wavelet is estimated as a short filter f on the one that is simulated. With the predicted traces u, the observed
// ones d and a weight q for each sample, f minimises Σ q·(f∗u − d)² + λ‖f‖², where λ is a small share of the mean
// diagonal of the normal matrix. The weights come after the convolution, so windows do not bias it.
// At one frequency the filter is a complex factor: two taps, of which the second turns the phase by a quarter.

#include <complex>
#include <cstdint>

#include "misfit/misfit.hpp"
#include "survey/band.hpp"

namespace anisofwi {

/// Whether the wavelet is found from the data: one for all shots, or one for each.
enum class WaveletEstimate : std::uint8_t { none, common, per_shot };

/// What a job says of the estimate.
struct Estimation {
  WaveletEstimate kind = WaveletEstimate::none;
  double earliest = 0.0;  ///< The lags of the filter, in s.
  double latest = 0.0;
  double highest_frequency = 0.0;  ///< Of the simulated wavelet.
};

/// Tap k delays by (first + k)·spacing samples. The default passes a trace as it is.
struct Taps {
  Taps() = default;
  /// As few as the band allows.
  Taps(const Estimation& estimation, const Band& band, double step);

  static Taps at_one_frequency();

  [[nodiscard]] int lag(int k) const { return (first + k) * spacing; }

  /// The next three work on each trace of `length` samples, which counts as zero outside them.
  [[nodiscard]] Samples convolve(std::span<const double> filter, const Samples& traces, int length) const;
  /// The transpose of `convolve` in the traces.
  [[nodiscard]] Samples correlate(std::span<const double> filter, const Samples& traces, int length) const;
  /// Its transpose in the filter: for each tap, the product of `other` with the delayed traces.
  [[nodiscard]] std::vector<double> project(const Samples& traces, const Samples& other, int length) const;

  int first = 0;
  int count = 1;
  int spacing = 1;
  bool is_complex = false;
  /// λ, as a share of the mean diagonal. Taps beyond the band would be undetermined without it.
  double damping = 1e-6;
};

/// The matrix N, the right-hand side b and Σ q·d², in one array that adds up over shots.
std::vector<double> normal_sums(const Taps& taps, const Samples& u, std::span<const double> d, const Samples& q,
                                int length);

/// The filter that solves normal sums, and its dependence on the predicted traces.
class SourceFilter {
 public:
  SourceFilter(const Taps& taps, std::span<const double> sums);

  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  /// Σ q·(f∗u − d)², and half its gradient in f.
  [[nodiscard]] double remainder() const { return remainder_; }
  [[nodiscard]] std::vector<double> remainder_slope() const;

  /// Takes ∂misfit/∂f, summed over all the shots that made the filter.
  void set_slope(std::span<const double> slope);
  /// ∂misfit/∂u of one shot from ∂misfit/∂(f∗u), with the part that comes through the change of f.
  [[nodiscard]] Samples pull_back(Samples by_filtered, const Samples& u, std::span<const double> d, const Samples& q,
                                  int length) const;

 private:
  [[nodiscard]] std::vector<double> solve(std::span<const double> right) const;

  Taps taps_;
  double damping_ = 0.0;
  std::vector<std::complex<double>> factor_;  ///< Empty if nothing is predicted where there are weights.
  std::vector<double> values_;
  std::vector<double> multiplier_;  ///< (N + λ)⁻¹·slope
  double remainder_ = 0.0;
};

/// What turns the simulated wavelet into the estimated one: a filter for all shots, or one for each.
struct SourceFilters {
  Taps taps;
  std::vector<std::vector<double>> filters{{1.0}};

  [[nodiscard]] const std::vector<double>& of(int shot) const { return filters[filters.size() == 1 ? 0 : shot]; }
};

}  // namespace anisofwi
