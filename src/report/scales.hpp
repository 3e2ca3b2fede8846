#pragma once

// How the panels of a report choose their axes and colours.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/grid.hpp"
#include "report/figures.hpp"

namespace anisofwi {

template <class T>
struct Labelled {
  std::string label;
  const T* value;
};

inline std::string with_unit(std::string_view name, std::string_view unit) {
  return unit.empty() ? std::string(name) : fmt::format("{} ({})", name, unit);
}

/// In metres: a kilometre for all but small sections.
inline double length_unit(const Grid& grid) {
  return std::max(grid.x.end() - grid.x.origin, grid.z.end() - grid.z.origin) >= 2000.0 ? 1000.0 : 1.0;
}

/// Out to the edges of the outer cells.
inline Scale length_scale(const Grid& grid, const Axis& axis, std::string_view name) {
  const double unit = length_unit(grid);
  return {(axis.origin - 0.5 * axis.step) / unit, (axis.end() + 0.5 * axis.step) / unit,
          with_unit(name, unit > 1.0 ? "km" : "m")};
}

/// A 3D grid is drawn along x through its middle.
inline int shown_line(const Grid& grid) {
  return grid.y.count / 2;
}

inline std::string describe_line(const Grid& grid) {
  return grid.is_3d() ? fmt::format(", y = {:g} m", grid.y.at(shown_line(grid))) : "";
}

/// The magnitude that all but a `share` of the values stay below; the largest if that is zero.
template <class Values>
double clip_level(const Values& values, double share) {
  std::vector<double> sizes;
  const std::size_t every = values.size() / 50000 * 2 + 1;
  for (std::size_t i = 0; i < values.size(); i += every) sizes.push_back(std::abs(values[i]));
  const auto rank = sizes.begin() + static_cast<std::ptrdiff_t>((1.0 - share) * static_cast<double>(sizes.size() - 1));
  std::ranges::nth_element(sizes, rank);
  return std::max(*rank, 1e-3 * *std::max_element(rank, sizes.end()));
}

/// What the curves span along one direction, with a little room.
inline Scale spanning(const std::vector<Curve>& curves, std::vector<double> Curve::* values, std::string label) {
  Scale scale{HUGE_VAL, -HUGE_VAL, std::move(label)};
  for (const Curve& curve : curves) {
    scale.from = std::min(scale.from, std::ranges::min(curve.*values));
    scale.to = std::max(scale.to, std::ranges::max(curve.*values));
  }
  const double room = 0.04 * (scale.to - scale.from);
  return {scale.from - room, scale.to + room, scale.label};
}

/// Black for what is true or observed, blue for the start, and red for the result.
inline int colour_of(const std::string& label) {
  if (label.starts_with("start")) return 1;
  return label.starts_with("final") ? 2 : 0;
}

}  // namespace anisofwi
