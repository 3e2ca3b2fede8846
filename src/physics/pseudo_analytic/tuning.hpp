#pragma once

#include <array>
#include <optional>
#include <vector>

#include "earth/model.hpp"
#include "survey/wavelet.hpp"

namespace anisofwi::pseudo_analytic {

/// x, y and z.
template <class T>
using PerAxis = std::array<T, 3>;

/// The kernels count axes in the order z, x, y.
inline constexpr PerAxis<int> kernel_axes = {2, 0, 1};

inline PerAxis<Axis> axes_of(const Grid& grid) {
  return {grid.x, grid.y, grid.z};
}

inline PerAxis<double> coordinates_of(const Point& point) {
  return {point.x, point.y, point.z};
}

/// The unit of length in the kernels.
double finest_spacing(const Grid& grid);

/// The lowest and highest squared phase speed over all directions, relative to vp².
struct SpeedRange {
  double lowest;
  double highest;
};
SpeedRange squared_speed_range(const Thomsen<double>& node);

/// What the scheme takes from a job's start model. Each number comes from a coarse ladder, so that neighbouring models
/// almost always get the very same.
struct Tuning {
  /// `grid` is that of the scheme, of which the model may be a sample.
  Tuning(const Model& start, const Wavelet& wavelet, const Grid& grid);

  double frequency;  ///< A Ricker wavelet's peak, or the like of it.
  double slowest;
  double typical_speed;
  PerAxis<std::array<double, 2>> edge_speeds{};  ///< At the first and the last node.
  double exact_share;                            ///< Of the Nyquist wavenumber.
};

/// The unit vector along the axis of symmetry at a node.
PerAxis<double> symmetry_axis(const Model& model, std::size_t node);

/// The axis, if it is the same at every node; with `mirrored`, also in the model's image above a free surface.
std::optional<PerAxis<double>> common_axis(const Model& model, bool mirrored);

/// ε and δ of a whole model as base + Σ weight · direction, with as few directions as it takes: none if they are
/// constant, one if they vary together as in an elliptical model, and otherwise two. Each costs a transform per step.
struct AnisotropyTerms {
  struct Pair {
    double epsilon;
    double delta;
  };

  explicit AnisotropyTerms(const Model& model);

  [[nodiscard]] bool is_isotropic() const;
  [[nodiscard]] double weight(const Pair& direction, const Thomsen<double>& node) const {
    return direction.epsilon * (node.epsilon - base.epsilon) + direction.delta * (node.delta - base.delta);
  }

  Pair base;
  std::vector<Pair> directions;  ///< Orthonormal.
};

}  // namespace anisofwi::pseudo_analytic
