#pragma once

// Solutions of the continuous equations, for a Ricker wavelet with its default delay.

#include <vector>

#include "earth/thomsen.hpp"
#include "survey/survey.hpp"

namespace anisofwi::exact {

struct Problem {
  Thomsen<double> medium;
  Mechanism mechanism;
  double frequency;
  TimeAxis time;
};

/// A homogeneous VTI solid without boundaries, by a sum over horizontal wavenumbers. The receiver is at `offset` from
/// the source, and not at its depth.
std::vector<double> full_space(const Problem& problem, const Point& offset, Component component);

/// Lamb's problem: a force on the free surface of a VTI half-space. `offset.z` is the receiver's depth.
std::vector<double> half_space(const Problem& problem, const Point& offset, Component component);

/// The pressure at a distance from an explosion in a fluid without boundaries.
std::vector<double> fluid_pressure(const Problem& problem, double distance);

}  // namespace anisofwi::exact
