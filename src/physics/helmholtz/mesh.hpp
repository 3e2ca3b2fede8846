#pragma once

#include <algorithm>
#include <vector>

#include "device/linear_algebra.hpp"
#include "earth/model.hpp"
#include "kernels/helmholtz.hpp"
#include "physics/spread.hpp"
#include "survey/interpolation.hpp"
#include "survey/processing/processing.hpp"

namespace anisofwi::helmholtz {

inline constexpr int absorbing_nodes = 12;

/// One direction of the mesh.
struct MeshAxis {
  Axis user;
  int first;  ///< The mesh's number of the user's first node: −1 under a free surface, where it is no unknown.
  int count;
  double speed_before;  ///< What each absorbing layer is tuned for, in m/s.
  double speed_after;
  double weight;  ///< The area of a cell over this direction's spacing squared.

  /// β of the compact derivative.
  [[nodiscard]] double beta() const;
  /// The second difference, stretched in the absorbing layers, and its adjoint.
  [[nodiscard]] std::vector<kernels::helmholtz::Line> lines(double frequency) const;
  [[nodiscard]] static std::vector<kernels::helmholtz::Line> adjoint(
      const std::vector<kernels::helmholtz::Line>& lines);
  /// Over the mesh's nodes. There may be no weights, on a free surface.
  [[nodiscard]] Interpolation taps(double coordinate) const;
  /// The user's node whose medium a node of the mesh has.
  [[nodiscard]] int nearest(int node) const { return std::clamp(node - first, 0, user.count - 1); }
};

/// The user's grid within its perfectly matched layers. They are tuned once, for one model, so that the misfit is a
/// smooth function of the models that follow.
struct Mesh {
  Mesh(const Model& model, bool free_surface);

  [[nodiscard]] int size() const { return x.count * z.count; }
  [[nodiscard]] std::size_t user_node(int node) const {
    return grid.index(x.nearest(node / z.count), z.nearest(node % z.count));
  }
  /// What multiplies squared slowness in the equations.
  [[nodiscard]] double mass_factor(double frequency) const {
    return square(2.0 * pi * frequency) * grid.x.step * grid.z.step;
  }

  Grid grid;
  MeshAxis x;
  MeshAxis z;
};

/// The rows of P carry the traces' weights, which makes them part of every method's misfit.
Spread spread_on(const Mesh& mesh, const Survey& survey, const Processing& processing);

}  // namespace anisofwi::helmholtz
