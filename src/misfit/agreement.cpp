#include "misfit/agreement.hpp"

#include <numeric>

#include "core/fourier.hpp"

namespace anisofwi {
namespace {

using Bins = std::vector<std::complex<double>>;

double energy_in(const Bins& values) {
  return dot_product(as_reals(values), as_reals(values));
}

double share_of(double part, double whole) {
  return whole > 0.0 ? part / whole : 0.0;
}

double ratio_of_sizes(const TracePair& pair) {
  return std::sqrt(share_of(energy_in(pair.observed), energy_in(pair.predicted)));
}

template <class Value>
double median_over(const std::vector<TracePair>& pairs, const Value& value) {
  std::vector<double> values(pairs.size());
  std::ranges::transform(pairs, values.begin(), value);
  return median(std::move(values));
}

double median_predicted_energy(const std::vector<TracePair>& pairs) {
  return median_over(pairs, [](const TracePair& pair) { return energy_in(pair.predicted); });
}

/// A trace's square, scaled to the sum 1.
Samples power_of(Samples trace) {
  const double energy = dot_product(trace, trace);
  for (double& value : trace) value = share_of(square(value), energy);
  return trace;
}

void compare_in_time(const Samples& predicted, const Samples& observed, const TimeAxis& time, TracePair& pair) {
  const Samples ours = power_of(predicted);
  const Samples theirs = power_of(observed);
  pair.observed_presence = share_of(dot_product(ours, theirs), dot_product(theirs, theirs));
  pair.predicted_presence = share_of(dot_product(ours, theirs), dot_product(ours, ours));
  pair.is_late = std::ranges::max_element(theirs) - theirs.begin() > std::ranges::max_element(ours) - ours.begin();
  double on_zeros = 0.0;
  for (std::size_t n = 0; n < ours.size(); ++n) on_zeros += observed[n] == 0.0 ? ours[n] : 0.0;
  pair.is_muted = on_zeros > 0.9;
  int clear = 0;
  for (double passed = 0.0; clear + 1 < count_of(ours) && passed < 0.995; ++clear) passed += ours[clear];
  const auto onset = std::ranges::find_if(observed, [](double value) { return value != 0.0; });
  pair.clear_time =
      time.at(onset == observed.end() ? clear : std::max<int>(clear, static_cast<int>(onset - observed.begin())));
}

/// Evenly spread over those in which the band leaves the prediction over 3% of its largest amplitude.
std::vector<int> bins_to_compare(const TraceSample& sample, const Band& band, double spacing,
                                 TraceTransform& transform) {
  constexpr int most_bins = 96;
  constexpr int most_traces = 8;
  Samples power(transform.length() / 2 + 1);
  for (int i = 0; i < count_of(sample.traces); i += divide_up(count_of(sample.traces), most_traces) | 1) {
    const Samples& trace = sample.traces[i].predicted;
    const double energy = dot_product(trace, trace);
    const std::span<const std::complex<double>> bins = transform.spectrum(trace);
    for (int k = 1; k < count_of(power); ++k) power[k] += share_of(std::norm(bins[k]), energy);
  }
  for (int k = 1; k < count_of(power); ++k) power[k] *= square(band.gain(k * spacing));
  const double least = 1e-3 * largest_magnitude(power);
  std::vector<int> held;
  for (int k = 1; k < count_of(power); ++k) {
    if (power[k] >= least) held.push_back(k);
  }
  std::vector<int> chosen;
  for (int i = 0; i < count_of(held); i += divide_up(count_of(held), most_bins)) chosen.push_back(held[i]);
  return chosen;
}

TracePairs pairs_in_time(const TraceSample& sample, const Survey& survey, const Band& band,
                         const Processing& processing) {
  TraceTransform transform(survey.most_samples());
  const double spacing = 1.0 / (transform.length() * survey.longest_axis().step);
  const std::vector<int> bins = bins_to_compare(sample, band, spacing, transform);
  TracePairs result{{}, true, {}};
  Samples gains;
  for (const int bin : bins) gains.push_back(band.gain(result.frequencies.emplace_back(bin * spacing)));
  const auto in_band = [&](const Samples& trace) {
    const std::span<const std::complex<double>> spectrum = transform.spectrum(trace);
    Bins values(bins.size());
    for (std::size_t k = 0; k < bins.size(); ++k) values[k] = gains[k] * spectrum[bins[k]];
    return values;
  };
  for (const SampledTrace& trace : sample.traces) {
    TracePair pair{trace.shot,    trace.component,          trace.distance,
                   trace.is_near, in_band(trace.predicted), in_band(trace.observed)};
    pair.whole_ratio = ratio_of_sizes(pair);
    const Shot& shot = survey.shots[trace.shot];
    pair.offset = offset_between(shot.source, shot.receivers[trace.receiver]);
    const Samples window = processing.window(shot.time, pair.offset);
    const Samples predicted = times(trace.predicted, window);
    const Samples observed = times(trace.observed, window);
    if (processing.has_window())
      std::tie(pair.predicted, pair.observed) = std::pair(in_band(predicted), in_band(observed));
    compare_in_time(predicted, observed, shot.time, pair);
    result.pairs.push_back(std::move(pair));
  }
  return result;
}

/// A stage fits each frequency in turn, so each is scaled to count alike.
TracePairs pairs_in_frequency(const TraceSample& sample) {
  const std::size_t count = sample.frequencies.size();
  Samples energies(count);
  for (const SampledTrace& trace : sample.traces) {
    for (std::size_t i = 0; i < 2 * count; ++i) energies[i / 2] += square(trace.predicted[i]);
  }
  const auto balanced = [&](const Samples& parts) {
    Bins values(count);
    for (std::size_t i = 0; i < 2 * count; ++i) as_reals(values)[i] = share_of(parts[i], std::sqrt(energies[i / 2]));
    return values;
  };
  TracePairs result{sample.frequencies, false, {}};
  for (const SampledTrace& trace : sample.traces) {
    TracePair& pair = result.pairs.emplace_back(trace.shot, trace.component, trace.distance, trace.is_near,
                                                balanced(trace.predicted), balanced(trace.observed));
    pair.whole_ratio = ratio_of_sizes(pair);
  }
  return result;
}

/// The products observed · conj(predicted) of normalised traces. A trace that is weaker than most counts for less.
class CrossSpectra {
 public:
  explicit CrossSpectra(const TracePairs& traces) : traces_(traces), power_(traces.frequencies.size()) {
    const double typical = median_predicted_energy(traces.pairs);
    double squared_weights = 0.0;
    for (const TracePair& pair : traces.pairs) {
      const double ours = energy_in(pair.predicted);
      const double theirs = energy_in(pair.observed);
      const double weight = theirs > 0.0 ? std::min(share_of(ours, typical), 1.0) : 0.0;
      const double scale = share_of(weight, std::sqrt(ours) * std::sqrt(theirs));
      Bins& products = products_.emplace_back(power_.size());
      for (std::size_t k = 0; k < power_.size(); ++k) {
        products[k] = scale * pair.observed[k] * std::conj(pair.predicted[k]);
        power_[k] += weight * share_of(std::norm(pair.predicted[k]), ours);
      }
      weight_ += weight;
      squared_weights += square(weight);
    }
    chance_ = share_of(squared_weights, square(weight_));
  }

