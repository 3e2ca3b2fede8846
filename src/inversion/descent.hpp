#pragma once

// What the two descents of time-domain inversion share.

#include <algorithm>
#include <cmath>
#include <vector>

namespace anisofwi {

inline constexpr int most_trials_per_iteration = 6;
/// To first order a first trial takes this share off the misfit, unless it would change a normalised member by more
/// than the largest change.
inline constexpr double first_decrease = 0.25;
inline constexpr double largest_change = 0.1;

/// Weights that even out the decay of illumination with distance from the survey. The optimiser's variables are the
/// unknowns divided by these, which preconditions it and keeps the bounds a box.
inline std::vector<double> illumination_weights(std::vector<double> illumination) {
  constexpr double water_level = 0.01;  // Of the median: it bounds the weights where no wave goes.
  std::vector<double> sorted = illumination;
  const auto middle = sorted.begin() + static_cast<std::ptrdiff_t>(sorted.size() / 2);
  std::ranges::nth_element(sorted, middle);
  const double typical = *middle;
  for (double& value : illumination) value = typical > 0.0 ? 1.0 / std::sqrt(value / typical + water_level) : 1.0;
  return illumination;
}

}  // namespace anisofwi
