#include "io/formats/coordinates.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "io/formats/traces.hpp"

namespace anisofwi {
namespace {

/// The share of a step by which a node may be off. It forgives map coordinates in float32 or in whole metres.
constexpr double evenness = 0.05;

/// A new node lies at `share` of the way between two stored ones.
struct NodeBlend {
  std::size_t first;
  std::size_t second;
  double share;
};

void blend_nodes(Array& array, std::size_t axis, const std::vector<NodeBlend>& blends) {
  std::size_t inner = 1;
  for (std::size_t faster = axis + 1; faster < array.axes.size(); ++faster) inner *= array.axes[faster].count;
  const std::size_t slab = inner * std::exchange(array.axes[axis].count, blends.size());
  std::vector<double> values;
  values.reserve(array.values.size() / slab * inner * blends.size());
  for (std::size_t start = 0; start < array.values.size(); start += slab) {
    for (const auto& [first, second, share] : blends) {
      for (std::size_t i = start; i < start + inner; ++i)
        values.push_back(between(array.values[i + first * inner], array.values[i + second * inner], share));
    }
  }
  array.values = std::move(values);
}

/// Without the noise that a change of unit leaves in the last digits.
double tidied(double value) {
  return to_digits(value, 12) + 0.0;
}

}  // namespace

void place_on_axis(Array& array, std::size_t axis, const std::vector<double>& positions) {
  if (!std::ranges::all_of(positions, [](double position) { return std::abs(position) < 1e15; }))
    refuse("a coordinate is missing or not finite; mend it");
  if (positions.size() < 2) return;
  std::vector<std::size_t> order(positions.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::sort(order, {}, [&](std::size_t i) { return positions[i]; });
  const auto at = [&](std::size_t node) { return positions[order[node]] - positions[order.front()]; };
  const double length = at(order.size() - 1);
  auto steps = static_cast<double>(order.size() - 1);
  double gap = length;
  bool even = true;
  std::vector<NodeBlend> blends = {{order.front(), order.front(), 0.0}};
  for (std::size_t node = 1; node < order.size(); ++node) {
    gap = std::min(gap, at(node) - at(node - 1));
    if (gap < 1e-12) refuse("two nodes are at {:g} m; give each its own coordinate", positions[order[node]]);
    even = even && std::abs(at(node) / length * steps - static_cast<double>(node)) <= evenness;
    blends.push_back({order[node], order[node], 0.0});
  }
  if (!even) {
    const double growth = std::ceil(length / gap - 1e-3) / steps;
    const double values = growth * static_cast<double>(array.values.size());
    // A small file must not grow without bound, axis after axis.
    if (growth > 100.0 || (growth > 10.0 && values > 1e7))
      refuse("its nodes are from {:g} m apart, over {:g} m; resample it evenly", gap, length);
    check_array_size("resampled evenly", values);
    steps = std::round(growth * steps);
    blends.resize(static_cast<std::size_t>(steps) + 1);
    for (std::size_t node = 0, below = 0; node < blends.size(); ++node) {
      const double position = length * static_cast<double>(node) / steps;
      while (below + 2 < order.size() && at(below + 1) <= position) ++below;
      blends[node] = {order[below], order[below + 1], (position - at(below)) / (at(below + 1) - at(below))};
    }
    array.format += ", resampled evenly";
  }
  if (!even || !std::ranges::is_sorted(order)) blend_nodes(array, axis, blends);
  array.axes[axis].step = tidied(length / steps);
  array.axes[axis].origin = tidied(positions[order.front()]);
}

bool are_elevations(const std::vector<double>& vertical) {
  return std::ranges::all_of(vertical, [](double z) { return z <= 0.0; });
}

bool suggests_other_unit(double step, double metres) {
  const auto has_ratio = [&](double ratio) { return std::abs(metres / step / ratio - 1.0) < 1e-3; };
  return !has_ratio(1.0) && (step == 1.0 || has_ratio(1000.0) || has_ratio(metres_per_foot));
}

double between(double a, double b, double share) {
  const double low = std::min(a, b);
  const double high = std::max(a, b);
  // Anisotropy is small, and passes through zero.
  const bool is_small = low > -0.5 && high < 1.0;
  const bool is_smooth = !std::isnan(a + b) && (is_small || (high < 5.0 * low));
  return is_smooth && a != b ? a + share * (b - a) : (share < 0.5 ? a : b);
}

}  // namespace anisofwi