  /// Their sum over traces, once the prediction is delayed by `slowness` times the distance.
  [[nodiscard]] Bins summed(double slowness) const {
    Bins sum(power_.size());
    for (std::size_t i = 0; i < products_.size(); ++i) {
      const double turn = 2.0 * pi * slowness * traces_.pairs[i].distance;
      for (std::size_t k = 0; k < sum.size(); ++k)
        sum[k] += products_[i][k] * std::polar(1.0, turn * traces_.frequencies[k]);
    }
    return sum;
  }

  [[nodiscard]] double correlation(const Bins& sum, double delay = 0.0) const {
    double total = 0.0;
    for (std::size_t k = 0; k < sum.size(); ++k)
      total += std::real(sum[k] * std::polar(1.0, 2.0 * pi * delay * traces_.frequencies[k]));
    return share_of(total, weight_);
  }

  /// Less what a filter would explain of as many traces of noise.
  [[nodiscard]] double explained_by_filter(const Bins& sum) const {
    double total = 0.0;
    for (std::size_t k = 0; k < sum.size(); ++k) total += share_of(std::norm(sum[k]), power_[k]);
    constexpr double most_chance = 0.34;  // Fewer than three traces tell nothing.
    return chance_ > most_chance ? 0.0 : (share_of(total, weight_) - chance_) / (1.0 - chance_);
  }

