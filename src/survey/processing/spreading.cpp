#include "survey/processing/prepared_records.hpp"

#include <algorithm>
#include <cmath>

#include "core/fourier.hpp"

namespace anisofwi {
namespace {

double spreading_factor(const Spreading& spreading, double distance, double time) {
  const double travelled = std::max(spreading.velocity * (time - spreading.source_time), distance);
  if (travelled == 0.0) return 0.0;
  if (spreading.kind == SpreadingKind::direct) return distance * std::sqrt(2.0 * spreading.velocity / travelled);
  return std::sqrt(2.0 * spreading.velocity * (spreading.kind == SpreadingKind::reflected ? travelled : distance));
}

}  // namespace

void Spreading::correct(const Shot& shot, Record& record) const {
  if (kind == SpreadingKind::none) return;
  const TimeAxis& time = shot.time;
  TraceTransform transform(time.samples);
  // 1/√t has the Laplace transform √(π/s). Damping keeps its long tail from wrapping around.
  const double period = transform.length() * time.step;
  const double damping = 6.0 / period;
  std::vector<std::complex<double>> factors(transform.length() / 2 + 1);
  for (int bin = 0; bin < count_of(factors); ++bin)
    factors[bin] = std::sqrt(pi / std::complex<double>(damping, 2.0 * pi * bin / period));
  std::vector<double> decay(time.samples);
  for (int n = 0; n < time.samples; ++n) decay[n] = std::exp(-damping * n * time.step);

  std::vector<double> trace(time.samples);
  for (std::size_t index = 0; index < record.size() / trace.size(); ++index) {
    const std::span<float> samples = std::span(record).subspan(index * trace.size(), trace.size());
    const Point& at = shot.receivers[index % shot.receivers.size()];
    const double distance = distance_between(shot.source, at);
    std::ranges::transform(samples, decay, trace.begin(), std::multiplies<>());
    transform.filter(trace, factors);
    for (int n = 0; n < time.samples; ++n)
      samples[n] = static_cast<float>(trace[n] / decay[n] * spreading_factor(*this, distance, time.at(n)));
  }
}

}  // namespace anisofwi
