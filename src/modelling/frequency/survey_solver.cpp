#include "modelling/frequency/survey_solver.hpp"

namespace anisofwi {

void SurveySolver::each(const std::function<void(int, ShotSolver&)>& work) {
  if (workforce_ == nullptr) return work(0, *parts_.front());
  workforce_->run(parts(),
                  [&](int worker, Device& /*device*/, const auto& /*stop*/) { work(worker, *parts_[worker]); });
}

void SurveySolver::sum(std::span<Complex> values) {
  if (workforce_ != nullptr) workforce_->communicator.sum(as_reals(values));
}

void SurveySolver::prepare(const Coefficients& coefficients, double frequency, Complex wavelet) {
  resume(coefficients, frequency, std::vector<Complex>(spread_.shots(), wavelet));
  extend(std::nullopt, 0.0);
}

void SurveySolver::resume(const Coefficients& coefficients, double frequency, std::span<const Complex> strengths) {
  if (frequency != frequency_ || coefficients != coefficients_) {
    frequency_ = 0.0;
    each([&](int /*number*/, ShotSolver& part) { part.factor(coefficients, frequency); });
    coefficients_ = coefficients;
    frequency_ = frequency;
  }
  set_strengths({strengths.begin(), strengths.end()});
}

void SurveySolver::set_strengths(std::vector<Complex> strengths) {
  if (strengths == strengths_) return;
  strengths_ = std::move(strengths);
  each([&](int /*number*/, ShotSolver& part) { part.set_strengths(strengths_); });
}

void SurveySolver::extend(std::optional<Traces> v, double auxiliary_weight) {
  extension_ = std::move(v);
  for (const auto& part : parts_) part->extend(extension_ ? &*extension_ : nullptr, auxiliary_weight);
}

Traces SurveySolver::record(bool needed_again) {
  Traces traces(spread_.traces());
  each([&](int /*number*/, ShotSolver& part) { part.record(traces, needed_again); });
  sum(traces);
  return traces;
}

Traces SurveySolver::predict(const Observation& observation, bool needed_again) {
  if (observation.estimate == WaveletEstimate::none) return record(needed_again);
  const Taps taps = Taps::at_one_frequency();
  const Misfit misfit = least_squares();
  const std::vector<Samples> observed = split_by_shot(spread_, observation.traces);
  std::vector<Samples> predicted = split_by_shot(spread_, record(false));
  std::vector<Complex> strengths = strengths_;
  const int together = observation.estimate == WaveletEstimate::per_shot ? 1 : spread_.shots();
  for (int first = 0; first < spread_.shots(); first += together) {
    std::vector<ShotFit> fits;
    for (int shot = first; shot < first + together; ++shot)
      fits.emplace_back(shot, observation.frequency, misfit, observed[shot]);
    const std::vector<double> factor = best_filter(taps, fits, std::span(predicted).subspan(first)).values();
    for (int shot = first; shot < first + together; ++shot) {
      predicted[shot] = taps.convolve(factor, predicted[shot], 2);
      strengths[shot] *= Complex(factor[0], factor[1]);
    }
  }
  set_strengths(std::move(strengths));
  return joined_shots(predicted);
}

std::vector<Complex> SurveySolver::apply_data_space(std::span<const Complex> columns, double auxiliary_weight) {
  const std::size_t probes = spread_.probes.rows();
  const int rank = workforce_ != nullptr ? workforce_->communicator.rank() : 0;
  const int ranks = workforce_ != nullptr ? workforce_->communicator.size() : 1;
  std::vector<Complex> products(columns.size());
  each([&](int number, ShotSolver& part) {
    const auto own = [&](auto all) { return part_of(part_of(all, rank, ranks, probes), number, parts(), probes); };
    part.apply_data_space(own(columns), auxiliary_weight, own(std::span(products)));
  });
  sum(products);
  return products;
}

std::vector<Traces> SurveySolver::born(std::span<const Coefficients> changes) {
  std::vector<Traces> scattered(changes.size(), Traces(spread_.traces()));
  each([&](int /*number*/, ShotSolver& part) { part.born(changes, scattered); });
  for (Traces& traces : scattered) sum(traces);
  return scattered;
}

std::vector<Image> SurveySolver::sum_images(std::size_t count,
                                            const std::function<void(ShotSolver&, std::span<Image>)>& work) {
  std::vector<std::vector<Image>> images(parts_.size(), std::vector<Image>(count, {Field(nodes_), Field(nodes_)}));
  each([&](int number, ShotSolver& part) { work(part, images[number]); });
  for (std::size_t i = 0; i < count; ++i) {
    for (Field Image::* side : {&Image::correlation, &Image::pseudo_hessian}) {
      Field& total = images.front()[i].*side;
      for (std::size_t other = 1; other < images.size(); ++other) add_scaled(total, 1.0, images[other][i].*side);
      if (workforce_ != nullptr) workforce_->communicator.sum(total);
    }
  }
  return std::move(images.front());
}

std::vector<Image> SurveySolver::correlate(const Traces* v, std::span<const Perturbation> perturbations) {
  return sum_images(perturbations.size(), [&](ShotSolver& part, auto into) { part.correlate(v, perturbations, into); });
}

Image SurveySolver::correlate_reflections(const Coefficients& reflectivity, const Traces& v) {
  return sum_images(1, [&](ShotSolver& part, auto into) { part.correlate_reflections(reflectivity, v, into[0]); })[0];
}

Image SurveySolver::correlate_reconstructed(const Coefficients& reflectivity, const Traces& v) {
  return sum_images(1, [&](ShotSolver& part, auto into) { part.correlate_reconstructed(reflectivity, v, into[0]); })[0];
}

std::vector<Samples> split_by_shot(const Spread& spread, const Traces& traces) {
  const double* values = as_reals(traces).data();
  std::vector<Samples> shots(spread.shots());
  for (int shot = 0; shot < spread.shots(); ++shot)
    shots[shot].assign(values + 2 * spread.first_trace[shot], values + 2 * spread.first_trace[shot + 1]);
  return shots;
}

Traces joined_shots(const std::vector<Samples>& shots) {
  Traces traces;
  for (const Samples& shot : shots) {
    for (std::size_t i = 0; i < shot.size(); i += 2) traces.emplace_back(shot[i], shot[i + 1]);
  }
  return traces;
}

double real_product(const Traces& a, const Traces& b) {
  double sum = 0.0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i].real() * b[i].real() + a[i].imag() * b[i].imag();
  return sum;
}

}  // namespace anisofwi
