#include "misfit/misfit.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "core/fourier.hpp"

namespace anisofwi {
namespace {

std::size_t values_per_sample(const ShotPair& pair) {
  return pair.frequency > 0.0 ? 2 : 1;
}

std::vector<double> trace_energies(std::span<const double> traces, std::size_t length) {
  std::vector<double> energies(traces.size() / length);
  for (std::size_t i = 0; i < energies.size(); ++i)
    energies[i] = dot_product(traces.subspan(i * length, length), traces.subspan(i * length, length));
  return energies;
}

/// The RMS of the median among the observed traces that are not silent.
double typical_amplitude(const ShotPair& pair) {
  std::vector<double> energies = trace_energies(pair.observed, pair.shape.back());
  std::erase(energies, 0.0);
  const std::size_t samples = pair.shape.back() / values_per_sample(pair);
  return std::sqrt(median(std::move(energies)) / static_cast<double>(samples));
}

/// ½·Σ |u − d|²
double squares_misfit(const ShotPair& pair, const Settings& /*settings*/) {
  const double weight = sample_weight(pair);
  double sum = 0.0;
  for (std::size_t i = 0; i < pair.predicted.size(); ++i) {
    const double residual = pair.predicted[i] - pair.observed[i];
    sum += square(residual);
    pair.predicted[i] = weight * residual;
  }
  return 0.5 * weight * sum;
}

/// Σ |r|²/2 up to the threshold, and on along its tangent.
double huber_misfit(const ShotPair& pair, const Settings& settings) {
  const double threshold = settings.number("threshold") * typical_amplitude(pair);
  const double weight = sample_weight(pair);
  const std::size_t width = values_per_sample(pair);
  add_scaled(pair.predicted, -1.0, pair.observed);
  double sum = 0.0;
  for (std::size_t first = 0; first < pair.predicted.size(); first += width) {
    const std::span<double> residual = pair.predicted.subspan(first, width);
    const double size = width == 1 ? std::abs(residual[0]) : std::hypot(residual[0], residual[1]);
    const double clipped = std::min(size, threshold);
    sum += clipped * (size - 0.5 * clipped);
    for (double& part : residual) part = weight * (size > threshold ? threshold * (part / size) : part);
  }
  return weight * sum;
}

/// On a nodal plane a trace holds only the scheme's errors, and normalising it would let them rule the gradient. So it
/// has the weight E²/(E² + F²), where E is its energy, and F a small share of that of all components at its receiver
/// and the two beside it. The share stands for 0.3% in amplitude, which is fifty times those errors.
class NodalWeights {
 public:
  NodalWeights(const ShotPair& pair, const std::vector<double>& energies)
      : receivers_(pair.shape[pair.shape.size() - 2]), energies_(energies), floors_(floors_of(energies)) {}

  [[nodiscard]] double operator[](std::size_t trace) const {
    return energies_[trace] > 0.0 ? 1.0 / (1.0 + square(floors_[trace] / energies_[trace])) : 0.0;
  }

  /// The derivative of Σ factor·weight with respect to each energy.
  [[nodiscard]] std::vector<double> pull_back(const std::vector<double>& factors) const {
    std::vector<double> by_energy(factors.size());
    std::vector<double> by_floor(factors.size());
    for (std::size_t i = 0; i < factors.size(); ++i) {
      const double weight = (*this)[i];
      if (weight == 0.0 || weight == 1.0) continue;
      by_energy[i] = 2.0 * factors[i] * weight * (1.0 - weight) / energies_[i];
      by_floor[i] = -by_energy[i] * energies_[i] / floors_[i];
    }
    return plus_scaled(std::move(by_energy), 1.0, floors_of(by_floor));
  }

 private:
  /// The map is its own transpose.
  [[nodiscard]] std::vector<double> floors_of(const std::vector<double>& energies) const {
    constexpr double share = 1e-5;
    std::vector<double> at_receiver(receivers_ + 2);
    for (std::size_t i = 0; i < energies.size(); ++i) at_receiver[1 + i % receivers_] += energies[i];
    std::vector<double> floors(energies.size());
    for (std::size_t i = 0; i < floors.size(); ++i) {
      const double* around = &at_receiver[i % receivers_];
      floors[i] = share * (around[0] + around[1] + around[2]);
    }
    return floors;
  }

