#include "inversion/spaces/vertical_time.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

namespace anisofwi {
namespace {

/// Where a node lies on the reference axis: `fraction` beyond the node `cell`, where dz/dζ is `rate`.
struct Crossing {
  int cell;
  double fraction;
  double rate;
};

/// dz/dζ is linear within a cell, and constant below the last node. So this is the depth that a cell adds up to a
/// fraction of it, as a linear function of the rates at its two ends.
std::array<double, 2> cell_weights(const Crossing& at, int length) {
  const double second = at.cell + 1 < length ? 0.5 * square(at.fraction) : 0.0;
  return {at.fraction - second, second};
}

std::vector<Crossing> find_crossings(const Field& rates, int length, int depths, const std::vector<int>& anchors) {
  std::vector<Crossing> crossings;
  crossings.reserve(anchors.size() * depths);
  for (std::size_t column = 0; column < anchors.size(); ++column) {
    const double* rate = &rates[column * length];
    int cell = anchors[column];
    double top = cell;
    for (int iz = 0; iz < depths; ++iz) {
      for (; cell + 1 < length && top + 0.5 * (rate[cell] + rate[cell + 1]) <= iz; ++cell)
        top += 0.5 * (rate[cell] + rate[cell + 1]);
      const double growth = cell + 1 < length ? rate[cell + 1] - rate[cell] : 0.0;
      const double there = std::sqrt(square(rate[cell]) + 2.0 * growth * std::max(iz - top, 0.0));
      crossings.push_back(iz <= anchors[column] ? Crossing{iz, 0.0, HUGE_VAL}
                                                : Crossing{cell, 2.0 * (iz - top) / (rate[cell] + there), there});
    }
  }
  return crossings;
}

constexpr int sinc_taps = 8;

struct SincWeights {
  int first;
  std::array<double, sinc_taps> values;
};

/// A sinc under a Hann window, scaled so that a constant stays one. Unlike that for sources and receivers, its weights
/// have a continuous slope, which they get in `slopes`.
SincWeights smooth_sinc(double position, SincWeights& slopes) {
  const double below = std::floor(position);
  const double fraction = position - below;
  const Dual sine{std::sin(pi * fraction) / pi, std::cos(pi * fraction)};
  constexpr double turn = 2.0 * pi / sinc_taps;
  constexpr double half_root = std::numbers::sqrt2 / 2.0;  // The cosine and the sine of one turn.
  constexpr int behind = sinc_taps / 2 - 1;
  double cosine = std::cos(turn * (fraction + behind));
  double window_sine = std::sin(turn * (fraction + behind));
  std::array<Dual, sinc_taps> weights;
  Dual total;
  for (int k = 0; k < sinc_taps; ++k) {
    const Dual distance{fraction + behind - k, 1.0};
    const Dual sinc = std::abs(distance.value) < 1e-4 ? 1.0 - square(pi * distance) / 6.0
                                                      : ((behind - k) % 2 == 0 ? 1.0 : -1.0) * sine / distance;
    weights[k] = sinc * Dual{1.0 + cosine, -turn * window_sine};
    total = total + weights[k];
    window_sine = half_root * (window_sine - std::exchange(cosine, half_root * (cosine + window_sine)));
  }
  SincWeights result{static_cast<int>(below) - behind, {}};
  slopes.first = result.first;
  for (int k = 0; k < sinc_taps; ++k) {
    const Dual weight = weights[k] / total;
    result.values[k] = weight.value;
    slopes.values[k] = weight.slope;
  }
  return result;
}

}  // namespace

// At a fixed z, 0 = rate·δζ + ∫ δrate dζ.
Tape::Id reference_positions(Tape& tape, Tape::Id stretch, int length, int depths, const std::vector<int>& anchors) {
  const Tape::Id rates = tape.pointwise(stretch, [](std::size_t /*node*/, Dual value) { return exp(value); });
  const auto crossings =
      std::make_shared<const std::vector<Crossing>>(find_crossings(tape[rates], length, depths, anchors));
  Field positions(crossings->size());
  std::ranges::transform(*crossings, positions.begin(), [](const Crossing& at) { return at.cell + at.fraction; });

  const auto apply = [=](const Field& changes) {
    Field result(crossings->size());
    for (std::size_t column = 0; column < anchors.size(); ++column) {
      const double* change = &changes[column * length];
      int cell = anchors[column];
      double integral = 0.0;
      for (std::size_t node = column * depths + cell + 1; node < (column + 1) * depths; ++node) {
        const Crossing& at = (*crossings)[node];
        for (; cell < at.cell; ++cell) integral += 0.5 * (change[cell] + change[cell + 1]);
        const auto [upper, lower] = cell_weights(at, length);
        result[node] = -(integral + upper * change[cell] + lower * change[std::min(cell + 1, length - 1)]) / at.rate;
      }
    }
    return result;
  };
  const auto transposed = [=](const Field& derivatives) {
    Field result(anchors.size() * length);
    for (std::size_t column = 0; column < anchors.size(); ++column) {
      double* sums = &result[column * length];
      double from_below = 0.0;
      std::size_t node = (column + 1) * depths;
      for (int cell = length - 1; cell >= anchors[column]; --cell) {
        const int next = std::min(cell + 1, length - 1);
        sums[cell] += 0.5 * from_below;
        sums[next] += 0.5 * from_below;
        for (; node > column * depths + anchors[column] + 1 && (*crossings)[node - 1].cell == cell; --node) {
          const double derivative = -derivatives[node - 1] / (*crossings)[node - 1].rate;
          const auto [upper, lower] = cell_weights((*crossings)[node - 1], length);
          sums[cell] += upper * derivative;
          sums[next] += lower * derivative;
          from_below += derivative;
        }
      }
    }
    return result;
  };
  return tape.add(std::move(positions), {{rates, {apply, transposed}}});
}

Tape::Id resampled(Tape& tape, Tape::Id field, int length, Tape::Id positions) {
  const std::size_t inputs = tape[field].size();
  const std::size_t outputs = tape[positions].size();
  const std::size_t depths = outputs / (inputs / length);
  const auto for_each_tap = [=](std::size_t node, const SincWeights& weights, const auto& visit) {
    const std::size_t column = node / depths * length;
    for (int k = 0; k < sinc_taps; ++k) visit(column + std::clamp(weights.first + k, 0, length - 1), weights.values[k]);
  };

  const auto weights = std::make_shared<std::vector<SincWeights>>(outputs);
  Field slope(outputs);
  for (std::size_t node = 0; node < outputs; ++node) {
    SincWeights slopes{};
    (*weights)[node] = smooth_sinc(std::min(tape[positions][node], 1.0 * length + sinc_taps), slopes);
    for_each_tap(node, slopes,
                 [&, &values = tape[field]](std::size_t from, double weight) { slope[node] += weight * values[from]; });
  }
  const auto apply = [=](const Field& values) {
    Field result(outputs);
    for (std::size_t node = 0; node < outputs; ++node)
      for_each_tap(node, (*weights)[node],
                   [&](std::size_t from, double weight) { result[node] += weight * values[from]; });
    return result;
  };
  const auto transposed = [=](const Field& values) {
    Field result(inputs);
    for (std::size_t node = 0; node < outputs; ++node)
      for_each_tap(node, (*weights)[node], [&](std::size_t to, double weight) { result[to] += weight * values[node]; });
    return result;
  };
  return tape.add(apply(tape[field]), {{field, {apply, transposed}}, {positions, diagonal_map(std::move(slope))}});
}

}  // namespace anisofwi
