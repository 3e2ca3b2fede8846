#include "migration/frequency_migration.hpp"

#include <algorithm>

#include "inversion/illumination.hpp"

namespace anisofwi {
namespace {

using frequency::Traces;

/// The data less the multiple of the prediction that fits each shot best.
Traces unpredicted(const Traces& observed, const Traces& residual, std::span<const std::size_t> first_trace) {
  Traces result = observed;
  for (std::size_t shot = 0; shot + 1 < first_trace.size(); ++shot) {
    double match = 0.0;
    double energy = 0.0;
    for (std::size_t i = first_trace[shot]; i < first_trace[shot + 1]; ++i) {
      match += (std::conj(observed[i] - residual[i]) * observed[i]).real();
      energy += std::norm(observed[i] - residual[i]);
    }
    for (std::size_t i = first_trace[shot]; energy > 0.0 && i < first_trace[shot + 1]; ++i)
      result[i] -= match / energy * (observed[i] - residual[i]);
  }
  return result;
}

}  // namespace

AdjointImages migrate_in_frequency(frequency::Runner& runner, const Model& model,
                                   std::span<const frequency::Observation> observations, const OffsetClasses& classes) {
  const Survey& survey = runner.survey();
  std::vector<int> class_of_trace;
  for (const Shot& shot : survey.shots) {
    for (const Point& receiver : shot.receivers) class_of_trace.push_back(classes.of(shot.source, receiver));
  }
  const std::size_t nodes = model.grid.size();
  const std::vector<frequency::Terms> terms = runner.form().terms(model);
  std::array perturbations{frequency::Perturbation{{nodes, {.m = 1.0}}, 1.0}};
  // A rise of ln vp by 1 lowers the squared slowness by twice itself.
  for (std::size_t i = 0; i < nodes; ++i) perturbations[0].unit_changes[i].m = -2.0 * terms[i].m;

  const auto work = [&](frequency::SurveySolver& solver, int index, std::span<double> sums) {
    const frequency::Observation& observation = observations[index];
    solver.prepare(terms, observation.frequency, observation.wavelet);
    const Traces all = unpredicted(observation.traces, solver.residual(observation.traces, runner.estimate(), true),
                                   runner.setting().spread.first_trace);
    for (int number = 0; number < classes.count(); ++number) {
      Traces own(all.size());
      for (std::size_t i = 0; i < own.size(); ++i) own[i] = class_of_trace[i] == number ? all[i] : 0.0;
      const frequency::Image found = solver.correlate(&own, perturbations).front();
      for (std::size_t i = 0; i < nodes; ++i) {
        sums[number * nodes + i] += found.correlation[i];
        if (number == 0) sums[classes.count() * nodes + i] += found.pseudo_hessian[i];
      }
      runner.progress().advance(count_of(survey.shots));
    }
    runner.progress().advance(runner.factor_work() + count_of(survey.shots));
  };
  AdjointImages result{runner.sum_over_frequencies(count_of(observations), (classes.count() + 1) * nodes, false, work),
                       {}};
  result.illumination.assign(result.images.end() - static_cast<std::ptrdiff_t>(nodes), result.images.end());
  result.images.resize(classes.count() * nodes);
  spread_to_receivers(result.illumination, model, survey, observations.back().frequency);
  return result;
}

}  // namespace anisofwi
