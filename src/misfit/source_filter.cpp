#include "misfit/source_filter.hpp"

#include <algorithm>
#include <cmath>

#include "device/solvers/lapack.hpp"

namespace anisofwi {
namespace {

/// Calls `visit(k, from, to, count)` for each trace and tap: `count` samples at `from` are delayed to `to`.
template <class Visit>
void for_each_delay(const Taps& taps, std::size_t size, int length, const Visit& visit) {
  for (std::size_t trace = 0; trace < size; trace += length) {
    for (int k = 0; k < taps.count; ++k) {
      const int lag = taps.lag(k);
      if (std::abs(lag) < length) visit(k, trace + std::max(-lag, 0), trace + std::max(lag, 0), length - std::abs(lag));
    }
  }
}

void add_multiple(double* to, double factor, const double* from, int count) {
#pragma omp simd
  for (int n = 0; n < count; ++n) to[n] += factor * from[n];
}

/// Each pair of values, as a complex number, times real + i·imaginary.
Samples turned(Samples traces, double real, double imaginary) {
  for (std::size_t i = 0; i < traces.size(); i += 2) {
    const double first = traces[i];
    traces[i] = real * first - imaginary * traces[i + 1];
    traces[i + 1] = real * traces[i + 1] + imaginary * first;
  }
  return traces;
}

/// N[k+1][l+1] − N[k][l] = Σ (q(t + spacing) − q(t))·u(t − lag k)·u(t − lag l), which has terms only where q changes.
/// Adds that of one trace to the place of N[k+1][l+1], for l ≥ k.
void add_edges(const Taps& taps, std::span<const double> u, std::span<const double> q, std::span<double> matrix) {
  const auto at = [](std::span<const double> trace, int n) { return n >= 0 && n < count_of(trace) ? trace[n] : 0.0; };
  std::vector<double> delayed(taps.count - 1);
  for (int t = -taps.spacing; t < count_of(q); ++t) {
    const double change = at(q, t + taps.spacing) - at(q, t);
    if (change == 0.0) continue;
    for (int k = 0; k < count_of(delayed); ++k) delayed[k] = at(u, t - taps.lag(k));
    for (int k = 0; k < count_of(delayed); ++k) {
      if (delayed[k] != 0.0)
        add_multiple(&matrix[product(k + 1, taps.count + 1)], change * delayed[k], &delayed[k], count_of(delayed) - k);
    }
  }
}

std::vector<double> normal_matrix(const Taps& taps, const Samples& u, const Samples& q, int length) {
  if (taps.is_complex) return {dot_product(u, times(u, q)), 0.0, 0.0, dot_product(u, times(u, q))};
  const std::size_t count = taps.count;
  Taps first_alone = taps;
  first_alone.count = 1;
  std::vector<double> sums = taps.project(u, times(first_alone.convolve(std::array{1.0}, u, length), q), length);
  sums.resize(count * count);
  for (std::size_t trace = 0; trace < u.size(); trace += length)
    add_edges(taps, std::span(u).subspan(trace, length), std::span(q).subspan(trace, length), sums);
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t l = k; l < count; ++l) {
      if (k > 0) sums[k * count + l] += sums[(k - 1) * count + l - 1];
      sums[l * count + k] = sums[k * count + l];
    }
  }
  return sums;
}

}  // namespace

Taps::Taps(const Estimation& estimation, const Band& band, double step) {
  constexpr int margin = 2;  // A band-limited delay rings beyond its ends.
  const double highest = std::min(estimation.highest_frequency, 1.5 * band.max);
  spacing = static_cast<int>(std::clamp(1.0 / (2.1 * highest * step), 1.0, 1e6));
  first = static_cast<int>(std::floor(estimation.earliest / (spacing * step))) - margin;
  count = static_cast<int>(std::ceil(estimation.latest / (spacing * step))) + margin - first + 1;
}

Taps Taps::at_one_frequency() {
  Taps taps;
  taps.count = 2;
  taps.is_complex = true;
  taps.damping = 0.0;
  return taps;
}

