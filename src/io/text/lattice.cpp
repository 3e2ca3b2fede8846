#include "io/text/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "io/formats/coordinates.hpp"

namespace anisofwi {
namespace {

/// Of a step: coordinates that were written with few digits are off by so much.
constexpr double forgiven_rounding = 0.02;

/// The first coordinate of each node, ascending. One node may be written as 0.3 and as 0.30000000000000004.
std::vector<double> distinct_nodes(std::vector<double> coordinates) {
  std::ranges::sort(coordinates);
  double widest = 0.0;
  for (std::size_t i = 1; i < coordinates.size(); ++i) widest = std::max(widest, coordinates[i] - coordinates[i - 1]);
  std::vector<double> nodes = {coordinates.front()};
  for (const double coordinate : coordinates) {
    if (coordinate - nodes.back() > 1e-3 * widest) nodes.push_back(coordinate);
  }
  return nodes;
}

std::size_t node_at(const std::vector<double>& nodes, double coordinate) {
  return static_cast<std::size_t>(std::ranges::upper_bound(nodes, coordinate) - nodes.begin()) - 1;
}

double mean_step(std::span<const double> coordinates) {
  return (coordinates.back() - coordinates.front()) / static_cast<double>(coordinates.size() - 1);
}

}  // namespace

std::optional<double> even_step(std::span<const double> coordinates) {
  if (coordinates.size() < 2 || mean_step(coordinates) == 0.0) return std::nullopt;
  const double step = mean_step(coordinates);
  for (std::size_t i = 0; i < coordinates.size(); ++i) {
    const double off = coordinates[i] - coordinates.front() - step * static_cast<double>(i);
    if (!(std::abs(off) <= forgiven_rounding * std::abs(step))) return std::nullopt;
  }
  return step;
}

bool look_like_nodes(std::span<const ListedAxis> axes) {
  const std::size_t rows = axes.front().coordinates.size();
  std::vector<std::size_t> places(rows);
  double count = 1.0;
  int varying = 0;
  for (const ListedAxis& axis : axes) {
    const std::vector<double> nodes = distinct_nodes(axis.coordinates);
    if (nodes.size() == 1 && &axis == &axes.back()) return false;
    for (std::size_t row = 0; row < rows; ++row)
      places[row] = places[row] * nodes.size() + node_at(nodes, axis.coordinates[row]);
    count *= static_cast<double>(nodes.size());
    varying += nodes.size() > 1 ? 1 : 0;
  }
  // A model that follows the ground lacks some nodes, and is then refused for that.
  const auto filled = static_cast<double>(std::set(places.begin(), places.end()).size());
  return varying >= 2 && rows >= 4 && filled > 0.5 * count && filled >= 0.9 * static_cast<double>(rows);
}

Array gridded(const std::string& file, std::span<const ListedAxis> axes, std::span<const double> values) {
  Array array;
  std::vector<std::size_t> places(values.size());
  std::vector<std::vector<double>> positions;
  double count = 1.0;
  for (const ListedAxis& axis : axes) {
    if (!std::ranges::all_of(axis.coordinates, [](double coordinate) { return std::isfinite(coordinate); }))
      refuse("{}: {} is too large for a coordinate; check its unit", file, axis.name);
    const std::vector<double> nodes = distinct_nodes(axis.coordinates);
    if (nodes.size() == 1) continue;
    for (std::size_t row = 0; row < places.size(); ++row)
      places[row] = places[row] * nodes.size() + node_at(nodes, axis.coordinates[row]);
    array.axes.push_back({nodes.size()});
    positions.push_back(nodes);
    array.order += axis.letter;
    count *= static_cast<double>(nodes.size());
  }
  if (array.axes.size() >= 2 && count == static_cast<double>(values.size())) {
    array.values.assign(values.size(), NAN);
    for (std::size_t row = 0; row < places.size(); ++row) array.values[places[row]] = values[row];
  }
  if (array.values.empty() || std::ranges::any_of(array.values, [](double value) { return std::isnan(value); })) {
    refuse("{}: its {} rows do not fill a grid of shape {}; give each node one row", file, values.size(),
           array.describe_shape());
  }
  for (std::size_t axis = 0; axis < positions.size(); ++axis)
    at_place(file, [&] { place_on_axis(array, axis, positions[axis]); });
  array.has_coordinates = true;
  return array;
}

}  // namespace anisofwi
