#pragma once

#include <algorithm>
#include <vector>

#include "core/grid.hpp"
#include "kernels/elastic_imaging.hpp"
#include "physics/elastic/absorbing_layer.hpp"
#include "physics/elastic/top_boundary.hpp"

namespace anisofwi::elastic {

/// The user's grid with its boundaries around it. Rows run along x and columns along z. The right and bottom layers
/// take the few extra nodes that fill the last rows and the last strip.
struct PaddedGrid {
  PaddedGrid(const Grid& user_grid, Top top_kind, int stencil_radius);

  [[nodiscard]] int rows() const { return layout.rows; }
  [[nodiscard]] int columns() const { return layout.strips * kernels::strip_width; }

  /// The user's node whose values a padded node repeats.
  [[nodiscard]] std::size_t user_node(int row, int column) const {
    return grid.index(std::clamp(row - left, 0, grid.x.count - 1), std::clamp(column - top, 0, grid.z.count - 1));
  }
  /// Where a value lies in one shot's array of strips.
  [[nodiscard]] std::size_t offset(int row, int column, int field, int fields) const {
    return layout.offset({0, column / kernels::strip_width, row, column % kernels::strip_width}, fields) +
           kernels::field_offset(field);
  }
  /// The floats in an array of strips.
  [[nodiscard]] std::size_t floats(int fields, int shots = 1) const {
    return product(layout.chunks(shots), fields, kernels::strip_width);
  }
  /// The part of that array from one shot's start to the next's.
  [[nodiscard]] std::size_t floats_per_shot(int fields) const {
    return product(layout.chunks_per_shot(), fields, kernels::strip_width);
  }

  /// The cells that a row or column stands for, in the norm in which the scheme is symmetric.
  [[nodiscard]] double x_weight(int target, int row) const { return 1.0 / x.stretch[target][row]; }
  [[nodiscard]] double z_weight(int target, int column) const {
    return boundary.quadrature_weight(target, column) / z.stretch[target][column];
  }

  /// The tables of kernels::elastic::Medium.
  [[nodiscard]] std::vector<float> x_layer_table() const;
  [[nodiscard]] std::vector<float> z_layer_table() const;
  [[nodiscard]] std::vector<float> surface_table() const;
  /// A Medium with everything but its pointers.
  [[nodiscard]] kernels::elastic::Medium medium() const;

  Grid grid;
  int radius;
  TopBoundary boundary;
  int left;
  int top;
  kernels::StripLayout layout;
  AbsorbingAxis x;
  AbsorbingAxis z;
};

}  // namespace anisofwi::elastic
