#pragma once

#include "physics/propagator.hpp"
#include "survey/band.hpp"

namespace anisofwi {

struct Evaluation {
  double misfit = 0.0;
  Sensitivity sensitivity;  ///< Empty unless a gradient was asked for.
};

/// The misfit of a survey as a function of the model: all that an inversion knows of physics, data and devices.
using Objective = std::function<Evaluation(const Model&, const Band&, const Imaging&)>;

}  // namespace anisofwi
