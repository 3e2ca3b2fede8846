#include "core/grid.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace anisofwi {

bool Axis::contains(double coordinate) const {
  constexpr double forgiven = 1e-3;  // of a cell
  const double node = node_of(coordinate);
  return node >= -forgiven && node <= count - 1 + forgiven;
}

Point Grid::position(std::size_t index) const {
  const std::size_t column = index / z.count;
  return {x.at(static_cast<int>(column / y.count)), y.at(static_cast<int>(column % y.count)),
          z.at(static_cast<int>(index % z.count))};
}

bool Grid::contains(const Point& point) const {
  return x.contains(point.x) && z.contains(point.z) && (!is_3d() || y.contains(point.y));
}

std::size_t Grid::nearest_node(const Point& point) const {
  const auto node = [](const Axis& axis, double at) {
    return static_cast<int>(std::clamp(std::round(axis.node_of(at)), 0.0, axis.count - 1.0));
  };
  return index(node(x, point.x), node(y, point.y), node(z, point.z));
}

std::string Grid::describe_shape() const {
  return is_3d() ? fmt::format("{} x {} x {}", x.count, y.count, z.count) : fmt::format("{} x {}", x.count, z.count);
}

std::string Grid::describe_extent() const {
  const auto span = [](char name, const Axis& axis) {
    return fmt::format("{} {:.10g} to {:.10g} m", name, axis.origin, axis.end());
  };
  return span('x', x) + ", " + (is_3d() ? span('y', y) + ", " : "") + span('z', z);
}

std::string Grid::describe(const Point& point) const {
  return is_3d() ? fmt::format("x = {:.10g} m, y = {:.10g} m, z = {:.10g} m", point.x, point.y, point.z)
                 : fmt::format("x = {:.10g} m, z = {:.10g} m", point.x, point.z);
}

double distance_between(const Point& a, const Point& b) {
  return std::hypot(a.x - b.x, a.y - b.y, a.z - b.z);
}

}  // namespace anisofwi
