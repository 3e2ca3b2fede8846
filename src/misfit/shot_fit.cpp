#include "misfit/shot_fit.hpp"

namespace anisofwi {

ShotFit::ShotFit(int number, const Shot& shot, const Processing& processing, const Misfit& misfit,
                 std::span<const double> observed)
    : misfit_(misfit) {
  const std::size_t receivers = shot.receivers.size();
  const std::size_t samples = shot.time.samples;
  pair_ = {number, {observed.size() / samples / receivers, receivers, samples}, shot.time.step, 0.0, {}, observed};
  weights_.reserve(observed.size());
  for (std::size_t trace = 0; weights_.size() < observed.size(); ++trace) {
    const double offset = offset_between(shot.source, shot.receivers[trace % receivers]);
    const double whole = processing.trace_weight(offset) * processing.component_weight(trace / receivers);
    for (const double weight : processing.window(shot.time, offset)) weights_.push_back(whole * weight);
  }
}

ShotFit::ShotFit(int number, double frequency, const Misfit& misfit, std::span<const double> observed)
    : pair_{number, {observed.size() / 2, 2}, 0.0, frequency, {}, observed},
      misfit_(misfit),
      weights_(observed.size(), 1.0) {}

double ShotFit::measure(Samples& predicted) const {
  predicted = weighted(std::move(predicted));
  const Samples data = times(weights_, pair_.observed);
  const double value =
      misfit_.measure({pair_.shot, pair_.shape, pair_.dt, pair_.frequency, predicted, data}, misfit_.settings);
  predicted = weighted(std::move(predicted));
  return value;
}

Samples ShotFit::estimate_weights() const {
  Samples squares = weighted(weights_);
  if (!misfit_.normalizes_traces || pair_.frequency > 0.0) return squares;
  const Samples data = times(weights_, pair_.observed);
  const double floor = 1e-4 * dot_product(data, data) * length() / static_cast<double>(data.size());
  for (std::size_t first = 0; floor > 0.0 && first < data.size(); first += length()) {
    const std::span<const double> trace = std::span(data).subspan(first, length());
    const double energy = dot_product(trace, trace) + floor;
    for (double& weight : std::span(squares).subspan(first, length())) weight /= energy;
  }
  return squares;
}

std::vector<double> ShotFit::normal_sums(const Taps& taps, const Samples& predicted) const {
  return anisofwi::normal_sums(taps, predicted, pair_.observed, estimate_weights(), length());
}

double ShotFit::measure_slope(const Taps& taps, const SourceFilter& filter, const Samples& predicted,
                              std::span<double> slope) const {
  Samples derivative = taps.convolve(filter.values(), predicted, length());
  const double value = measure(derivative);
  add_scaled(slope, 1.0, taps.project(predicted, derivative, length()));
  return value;
}

double ShotFit::measure_through(const Taps& taps, const SourceFilter& filter, Samples& predicted) const {
  Samples derivative = taps.convolve(filter.values(), predicted, length());
  const double value = measure(derivative);
  predicted = filter.pull_back(std::move(derivative), predicted, pair_.observed, estimate_weights(), length());
  return value;
}

SourceFilter best_filter(const Taps& taps, std::span<const ShotFit> fits, std::span<const Samples> predicted) {
  std::vector<double> sums = fits[0].normal_sums(taps, predicted[0]);
  for (std::size_t i = 1; i < fits.size(); ++i) add_scaled(sums, 1.0, fits[i].normal_sums(taps, predicted[i]));
  return {taps, sums};
}

double measure_with_best_filter(const Taps& taps, std::span<const ShotFit> fits, std::span<Samples> predicted,
                                bool differentiate) {
  SourceFilter filter = best_filter(taps, fits, predicted);
  std::vector<double> slope(taps.count);
  double value = 0.0;
  for (std::size_t i = 0; i < fits.size(); ++i) value += fits[i].measure_slope(taps, filter, predicted[i], slope);
  filter.set_slope(slope);
  for (std::size_t i = 0; differentiate && i < fits.size(); ++i) fits[i].measure_through(taps, filter, predicted[i]);
  return value;
}

}  // namespace anisofwi
