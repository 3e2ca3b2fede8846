#pragma once

#include "earth/model.hpp"
#include "survey/survey.hpp"

namespace anisofwi {

/// What a node scatters must also get back. In 2D its energy falls as 1 / distance, beyond a wavelength or so. In 3D
/// the sources' own illumination falls steeply, and weighting more would fill the dark depths with artefacts.
void spread_to_receivers(Field& illumination, const Model& model, const Survey& survey, double frequency);

/// Weights that even out the decay of illumination with distance from the survey: the inverse root of the
/// pseudo-Hessian.
std::vector<double> illumination_weights(std::vector<double> illumination);

}  // namespace anisofwi