Samples Taps::convolve(std::span<const double> filter, const Samples& traces, int length) const {
  if (is_complex) return turned(traces, filter[0], filter[1]);
  Samples result(traces.size());
  for_each_delay(*this, traces.size(), length, [&](int k, std::size_t from, std::size_t to, int samples) {
    add_multiple(&result[to], filter[k], &traces[from], samples);
  });
  return result;
}

Samples Taps::correlate(std::span<const double> filter, const Samples& traces, int length) const {
  if (is_complex) return turned(traces, filter[0], -filter[1]);
  Samples result(traces.size());
  for_each_delay(*this, traces.size(), length, [&](int k, std::size_t from, std::size_t to, int samples) {
    add_multiple(&result[from], filter[k], &traces[to], samples);
  });
  return result;
}

std::vector<double> Taps::project(const Samples& traces, const Samples& other, int length) const {
  if (is_complex) return {dot_product(traces, other), dot_product(turned(traces, 0.0, 1.0), other)};
  std::vector<double> result(count);
  for_each_delay(*this, traces.size(), length, [&](int k, std::size_t from, std::size_t to, int samples) {
    result[k] += dot_product(std::span(traces).subspan(from, samples), std::span(other).subspan(to, samples));
  });
  return result;
}

std::vector<double> normal_sums(const Taps& taps, const Samples& u, std::span<const double> d, const Samples& q,
                                int length) {
  std::vector<double> sums = normal_matrix(taps, u, q, length);
  const Samples weighted = times(q, d);
  std::ranges::copy(taps.project(u, weighted, length), std::back_inserter(sums));
  sums.push_back(dot_product(weighted, d));
  return sums;
}

SourceFilter::SourceFilter(const Taps& taps, std::span<const double> sums) : taps_(taps), multiplier_(taps.count) {
  const std::size_t count = taps.count;
  for (std::size_t k = 0; k < count; ++k) damping_ += taps_.damping * sums[k * (count + 1)] / taps.count;
  const std::span<const double> matrix = sums.first(count * count);
  factor_.assign(matrix.begin(), matrix.end());
  for (std::size_t k = 0; k < count; ++k) factor_[k * (count + 1)] += damping_;
  const lapack::ThreadLimit one(1);
  if (!lapack::cholesky(taps.count, factor_.data())) factor_.clear();

  const std::span<const double> right = sums.subspan(count * count, count);
  values_ = solve(right);
  remainder_ = std::max(sums.back() - dot_product(right, values_) - damping_ * dot_product(values_, values_), 0.0);
}

std::vector<double> SourceFilter::solve(std::span<const double> right) const {
  std::vector<double> result(right.size());
  if (factor_.empty()) return result;
  std::vector<std::complex<double>> solution(right.begin(), right.end());
  const lapack::ThreadLimit one(1);
  lapack::cholesky_solve(taps_.count, factor_.data(), 1, solution.data());
  std::ranges::transform(solution, result.begin(), [](std::complex<double> value) { return value.real(); });
  return result;
}

std::vector<double> SourceFilter::remainder_slope() const {
  std::vector<double> slope = values_;
  for (double& value : slope) value *= -damping_;
  return slope;
}

void SourceFilter::set_slope(std::span<const double> slope) {
  multiplier_ = solve(slope);
}

// With h the multiplier, the change of f adds hᵀ·(δb − δN·f − δλ·f) to that of the misfit.
Samples SourceFilter::pull_back(Samples by_filtered, const Samples& u, std::span<const double> d, const Samples& q,
                                int length) const {
  const Samples through_filter = taps_.convolve(multiplier_, u, length);
  Samples residual = taps_.convolve(values_, u, length);
  for (std::size_t i = 0; i < u.size(); ++i) {
    by_filtered[i] -= q[i] * through_filter[i];
    residual[i] = q[i] * (d[i] - residual[i]);
  }
  Samples result = taps_.correlate(values_, by_filtered, length);
  residual = taps_.correlate(multiplier_, residual, length);
  const double by_damping = 2.0 * taps_.damping * dot_product(multiplier_, values_) / taps_.count;
  const Samples reach = taps_.correlate(std::vector(taps_.count, by_damping), q, length);
  for (std::size_t i = 0; i < u.size(); ++i) result[i] += residual[i] - reach[i] * u[i];
  return result;
}

}  // namespace anisofwi
