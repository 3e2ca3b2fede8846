#pragma once

#include <span>
#include <vector>

#include "core/grid.hpp"

namespace anisofwi {

/// Lower bounds on travel times through a 2D model, on cells of a few nodes. Before the bound from the source a node is
/// at rest, and after the bound to the receivers it no longer matters, so propagators skip it.
class EarliestArrivals {
 public:
  static constexpr int cell_nodes = 4;

  /// `fastest` is the highest speed at each node, in any direction.
  EarliestArrivals(const Grid& grid, const Field& fastest);

  /// For each cell, a time in seconds before which nothing from any of the points arrives.
  [[nodiscard]] std::vector<float> from(std::span<const Point> points) const;
  /// The cell of a node. Beyond the grid it is the nearest cell.
  [[nodiscard]] std::size_t cell_of(int ix, int iz) const;

 private:
  Grid grid_;
  int cells_x_;
  int cells_z_;
  std::vector<float> slowness_;
};

}  // namespace anisofwi
