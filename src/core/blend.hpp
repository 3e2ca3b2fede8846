#pragma once

#include <vector>

#include "core/grid.hpp"

namespace anisofwi {

/// One output node as a weighted sum of consecutive input nodes.
struct Blend {
  int first = 0;
  std::vector<double> weights;
};

/// Applies `blends` along the middle axis of an (outer, count, inner) array.
Field blend_along_axis(const Field& field, int count, std::size_t inner, const std::vector<Blend>& blends);

/// The transpose of blends of `count` input nodes.
std::vector<Blend> transposed(const std::vector<Blend>& blends, int count);

}  // namespace anisofwi
