#pragma once

#include <cmath>
#include <map>
#include <vector>

#include "earth/parameterization.hpp"
#include "survey/band.hpp"

namespace anisofwi {

/// One band of a multiscale inversion.
struct Stage {
  /// Fields that are updated together, and for how many iterations.
  struct Leg {
    std::vector<Property> fields;
    int iterations = 0;
  };

  Parameterization parameterization = Parameterization::horizontal;
  std::vector<Property> update;
  /// One count for all fields together, or one for each in turn.
  std::vector<int> iterations = {10};
  int sweeps = 1;
  Band band;
  std::map<Property, double> smooth;  ///< Gaussian σ of a field's update, in m.
  double freeze_above = -HUGE_VAL;
  bool precondition = true;

  /// The runs of the optimiser that one sweep consists of.
  [[nodiscard]] std::vector<Leg> legs() const {
    if (iterations.size() == 1) return {{update, iterations.front()}};
    std::vector<Leg> result;
    result.reserve(update.size());
    for (std::size_t i = 0; i < update.size(); ++i) result.push_back({{update[i]}, iterations[i]});
    return result;
  }
};

}  // namespace anisofwi
