#include "misfit/cycle_skips.hpp"

#include <algorithm>
#include <cmath>

#include "core/vectors.hpp"
#include "survey/processing/processing.hpp"

namespace anisofwi {
namespace {

/// In samples.
double rms_period(std::span<const double> trace) {
  const double likeness = dot_product(trace.first(trace.size() - 1), trace.subspan(1)) / dot_product(trace, trace);
  return 2.0 * pi / std::acos(std::clamp(likeness, -1.0, 1.0 - 1e-12));
}

bool is_skipped(std::span<const double> predicted, std::span<const double> observed) {
  const double period = std::min<double>(rms_period(observed), count_of(observed));
  const int stride = std::max(static_cast<int>(period / 16.0), 1);
  const int longest = std::min(static_cast<int>(4.0 * period), count_of(observed) - 1) / stride * stride;
  double best = -HUGE_VAL;
  int best_lag = 0;
  for (int lag = -longest; lag <= longest; lag += stride) {
    const std::size_t length = observed.size() - std::abs(lag);
    const double match = lag < 0 ? dot_product(predicted.first(length), observed.last(length))
                                 : dot_product(predicted.last(length), observed.first(length));
    if (match <= best) continue;
    best = match;
    best_lag = lag;
  }
  return std::abs(best_lag) > 0.5 * period;
}

}  // namespace

SkipCount count_skips(std::span<const double> predicted, std::span<const double> observed, int samples) {
  constexpr int most_traces = 200;
  const int traces = count_of(observed) / samples;
  // A trace that no wave has reached holds only rounding, or noise.
  const auto is_live = [&](std::span<const double> trace, double energy) {
    return dot_product(trace, trace) > 1e-8 * energy / traces;
  };
  const double predicted_energy = dot_product(predicted, predicted);
  const double observed_energy = dot_product(observed, observed);
  SkipCount count;
  for (int trace = 0; trace < traces; trace += divide_up(traces, most_traces)) {
    const auto of = [&](std::span<const double> record) { return record.subspan(product(trace, samples), samples); };
    if (!is_live(of(predicted), predicted_energy) || !is_live(of(observed), observed_energy)) continue;
    count.traces += 1.0;
    count.skipped += is_skipped(of(predicted), of(observed)) ? 1.0 : 0.0;
  }
  return count;
}

SkipCount count_skips(std::span<const std::complex<double>> predicted, std::span<const std::complex<double>> observed,
                      const Shot& shot) {
  constexpr int neighbours = 3;  // On either side. They carry the phase through noise and past the nulls of a trace.
  const int receivers = count_of(shot.receivers);
  const auto error_at = [&](int receiver) {
    std::complex<double> sum;
    for (int i = std::max(receiver - neighbours, 0); i < std::min(receiver + neighbours + 1, receivers); ++i)
      sum += observed[i] * std::conj(predicted[i]);
    return sum;
  };
  const auto offset = [&](const Point& at) { return offset_between(shot.source, at); };
  const auto nearest = static_cast<int>(std::ranges::min_element(shot.receivers, {}, offset) - shot.receivers.begin());
  SkipCount count;
  for (const int direction : {1, -1}) {
    double phase = 0.0;
    for (int i = nearest - (direction < 0 ? 1 : 0); i >= 0 && i < receivers; i += direction) {
      if (observed[i] == 0.0) continue;
      phase += std::arg(error_at(i) * std::polar(1.0, -phase));
      count.traces += 1.0;
      count.skipped += std::abs(phase) > pi ? 1.0 : 0.0;
    }
  }
  return count;
}

}  // namespace anisofwi
