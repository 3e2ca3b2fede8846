#pragma once

#include <memory>

#include "modelling/frequency/frequency_runner.hpp"
#include "modelling/jacobian.hpp"

namespace anisofwi {

/// It keeps every frequency's factors and wavefields, as far as they fit. A product then takes two solves for each
/// shot. `shot_numbers` are those of the runner's shots in the whole survey.
std::unique_ptr<Jacobian> make_frequency_jacobian(FrequencyRunner& runner, const Model& model,
                                                  const Objective& objective, std::vector<Observation> observations,
                                                  std::vector<int> shot_numbers, Progress& progress);

}  // namespace anisofwi
