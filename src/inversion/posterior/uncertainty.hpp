// The posterior, linearised at a model. The data's Gauss-Newton Hessian is Jᵀ·W·J, and the adjoint of a random v with
// E[v·vᵀ] = W is one sample of it. Each shot and frequency of an adjoint run gives a sample of its own. What so few
// leave out stays as uncertain as the prior has it, so the standard deviations err on the large side.
#pragma once

#include <optional>

#include "inversion/stages.hpp"
#include "modelling/modelling.hpp"

namespace anisofwi {

struct Uncertainty {
  /// Of each field that the stage updates, in its unit.
  Fields deviations{};
  Fields prior_deviations{};
  /// Between the errors of `velocity` and of η at each node. It is empty unless the stage changes both.
  Field correlation{};
  Property velocity{};
  int samples = 0;  ///< Of the Hessian.
  NoiseEstimate noise{};
  double misfit = 0.0;

  /// The data are taken to fix a field where they halve the prior's standard deviation.
  [[nodiscard]] bool is_fixed(Property field, std::size_t node) const {
    return deviations.at(field)[node] < 0.5 * prior_deviations.at(field)[node];
  }
  /// These two are over the nodes that can change.
  [[nodiscard]] double median_deviation(Property field) const;
  [[nodiscard]] double fixed_share(Property field) const;
};

/// How many adjoint runs an uncertainty takes, and into how many samples they go.
struct HessianSampling {
  int runs;
  int parts;  ///< Of each run.
  int samples;
  double bytes;  ///< On the host.

  /// By default it takes a share of what the stages would. `free_bytes` is what the samples may fill.
  HessianSampling(const Modelling& modelling, std::span<const Stage> stages, std::optional<int> wanted,
                  double free_bytes);

  [[nodiscard]] double work(const Modelling& modelling, const Stage& stage) const;
};

/// For the last stage of a problem, which has a prior, at its start model. Only the root's has the fields.
Uncertainty estimate_uncertainty(const InversionProblem& problem, const HessianSampling& sampling);

}  // namespace anisofwi
