#include "inversion/ewi/extended_misfit.hpp"

#include "modelling/frequency/member_images.hpp"

namespace anisofwi {
namespace {

/// The auxiliary equation is not relaxed. Its sources depend on the model, and the gradient would miss that.
constexpr double auxiliary_share = 0.0;

/// The sources' spectra that minimise the extended misfit, so that their change adds nothing to its gradient. The
/// residual becomes theirs.
std::vector<Complex> refit_wavelet(SurveySolver& solver, WaveletEstimate estimate, const DataWeight& weight,
                                   const Traces& predicted, Traces& residual) {
  const Spread& spread = solver.spread();
  const Traces weighted = weight.apply(solver, predicted);
  std::vector<Complex> strengths = solver.strengths();
  const int together = estimate == WaveletEstimate::per_shot ? 1 : spread.shots();
  for (int first = 0; first < spread.shots(); first += together) {
    const auto traces = std::views::iota(static_cast<int>(spread.first_trace[first]),
                                         static_cast<int>(spread.first_trace[first + together]));
    Complex overlap;
    double energy = 0.0;
    for (const int i : traces) {
      overlap += std::conj(weighted[i]) * residual[i];
      energy += (std::conj(weighted[i]) * predicted[i]).real();
    }
    const Complex growth = energy > 0.0 ? overlap / energy : 0.0;
    for (const int i : traces) residual[i] -= growth * predicted[i];
    for (int shot = first; shot < first + together; ++shot) strengths[shot] *= 1.0 + growth;
  }
  return strengths;
}

}  // namespace

ExtendedMisfit::ExtendedMisfit(FrequencyModelling& modelling, const Stage& visit, Progress& progress)
    : modelling_(modelling), visit_(visit), progress_(progress), options_(visit.method.settings) {}

// For the typical trace, α² is the stage's share of H's largest eigenvalue.
void ExtendedMisfit::calibrate(const NoiseModel& noise, const Model& model) {
  FrequencyRunner& runner = modelling_.runner_for(visit_);
  const Coefficients coefficients = runner.use(visit_, model);
  const int count = count_of(visit_.frequencies);
  scales_ =
      runner.sum_over_frequencies(count, count, true, [&](SurveySolver& solver, int index, std::span<double> sums) {
        solver.prepare(coefficients, visit_.frequencies[index], 1.0);
        const double largest = largest_eigenvalue(runner.spread(), data_space_operator(solver, auxiliary_share, 0.05));
        sums[index] = options_.weight.value_or(EwiOptions::least_weight) * largest / median(noise.variances(index));
      });
}

// With vᵢ the n terms of W·r and Sₖ the sum of the first k, dM = −s·Re Σ vᵢᴴ·dG·(f + Gᴴ·Sₙ₊₁₋ᵢ). So each term is
// correlated with the wavefield of one of the inner iterations.
NoiseModel::Fit ExtendedMisfit::fit(const NoiseModel& noise, const Model& model) {
  FrequencyRunner& runner = modelling_.runner_for(visit_);
  const Coefficients coefficients = runner.use(visit_, model);
  const std::vector<Observation> observations = modelling_.observations_of(visit_);
  const MemberImages images(runner.form(), model, visit_.update);
  const auto add = [&](SurveySolver& solver, int index, std::span<double> sums) {
    const Observation& observation = observations[index];
    solver.prepare(coefficients, observation.frequency, observation.wavelet);
    Traces residual = solver.residual(observation, false);
    sums[1] += 0.5 * real_product(residual, residual);
    const Traces predicted = plus_scaled(observation.traces, -1.0, residual);
    if (const Traces correction = noise.correction(index); !correction.empty()) add_scaled(residual, -1.0, correction);
    const DataWeight weight(solver, data_space_operator(solver, auxiliary_share), scales_[index],
                            noise.variances(index), options_.inner);
    if (observation.estimate != WaveletEstimate::none) {
      const std::vector<Complex> strengths = refit_wavelet(solver, observation.estimate, weight, predicted, residual);
      solver.resume(coefficients, observation.frequency, strengths);
    }
    const std::vector<Traces> terms = weight.terms(solver, residual);
    Traces partial_sum(residual.size());
    for (std::size_t k = 0; k < terms.size(); ++k) {
      add_scaled(partial_sum, 1.0, terms[k]);
      solver.extend(partial_sum, auxiliary_share);
      images.add(solver, terms[terms.size() - 1 - k], -scales_[index], sums.subspan(2));
    }
    sums[0] += 0.5 * scales_[index] * real_product(residual, partial_sum);
    progress_.advance(options_.gradient_work(modelling_.sizes(visit_)));
  };
  const std::vector<double> totals = runner.sum_over_frequencies(count_of(observations), 2 + images.size(), true, add);
  return {totals[0], totals[1], images.gradient(std::span(totals).subspan(2))};
}

}  // namespace anisofwi
