#include "inversion/fit/trace_misfits.hpp"

#include <algorithm>
#include <cmath>

#include "survey/processing/trace_transform.hpp"

namespace anisofwi {
namespace {

std::vector<double> trace_energies(const Samples& record, std::size_t length) {
  std::vector<double> energies(record.size() / length);
  for (std::size_t i = 0; i < energies.size(); ++i) {
    const std::span<const double> trace = std::span(record).subspan(i * length, length);
    energies[i] = dot_product(trace, trace);
  }
  return energies;
}

double median_rms(const Samples& record, int samples) {
  return std::sqrt(median_of_live(trace_energies(record, samples)) / samples);
}

/// dt·Σ r²/2 up to the threshold, and on along its tangent. An infinite threshold makes it least squares.
double huber_misfit(double threshold, double step, Samples& predicted, const Samples& observed) {
  double sum = 0.0;
  for (std::size_t i = 0; i < predicted.size(); ++i) {
    const double residual = predicted[i] - observed[i];
    const double clipped = std::clamp(residual, -threshold, threshold);
    sum += clipped * (residual - 0.5 * clipped);
    predicted[i] = step * clipped;
  }
  return step * sum;
}

/// Σ (1 − ⟨u, d⟩ / (‖u‖·‖d‖)) over traces. A floor under ‖u‖ keeps a trace that holds only rounding from counting.
double correlation_misfit(std::size_t length, Samples& predicted, const Samples& observed) {
  const std::vector<double> own = trace_energies(predicted, length);
  const std::vector<double> theirs = trace_energies(observed, length);
  const double share = 1e-10 / static_cast<double>(own.size());
  const double floor = share * dot_product(predicted, predicted);
  const double silent = share * dot_product(observed, observed);
  std::vector<double> by_observed(own.size());
  std::vector<double> by_predicted(own.size());
  double sum = 0.0;
  double by_floor = 0.0;
  for (std::size_t i = 0; i < own.size(); ++i) {
    if (theirs[i] <= silent) continue;
    sum += 1.0;
    if (floor == 0.0) continue;
    by_observed[i] = 1.0 / (std::sqrt(own[i] + floor) * std::sqrt(theirs[i]));
    const double correlation = by_observed[i] * dot_product(std::span(predicted).subspan(i * length, length),
                                                            std::span(observed).subspan(i * length, length));
    sum -= correlation;
    by_predicted[i] = correlation / (own[i] + floor);
    by_floor += share * by_predicted[i];
  }
  for (std::size_t i = 0; i < own.size(); ++i) {
    for (std::size_t n = i * length; n < (i + 1) * length; ++n)
      predicted[n] = (by_predicted[i] + by_floor) * predicted[n] - by_observed[i] * observed[n];
  }
  return sum;
}

/// ½·dt·Σ (e(u) − e(d))², with e(u)² = u² + (Hu)² + floor². The Hilbert transform H has the transpose −H.
double envelope_misfit(const TimeAxis& time, Samples& predicted, const Samples& observed) {
  const double floor = std::max(square(0.01 * median_rms(observed, time.samples)), 1e-300);
  TraceTransform transform(time.samples);
  std::vector<std::complex<double>> quarter_turn(transform.length() / 2 + 1, {0.0, -1.0});
  quarter_turn.front() = quarter_turn.back() = 0.0;
  const auto hilbert = [&](std::span<const double> trace) {
    Samples result(trace.begin(), trace.end());
    transform.filter(result, quarter_turn);
    return result;
  };
  double sum = 0.0;
  for (std::size_t first = 0; first < predicted.size(); first += time.samples) {
    const std::span<double> u = std::span(predicted).subspan(first, time.samples);
    const std::span<const double> d = std::span(observed).subspan(first, time.samples);
    Samples turned = hilbert(u);
    const Samples turned_data = hilbert(d);
    for (int n = 0; n < time.samples; ++n) {
      const double envelope = std::sqrt(square(u[n]) + square(turned[n]) + floor);
      const double residual = envelope - std::sqrt(square(d[n]) + square(turned_data[n]) + floor);
      sum += square(residual);
      u[n] = time.step * residual * (u[n] / envelope);
      turned[n] = time.step * residual * (turned[n] / envelope);
    }
    std::ranges::transform(u, hilbert(turned), u.begin(), std::minus<>());
  }
  return 0.5 * time.step * sum;
}

}  // namespace

double dot_product(std::span<const double> a, std::span<const double> b) {
  const double* left = a.data();
  const double* right = b.data();
  double sum = 0.0;
#pragma omp simd reduction(+ : sum) simdlen(8)
  for (std::size_t i = 0; i < a.size(); ++i) sum += left[i] * right[i];
  return sum;
}

double median_of_live(std::vector<double> sizes) {
  std::erase(sizes, 0.0);
  if (sizes.empty()) return 0.0;
  const auto middle = sizes.begin() + static_cast<std::ptrdiff_t>(sizes.size() / 2);
  std::ranges::nth_element(sizes, middle);
  return *middle;
}

double measure_misfit(const Misfit& misfit, const TimeAxis& time, Samples& predicted, const Samples& observed) {
  if (misfit.kind == MisfitKind::correlation) return correlation_misfit(time.samples, predicted, observed);
  if (misfit.kind == MisfitKind::envelope) return envelope_misfit(time, predicted, observed);
  const bool is_robust = misfit.kind == MisfitKind::huber;
  return huber_misfit(is_robust ? misfit.threshold * median_rms(observed, time.samples) : HUGE_VAL, time.step,
                      predicted, observed);
}

}  // namespace anisofwi