  std::size_t receivers_;
  const std::vector<double>& energies_;
  std::vector<double> floors_;
};

/// Σ (1 − ⟨u, d⟩ / (‖u‖·‖d‖)) over traces; at one frequency, 1 − cos of the difference in phase. A floor under ‖u‖
/// keeps a trace that no wave has reached from counting. Records are solved in single precision, and spectra in double.
double correlation_misfit(const ShotPair& pair, const Settings& /*settings*/) {
  const auto& [shot, shape, dt, frequency, predicted, observed] = pair;
  const std::size_t length = shape.back();
  const std::vector<double> own = trace_energies(predicted, length);
  const std::vector<double> theirs = trace_energies(observed, length);
  const NodalWeights own_weights(pair, own);
  const NodalWeights their_weights(pair, theirs);
  const double share = (frequency > 0.0 ? 1e-24 : 1e-10) / static_cast<double>(own.size());
  const double floor = share * dot_product(predicted, predicted);
  const double silent = share * dot_product(observed, observed);
  std::vector<double> by_observed(own.size());
  std::vector<double> by_predicted(own.size());
  std::vector<double> by_weight(own.size());
  double sum = 0.0;
  double by_floor = 0.0;
  for (std::size_t i = 0; i < own.size(); ++i) {
    if (theirs[i] <= silent) continue;
    sum += their_weights[i];
    if (floor == 0.0) continue;
    const double scale = their_weights[i] / (std::sqrt(own[i] + floor) * std::sqrt(theirs[i]));
    by_weight[i] = scale * dot_product(predicted.subspan(i * length, length), observed.subspan(i * length, length));
    const double correlation = own_weights[i] * by_weight[i];
    sum -= correlation;
    by_observed[i] = own_weights[i] * scale;
    by_predicted[i] = correlation / (own[i] + floor);
    by_floor += share * by_predicted[i];
  }
  add_scaled(by_predicted, -2.0, own_weights.pull_back(by_weight));
  for (std::size_t i = 0; i < own.size(); ++i) {
    for (std::size_t n = i * length; n < (i + 1) * length; ++n)
      predicted[n] = (by_predicted[i] + by_floor) * predicted[n] - by_observed[i] * observed[n];
  }
  return sum;
}

/// ½·dt·Σ (e(u) − e(d))², with e(u)² = u² + (Hu)² + floor². The Hilbert transform H has the transpose −H.
double envelope_misfit(const ShotPair& pair, const Settings& /*settings*/) {
  const std::size_t samples = pair.shape.back();
  const double floor = std::max(square(0.01 * typical_amplitude(pair)), 1e-300);
  TraceTransform transform(static_cast<int>(samples));
  std::vector<std::complex<double>> quarter_turn(transform.length() / 2 + 1, {0.0, -1.0});
  quarter_turn.front() = quarter_turn.back() = 0.0;
  const auto hilbert = [&](std::span<const double> trace) {
    Samples result(trace.begin(), trace.end());
    transform.filter(result, quarter_turn);
    return result;
  };

  double sum = 0.0;
  for (std::size_t first = 0; first < pair.predicted.size(); first += samples) {
    const std::span<double> u = pair.predicted.subspan(first, samples);
    const std::span<const double> d = pair.observed.subspan(first, samples);
    Samples turned = hilbert(u);
    const Samples turned_data = hilbert(d);
    for (std::size_t n = 0; n < samples; ++n) {
      const double envelope = std::sqrt(square(u[n]) + square(turned[n]) + floor);
      const double residual = envelope - std::sqrt(square(d[n]) + square(turned_data[n]) + floor);
      sum += square(residual);
      u[n] = pair.dt * residual * (u[n] / envelope);
      turned[n] = pair.dt * residual * (turned[n] / envelope);
    }
    add_scaled(u, -1.0, hilbert(turned));
  }
  return 0.5 * pair.dt * sum;
}

const Key huber_threshold = {
    "threshold", type::positive(), 0.5,
    "Where it turns from square to linear, as a share of the RMS of a shot's median observed trace."};

const bool misfits_are_registered =
    misfit_registry().add({.name = "least-squares", .measure = squares_misfit, .is_least_squares = true}) &&
    misfit_registry().add({.name = "correlation", .measure = correlation_misfit, .normalizes_traces = true}) &&
    misfit_registry().add(
        {.name = "envelope", .measure = envelope_misfit, .needs_time = true, .resists_cycle_skips = true}) &&
    misfit_registry().add({.name = "huber", .measure = huber_misfit, .keys = {huber_threshold}});

}  // namespace

Registry<Misfit>& misfit_registry() {
  static Registry<Misfit> registry("misfit");
  return registry;
}

Misfit least_squares() {
  return misfit_registry().make("least-squares");
}

Misfit custom_misfit(MisfitFunction function) {
  const auto measure = [function = std::move(function)](const ShotPair& pair, const Settings& /*settings*/) {
    return function(pair);
  };
  return {.name = custom_misfit_name, .measure = measure, .resists_cycle_skips = true};
}

}  // namespace anisofwi
