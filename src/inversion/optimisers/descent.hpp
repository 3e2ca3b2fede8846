// The optimisers of FWI, and what they share.
#pragma once

#include <functional>
#include <vector>

#include "inversion/history.hpp"
#include "inversion/unknowns.hpp"
#include "modelling/illumination.hpp"

namespace anisofwi {

inline constexpr int most_trials_per_iteration = 6;

/// To first order a first trial takes this share off the misfit, unless it would change a normalised member by more
/// than the largest change.
inline constexpr double first_decrease = 0.25;
inline constexpr double largest_change = 0.1;

/// Why an optimiser ended before its last iteration.
enum class Stall : std::uint8_t { exact_fit, no_gradient, bounds, minimum, inexact_direction };

/// One run of an optimiser, on the fields of one leg.
struct Descent {
  const Model& base;
  const Model& anchor;  ///< Total variation acts on the change from it.
  const Objective& objective;
  const Stage::Leg& leg;
  const UpdateRules& rules;
  Evaluator& evaluator;
  Journal& journal;
  StageHistory& history;
  /// It gets the number of iterations done: before each, and after each with the way to its model.
  std::function<void(int, const std::function<Model()>&)> report;
  std::optional<Stall>& stall;

  /// Returns false, which ends a loop.
  [[nodiscard]] bool stop(Stall why) const {
    stall = why;
    return false;
  }

  [[nodiscard]] double misfit_of(const Model& model) const { return evaluator.evaluate(model, objective, {}).misfit; }

  /// The misfit and the gradient.
  [[nodiscard]] Evaluation evaluate(const Model& model, bool illumination = false) const {
    Imaging imaging = imaging_for(objective, leg.fields);
    imaging.illumination = illumination;
    ++history.evaluations;
    return evaluator.evaluate(model, objective, imaging);
  }

  [[nodiscard]] Evaluation evaluate_base() const {
    Evaluation start = evaluate(base, rules.stage.precondition);
    if (history.misfits.empty()) history.misfits.push_back(start.misfit);
    return start;
  }
};

/// An optimiser's variables are the unknowns divided by these weights, which keeps the bounds a box.
inline std::vector<double> preconditioner(const Unknowns& unknowns, const Evaluation& start) {
  const Field& illumination = start.sensitivity.illumination;
  return illumination.empty() ? std::vector(unknowns.size(), 1.0)
                              : illumination_weights(unknowns.at_nodes(illumination));
}

/// Whether nearly all of the gradient pushes unknowns against limits that they have reached.
inline bool is_held_by_bounds(const Unknowns& unknowns, std::span<const double> changes,
                              std::span<const double> gradient) {
  double held = 0.0;
  for (std::size_t i = 0; i < gradient.size(); ++i) {
    const auto [low, high] = unknowns.limits()[i];
    if (std::abs(changes[i] - (gradient[i] > 0.0 ? low : high)) <= 1e-6 * (high - low)) held += square(gradient[i]);
  }
  return held > 0.9 * dot_product(gradient, gradient);
}

/// Each returns the last accepted model. Both smooth the gradient on its way in and the step on its way out, so that
/// the stage's σ acts as σ·√2.
Model descend_by_lbfgsb(const Descent& problem);

/// L-BFGS-B needs the gradient of a smooth function. Total variation is not smooth, and the long-wavelength kernel is
/// the gradient of nothing. Those take steps of Barzilai-Borwein length instead, each shortened until the misfit falls.
bool needs_proximal_descent(const Stage& stage, const Stage::Leg& leg);
Model descend_proximally(const Descent& problem);

}  // namespace anisofwi
