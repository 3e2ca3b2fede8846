#pragma once

// Finds the rectangular grid, at any angle, that the positions of traces lie on.

#include <array>
#include <complex>

#include "io/formats/traces.hpp"

namespace anisofwi {

/// Easting and northing.
using MapPoint = std::complex<double>;
using MapPoints = std::vector<MapPoint>;
/// For each trace, its node along one side of a cube, counted from zero.
using LineNumbers = std::vector<double>;

/// The share of a step by which a trace may be off its node. It forgives coordinates in whole metres.
inline constexpr double trace_slack = 0.3;
/// With fewer traces for each node than this, they are a crooked line and no cube with gaps.
inline constexpr double least_fill = 0.4;

/// The position of node (i, j) is corner + i·steps[0] + j·steps[1].
struct Lattice {
  std::array<LineNumbers, 2> numbers;
  std::array<double, 2> counts = {};
  std::array<MapPoint, 2> steps = {};
  MapPoint corner = {};

  void reverse(std::size_t side) {
    for (double& number : numbers[side]) number = counts[side] - 1.0 - number;
    corner += (counts[side] - 1.0) * steps[side];
    steps[side] = -steps[side];
  }
};

/// Numbers values by the usual gap between them, of those above `least_gap`: 100, 102, 104 and 108 are 0, 1, 2 and 4.
LineNumbers numbered(const std::vector<double>& values, double least_gap);

/// The coordinates of the points along `direction`, which has length one, and to the left of it.
std::array<std::vector<double>, 2> along_and_across(const MapPoints& points, MapPoint direction);

/// By the in-line and cross-line numbers, or else by the points alone, of which at least two must differ.
std::optional<Lattice> lattice_of(const std::vector<Trace>& traces, const MapPoints& points);

}  // namespace anisofwi
