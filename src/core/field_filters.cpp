#include "core/field_filters.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/blend.hpp"

namespace anisofwi {
namespace {

/// Which node stands in for a position beyond the `count` nodes of an axis.
using EdgeRule = int (*)(int node, int count);

int repeat_edge(int node, int count) {
  return std::clamp(node, 0, count - 1);
}

int mirror_at_edge(int node, int count) {
  const int in_period = (node % (2 * count) + 2 * count) % (2 * count);
  return std::min(in_period, 2 * count - 1 - in_period);
}

std::vector<Blend> gaussian_blends(const Axis& axis, double sigma, EdgeRule inside) {
  const double width = sigma / axis.step;
  const int radius = static_cast<int>(std::min(std::round(4.0 * width), 4.0 * axis.count));
  std::vector<double> bell(2 * radius + 1);
  double total = 0.0;
  for (int k = -radius; k <= radius; ++k) total += bell[k + radius] = std::exp(-0.5 * square(k / width));

  std::vector<Blend> blends(axis.count);
  for (int node = 0; node < axis.count; ++node) {
    const int first = std::max(node - radius, 0);
    const int last = std::min(node + radius, axis.count - 1);
    blends[node] = {first, std::vector<double>(last - first + 1)};
    for (int k = -radius; k <= radius; ++k) {
      blends[node].weights[inside(node + k, axis.count) - first] += bell[k + radius] / total;
    }
  }
  return blends;
}

std::vector<Blend> linear_blends(const Axis& from, const Axis& to) {
  std::vector<Blend> blends;
  for (int node = 0; node < to.count; ++node) {
    const double position = std::clamp(from.node_of(to.at(node)), 0.0, from.count - 1.0);
    const double nearest = std::round(position);
    if (std::abs(position - nearest) < 1e-4) {  // The same node, but for rounding in a file's spacing.
      blends.push_back({static_cast<int>(nearest), {1.0}});
    } else {
      const double below = std::floor(position);
      blends.push_back({static_cast<int>(below), {1.0 - (position - below), position - below}});
    }
  }
  return blends;
}

Field nonzero_mask(const Field& field) {
  Field mask(field.size());
  std::ranges::transform(field, mask.begin(), [](double value) { return value == 0.0 ? 0.0 : 1.0; });
  return mask;
}

Field gaussian(const Grid& grid, Field field, double across, double down, EdgeRule edges) {
  const auto along = [&](const Axis& axis, std::size_t inner) {
    const double sigma = &axis == &grid.z ? down : across;
    if (sigma > 0.0) field = blend_along_axis(field, axis.count, inner, gaussian_blends(axis, sigma, edges));
  };
  along(grid.z, 1);
  if (grid.is_3d()) along(grid.y, grid.z.count);
  along(grid.x, product(grid.y.count, grid.z.count));
  return field;
}

}  // namespace

Field smooth(const Grid& grid, Field field, double sigma) {
  return gaussian(grid, std::move(field), sigma, sigma, repeat_edge);
}

Field smooth_symmetrically(const Grid& grid, Field field, double across, double down) {
  return gaussian(grid, std::move(field), across, down, mirror_at_edge);
}

Field smooth_within(const Grid& grid, Field field, double sigma, const Field& mask) {
  if (sigma <= 0.0) return field;
  Field weight = nonzero_mask(mask);
  Field sum(field.size());
  for (std::size_t i = 0; i < field.size(); ++i) sum[i] = weight[i] * field[i];
  sum = smooth(grid, std::move(sum), sigma);
  weight = smooth(grid, std::move(weight), sigma);
  for (std::size_t i = 0; i < field.size(); ++i) {
    if (mask[i] != 0.0) field[i] = sum[i] / weight[i];
  }
  return field;
}

Field distance_to(const Grid& grid, std::span<const Point> points) {
  Field distance(grid.size(), HUGE_VAL);
  const auto nearest = [](const Axis& axis, double coordinate) {
    return static_cast<int>(std::clamp(std::round(axis.node_of(coordinate)), 0.0, axis.count - 1.0));
  };
  for (const Point& at : points)
    distance[grid.index(nearest(grid.x, at.x), nearest(grid.y, at.y), nearest(grid.z, at.z))] = 0.0;

  std::size_t stride = 1;
  for (const Axis* axis : {&grid.z, &grid.y, &grid.x}) {  // One sweep each way along each axis.
    const std::size_t slab = stride * axis->count;
    for (std::size_t first = 0; first < distance.size(); first += slab) {
      double* values = &distance[first];
      for (std::size_t i = stride; i < slab; ++i) values[i] = std::min(values[i], values[i - stride] + axis->step);
      for (std::size_t i = slab - stride; i-- > 0;) values[i] = std::min(values[i], values[i + stride] + axis->step);
    }
    stride = slab;
  }
  return distance;
}

Field regrid(const Grid& from, const Field& field, const Grid& to) {
  Field result = blend_along_axis(field, from.z.count, 1, linear_blends(from.z, to.z));
  if (from.is_3d() || to.is_3d()) {
    result = blend_along_axis(result, from.y.count, to.z.count, linear_blends(from.y, to.y));
  }
  return blend_along_axis(result, from.x.count, product(to.y.count, to.z.count), linear_blends(from.x, to.x));
}

Field regrid_within(const Grid& from, const Field& field, const Grid& to, const Field& mask) {
  Field inside = nonzero_mask(mask);
  const Field share = regrid(from, inside, to);
  Field outside(field.size());
  for (std::size_t i = 0; i < field.size(); ++i) {
    outside[i] = (1.0 - inside[i]) * field[i];
    inside[i] *= field[i];
  }
  Field result = regrid(from, inside, to);
  outside = regrid(from, outside, to);
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] = share[i] < 0.5 ? outside[i] / (1.0 - share[i]) : result[i] / share[i];
  return result;
}

}  // namespace anisofwi
