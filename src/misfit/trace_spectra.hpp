#pragma once

#include <complex>
#include <span>
#include <vector>

#include "anisofwi/arrays.hpp"
#include "survey/band.hpp"

namespace anisofwi {

/// A shot's traces as complex data at a few frequencies, whose errors are nearly independent. In time those are the
/// Fourier coefficients within a band, of records with a tapered end. At one frequency they are the traces themselves.
class TraceSpectra {
 public:
  /// Trace after trace, with `per_trace()` values for each.
  using Values = std::vector<std::complex<double>>;

  explicit TraceSpectra(std::vector<double> frequencies) : frequencies_(std::move(frequencies)) {}
  /// `longest` is as long as any record.
  TraceSpectra(const TimeAxis& longest, const Band& band);

  [[nodiscard]] const std::vector<double>& frequencies() const { return frequencies_; }
  [[nodiscard]] bool in_time() const { return samples_ > 0; }
  [[nodiscard]] int per_trace() const { return in_time() ? count_of(frequencies_) : 1; }
  /// Among `frequencies()`, the place of a pair's first.
  [[nodiscard]] int first_of(const ShotPair& pair) const;

  /// Of traces with the pair's shape.
  [[nodiscard]] Values of(const ShotPair& pair, std::span<const double> traces) const;
  /// The transpose of that, which replaces the pair's predicted traces.
  void transposed(const Values& values, const ShotPair& pair) const;

 private:
  std::vector<double> frequencies_;
  int samples_ = 0;
  std::vector<int> bins_;
};

}  // namespace anisofwi
