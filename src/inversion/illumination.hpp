#pragma once

#include "earth/model.hpp"
#include "survey/survey.hpp"

namespace anisofwi {

/// What a node scatters must also get back. Beyond a wavelength or so its energy falls as 1 / distance, or in 3D as the
/// square of that.
void spread_to_receivers(Field& illumination, const Model& model, const Survey& survey, double frequency);

}  // namespace anisofwi
