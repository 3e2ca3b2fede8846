#pragma once

#include "modelling/frequency/survey_solver.hpp"

namespace anisofwi {

/// H = G₀·G₀ᴴ between the probes, column-major, with an error of about `tolerance` times its largest eigenvalue. Zero
/// makes it exact, for two solves per probe.
///
/// Waves cannot make what varies faster along the receivers than they do, so H has little rank: about two for each
/// wavelength of the spread. It is applied to cosines along the probes, the smoothest first, and completed by Nyström's
/// formula, which keeps it positive. Random vectors tell when that is close enough, whatever the geometry.
std::vector<Complex> data_space_operator(SurveySolver& solver, double auxiliary_weight, double tolerance = 0.0);

}  // namespace anisofwi
