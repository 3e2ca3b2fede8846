#include "inversion/fit/shot_fit.hpp"

#include <algorithm>
#include <utility>

namespace anisofwi {

ShotFit::ShotFit(const Shot& shot, const Stage& stage, const Samples& observed, int number)
    : number_(number), receivers_(shot.receivers.size()), time_(shot.time), misfit_(stage.misfit), observed_(observed) {
  weights_.reserve(observed.size());
  for (std::size_t trace = 0; weights_.size() < observed.size(); ++trace) {
    const double offset = offset_between(shot.source, shot.receivers[trace % shot.receivers.size()]);
    const double whole = stage.processing.trace_weight(offset);
    for (const double weight : stage.processing.window(time_, offset)) weights_.push_back(whole * weight);
  }
}

Samples ShotFit::weighted(Samples record) const {
  std::ranges::transform(record, weights_, record.begin(), std::multiplies<>());
  return record;
}

double ShotFit::measure(Samples& predicted) const {
  predicted = weighted(std::move(predicted));
  const Samples data = weighted(observed_);
  const std::size_t samples = time_.samples;
  const double value =
      misfit_.custom == nullptr
          ? measure_misfit(misfit_, time_, predicted, data)
          : (*misfit_.custom)(
                {number_, {data.size() / samples / receivers_, receivers_, samples}, time_.step, 0.0, predicted, data});
  predicted = weighted(std::move(predicted));
  return value;
}

Samples ShotFit::estimate_weights() const {
  Samples squares = weighted(weights_);
  if (misfit_.kind != MisfitKind::correlation) return squares;
  const Samples data = weighted(observed_);
  const double floor = 1e-4 * dot_product(data, data) * time_.samples / static_cast<double>(data.size());
  for (std::size_t first = 0; floor > 0.0 && first < data.size(); first += time_.samples) {
    const std::span<const double> trace = std::span(data).subspan(first, time_.samples);
    const double energy = dot_product(trace, trace) + floor;
    for (double& weight : std::span(squares).subspan(first, time_.samples)) weight /= energy;
  }
  return squares;
}

std::vector<double> ShotFit::normal_sums(const Taps& taps, const Samples& predicted) const {
  return anisofwi::normal_sums(taps, predicted, observed_, estimate_weights(), time_.samples);
}

double ShotFit::measure_slope(const Taps& taps, const SourceFilter& filter, const Samples& predicted,
                              std::vector<double>& slope) const {
  Samples derivative = taps.convolve(filter.values(), predicted, time_.samples);
  const double value = measure(derivative);
  slope = taps.project(predicted, derivative, time_.samples);
  return value;
}

double ShotFit::measure_through(const Taps& taps, const SourceFilter& filter, Samples& predicted) const {
  Samples derivative = taps.convolve(filter.values(), predicted, time_.samples);
  const double value = measure(derivative);
  predicted = filter.pull_back(std::move(derivative), predicted, observed_, estimate_weights(), time_.samples);
  return value;
}

}  // namespace anisofwi