 private:
  const TracePairs& traces_;
  std::vector<Bins> products_;
  Samples power_;
  double weight_ = 0.0;
  double chance_ = 0.0;
};

/// The delay that explains nine tenths of what any filter does, if there is one.
std::optional<double> plain_delay(const TracePairs& traces, const CrossSpectra& cross, const Bins& sum) {
  const double step = 1.0 / (64.0 * traces.typical_frequency());
  // A few frequencies cannot tell delays apart that differ by a period.
  const bool has_spectrum = traces.in_time && traces.frequencies.size() > 1;
  const int steps =
      has_spectrum ? static_cast<int>(0.5 / ((traces.frequencies[1] - traces.frequencies[0]) * step)) : 32;
  std::pair best(0.0, 0.0);
  for (int i = -steps; i <= steps; ++i) best = std::max(best, std::pair(cross.correlation(sum, i * step), i * step));
  return square(best.first) > 0.9 * cross.explained_by_filter(sum) ? std::optional(best.second) : std::nullopt;
}

}  // namespace

TracePairs TracePairs::live() const {
  const double least = 1e-4 * median_predicted_energy(pairs);
  return where([&](const TracePair& pair) { return energy_in(pair.predicted) > least; });
}

TracePairs TracePairs::conjugated() const {
  TracePairs result = *this;
  for (TracePair& pair : result.pairs) {
    for (std::complex<double>& value : pair.observed) value = std::conj(value);
  }
  return result;
}

TracePairs TracePairs::with_wavelet_of(int component) const {
  TracePairs result = *this;
  for (auto first = result.pairs.begin(); first != result.pairs.end();) {
    const std::span<TracePair> shot(first, std::find_if(first, result.pairs.end(), [&](const TracePair& pair) {
                                      return pair.shot != first->shot;
                                    }));
    Bins cross(frequencies.size());
    Samples power(frequencies.size());
    for (const TracePair& pair : shot) {
      for (std::size_t k = 0; pair.component == component && pair.is_near && k < power.size(); ++k) {
        cross[k] += pair.observed[k] * std::conj(pair.predicted[k]);
        power[k] += std::norm(pair.predicted[k]);
      }
    }
    for (TracePair& pair : shot) {
      for (std::size_t k = 0; k < power.size(); ++k) pair.predicted[k] *= cross[k] * share_of(1.0, power[k]);
      pair.whole_ratio = ratio_of_sizes(pair);
    }
    first += std::ssize(shot);
  }
  return result;
}

double TracePairs::typical_frequency() const {
  double moment = 0.0;
  for (const TracePair& pair : pairs) {
    for (std::size_t k = 0; k < frequencies.size(); ++k) moment += std::norm(frequencies[k] * pair.predicted[k]);
  }
  return std::sqrt(share_of(moment, predicted_energy()));
}

double TracePairs::observed_energy() const {
  return std::accumulate(pairs.begin(), pairs.end(), 0.0,
                         [](double sum, const TracePair& pair) { return sum + energy_in(pair.observed); });
}

double TracePairs::predicted_energy() const {
  return std::accumulate(pairs.begin(), pairs.end(), 0.0,
                         [](double sum, const TracePair& pair) { return sum + energy_in(pair.predicted); });
}

double TracePairs::amplitude_ratio() const {
  const std::vector<TracePair> heard = where([](const TracePair& pair) { return ratio_of_sizes(pair) > 0.0; }).pairs;
  if (heard.empty()) return 1.0;
  const auto [low, high] =
      std::minmax({median_over(heard, ratio_of_sizes), median_over(heard, &TracePair::whole_ratio)});
  return std::clamp(1.0, low, high);
}

TracePairs pairs_of(const TraceSample& sample, const Survey& survey, const Band& band, const Processing& processing) {
  return sample.frequencies.empty() ? pairs_in_time(sample, survey, band, processing) : pairs_in_frequency(sample);
}

double correlation_of(const TracePairs& traces) {
  const CrossSpectra cross(traces);
  return cross.correlation(cross.summed(0.0));
}

double correlation_of(const TracePair& pair) {
  return share_of(dot_product(as_reals(pair.observed), as_reals(pair.predicted)),
                  std::sqrt(energy_in(pair.observed)) * std::sqrt(energy_in(pair.predicted)));
}

Agreement agreement_of(const TracePairs& traces, double speed) {
  // A fault of the data is sought in a model that is off by up to a quarter. A model alone may be blamed for more,
  // though less so at a few frequencies, where some larger error would fit any data.
  constexpr double modest_error = 0.25;
  const auto [fastest, slowest] = traces.in_time ? std::pair(-0.7, 2.5) : std::pair(-0.45, 0.45);
  constexpr double finest_step = 0.005;
  Agreement result;
  if (traces.predicted_energy() == 0.0) return result;
  const double farthest = std::ranges::max(traces.pairs, {}, &TracePair::distance).distance;
  const double cycles = farthest / speed * traces.typical_frequency();
  const double step = std::clamp(1.0 / (24.0 * cycles), finest_step, 0.5 * modest_error);

  const CrossSpectra cross(traces);
  Bins best;
  for (int i = static_cast<int>(fastest / step); i * step <= slowest; ++i) {
    const double error = i * step;
    Bins sum = cross.summed(error / speed);
    const double correlation = cross.correlation(sum);
    if (correlation > 0.0) result.as_they_are = std::max(result.as_they_are, square(correlation));
    if (std::abs(error) > modest_error) continue;
    if (correlation < 0.0) result.turned = std::max(result.turned, square(correlation));
    if (const double filtered = cross.explained_by_filter(sum); filtered > result.filtered) {
      result.filtered = filtered;
      result.error_with_filter = error;
      best = std::move(sum);
    }
  }
  if (!best.empty()) result.delay = plain_delay(traces, cross, best);
  return result;
}

}  // namespace anisofwi
