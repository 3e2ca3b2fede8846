#pragma once

#include <vector>

#include "device/linear_algebra.hpp"
#include "misfit/misfit.hpp"
#include "physics/propagator.hpp"
#include "survey/band.hpp"
#include "survey/processing/processing.hpp"

namespace anisofwi {

/// The part of a stage that modelling sees: which data are compared and how, and for which fields.
struct Objective {
  Band band{};
  Processing processing{};
  Misfit misfit = least_squares();
  std::vector<double> frequencies{};  ///< In Hz, ascending; empty in the time domain.
  Parameterization parameterization{};
  std::vector<Property> update{};
  VelocityImage kernel{};
  SolverKind solver{};
  bool extends_sources = false;        ///< As EWI does, with a weight in data space that takes memory.
  bool holds_all_frequencies = false;  ///< Their factors are kept at once, as far as they fit.
  bool scatters = false;               ///< It needs Born modelling.
};

/// The sums that the gradient of some of an objective's fields needs.
Imaging imaging_for(const Objective& objective, const std::vector<Property>& fields);

struct Evaluation {
  double misfit = 0.0;
  Sensitivity sensitivity;  ///< Empty unless a gradient was asked for.
};

/// The misfit as a function of the model: all that FWI knows of physics, data and devices.
class Evaluator {
 public:
  virtual ~Evaluator() = default;
  virtual Evaluation evaluate(const Model& model, const Objective& objective, const Imaging& imaging) = 0;
  /// That of a forward run of the survey with so many adjoint ones, in the unit in which progress is counted.
  [[nodiscard]] virtual double work(const Objective& objective, int adjoint_runs) const = 0;
  /// That of a run of the Jacobian and back, or only back.
  [[nodiscard]] virtual double linear_work(const Objective& objective, bool /*scatters*/) const {
    return work(objective, 1);
  }
};

}  // namespace anisofwi
