#pragma once

#include <vector>

#include "earth/model.hpp"

namespace anisofwi {

struct Ray {
  std::vector<Point> path;
  double deepest = 0.0;
  bool is_recorded = false;  ///< It turns, and is back at the survey's depth within the offset.
};

/// P rays that leave `source` toward `receiver`, from nearly level to nearly straight down, in the model's section
/// along x through the source. They obey the exact acoustic phase velocity, with the axis tilted within the section.
std::vector<Ray> trace_rays(const Model& model, const Point& source, const Point& receiver, int count);

}  // namespace anisofwi
