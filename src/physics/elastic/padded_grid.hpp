#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "core/grid.hpp"
#include "kernels/elastic.hpp"
#include "kernels/elastic_imaging.hpp"
#include "survey/interpolation.hpp"

namespace anisofwi::elastic {

// A super-grid layer (Appelö and Colonius, 2009). Coordinates are stretched ever more, so that an outgoing wave
// shortens on the grid until a fourth-difference filter removes it. A real stretch and a symmetric filter can only take
// energy out, so the layer is stable in every medium, where a perfectly matched one is not.

inline constexpr int absorbing_nodes = 28;

/// The layers at both ends of one axis. Arrays are indexed by kernels::to_node or to_half, then by position.
struct AbsorbingAxis {
  using Filter = std::array<double, kernels::elastic::filter_taps>;

  /// `before` and `after` are the layers' thicknesses in nodes, around `count` nodes of the user's.
  AbsorbingAxis(int before, int count, int after);

  /// Entry `index` of the table that the kernels read.
  [[nodiscard]] double table_entry(int position, int index) const;

  std::array<std::vector<double>, 2> stretch;  ///< What derivatives are multiplied by: 1 inside, toward 0 outside.
  std::array<std::vector<Filter>, 2> filter;
};

enum class Top : std::uint8_t {
  absorbing,
  /// A free surface on water, by mirror images, which are exact there.
  fluid_surface,
  /// A free surface on rock, by one-sided differences fitted to the Rayleigh wave.
  solid_surface
};

/// The z derivatives, quadrature and interpolation at the top of the grid. A free surface lies on node 0. Its stress
/// derivatives are minus the transposes of its displacement derivatives, so zero traction is the natural boundary
/// condition and energy is conserved.
class TopBoundary {
 public:
  TopBoundary(Top kind, int radius);

  [[nodiscard]] bool is_free() const { return kind_ != Top::absorbing; }
  /// The weight of `field[column + offset]` in the z derivative of a wave field, per node spacing.
  [[nodiscard]] double derivative_weight(int field, int column, int offset) const;
  /// The share of a cell that a node or half node stands for.
  [[nodiscard]] double quadrature_weight(int target, int column) const;
  /// For ux, uz or the normal stresses (sxx), at a fractional node number.
  [[nodiscard]] Interpolation interpolation(int field, double node) const;

 private:
  static constexpr int columns = 16;
  using Matrix = std::array<std::array<double, columns>, columns>;

  void mirror();
  void apply_fitted_closure();
  [[nodiscard]] double interior_weight(int target, int offset) const;
  [[nodiscard]] double displacement_weight(int target, int column, int other) const;

  Top kind_;
  int radius_;
  std::array<Matrix, 2> derivative_{};  ///< Of displacement, by target.
  std::array<std::array<double, columns>, 2> quadrature_{};
};

/// Where the z derivative of a wave field lands.
constexpr int z_target_of(int field) {
  return field == kernels::elastic::ux || field == kernels::elastic::szz ? kernels::to_half : kernels::to_node;
}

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
