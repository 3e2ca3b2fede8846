#pragma once

#include <span>

#include "core/grid.hpp"

namespace anisofwi {

/// Gaussian smoothing with standard deviation `sigma` in metres. Edge values are repeated outward.
Field smooth(const Grid& grid, Field field, double sigma);

/// With one σ across and another down, and the field mirrored at the edges, which makes the operator its own transpose.
Field smooth_symmetrically(const Grid& grid, Field field, double across, double down);

/// Smooths among the nodes where `mask` is not zero; the others keep their values and do not leak in.
Field smooth_within(const Grid& grid, Field field, double sigma, const Field& mask);

/// At each node, the distance along the axes to the node nearest any of the points, in metres.
Field distance_to(const Grid& grid, std::span<const Point> points);

/// Linear interpolation from one grid to another. Beyond `from`, edge values are repeated.
Field regrid(const Grid& from, const Field& field, const Grid& to);

/// As `regrid`, for two materials, one of them where `mask` is zero: each node takes the nearer one's values alone.
Field regrid_within(const Grid& from, const Field& field, const Grid& to, const Field& mask);

}  // namespace anisofwi
