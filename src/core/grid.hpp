#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "core/numbers.hpp"

namespace anisofwi {

/// Evenly spaced nodes along one direction, in metres.
struct Axis {
  int count = 1;
  double step = 1.0;
  double origin = 0.0;

  [[nodiscard]] double at(int node) const { return origin + node * step; }
  [[nodiscard]] double end() const { return at(count - 1); }
  /// The fractional node number of a coordinate.
  [[nodiscard]] double node_of(double coordinate) const { return (coordinate - origin) / step; }
  /// True between the first and last node. Rounding in the user's coordinates is forgiven.
  [[nodiscard]] bool contains(double coordinate) const;
};

struct Point {
  double x = 0.0;
  double y = 0.0;
  double z = 0.0;
};

double distance_between(const Point& a, const Point& b);

/// The user's grid, without absorbing layers. A 2D grid has one node in y.
struct Grid {
  Axis x;
  Axis y;
  Axis z;

  [[nodiscard]] bool is_3d() const { return y.count > 1; }
  [[nodiscard]] std::size_t size() const { return product(x.count, y.count, z.count); }
  [[nodiscard]] std::size_t index(int ix, int iy, int iz) const { return (product(ix, y.count) + iy) * z.count + iz; }
  [[nodiscard]] std::size_t index(int ix, int iz) const { return index(ix, 0, iz); }
  /// (nx, nz) or (nx, ny, nz)
  [[nodiscard]] std::vector<std::size_t> shape() const {
    return is_3d() ? std::vector{product(x.count), product(y.count), product(z.count)}
                   : std::vector{product(x.count), product(z.count)};
  }
  [[nodiscard]] Point position(std::size_t index) const;
  [[nodiscard]] bool contains(const Point& point) const;
  /// The index of the node that is nearest to a point.
  [[nodiscard]] std::size_t nearest_node(const Point& point) const;

  /// "369 x 120"
  [[nodiscard]] std::string describe_shape() const;
  /// "x 0 to 9200 m, z 0 to 2975 m"
  [[nodiscard]] std::string describe_extent() const;
  /// "x = 100 m, z = 25 m"
  [[nodiscard]] std::string describe(const Point& point) const;
};

/// One value per node of a grid, z fastest. Double, so that a change of parameterization loses nothing that a float32
/// file would show.
using Field = std::vector<double>;

}  // namespace anisofwi
