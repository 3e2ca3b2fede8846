#pragma once

// A super-grid layer (Appelö and Colonius, 2009). Coordinates are stretched ever more, so that an outgoing wave
// shortens on the grid until a fourth-difference filter removes it. A real stretch and a symmetric filter can only take
// energy out, so the layer is stable in every medium, where a perfectly matched one is not.

#include <array>
#include <vector>

#include "kernels/elastic.hpp"

namespace anisofwi::elastic {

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

}  // namespace anisofwi::elastic
