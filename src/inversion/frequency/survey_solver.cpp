#include "inversion/frequency/survey_solver.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace anisofwi::frequency {

SurveySolver::SurveySolver(const Setting& setting, std::vector<std::unique_ptr<ShotSolver>> parts, Workforce* workforce)
    : setting_(setting), parts_(std::move(parts)), workforce_(workforce) {}

void SurveySolver::each(const std::function<void(int, ShotSolver&)>& work) {
  if (workforce_ == nullptr) return work(0, *parts_.front());
  workforce_->run(parts(),
                  [&](int worker, Device& /*device*/, const auto& /*stop*/) { work(worker, *parts_[worker]); });
}

void SurveySolver::sum(std::span<Complex> values) {
  if (workforce_ != nullptr)
    workforce_->communicator.sum({reinterpret_cast<double*>(values.data()), 2 * values.size()});
}

void SurveySolver::prepare(const std::vector<Terms>& terms, double frequency, Complex wavelet) {
  resume(terms, frequency, std::vector<Complex>(setting_.spread.shots(), wavelet));
  extend(std::nullopt, 0.0);
}

void SurveySolver::resume(const std::vector<Terms>& terms, double frequency, std::span<const Complex> strengths) {
  if (frequency != frequency_ || std::memcmp(terms.data(), terms_.data(), terms.size() * sizeof(Terms)) !=
                                     0) {  // NOLINT(bugprone-suspicious-memory-comparison): at worst it factors again.
    frequency_ = 0.0;
    each([&](int /*number*/, ShotSolver& part) { part.factor(terms, frequency); });
    terms_ = terms;
    frequency_ = frequency;
  }
  set_strengths({strengths.begin(), strengths.end()});
}

void SurveySolver::set_strengths(std::vector<Complex> strengths) {
  if (strengths == strengths_) return;
  strengths_ = std::move(strengths);
  each([&](int /*number*/, ShotSolver& part) { part.set_strengths(strengths_); });
}

void SurveySolver::extend(std::optional<Traces> v, double q_share) {
  extension_ = std::move(v);
  for (const auto& part : parts_) part->extend(extension_ ? &*extension_ : nullptr, q_share);
}

Traces SurveySolver::record(bool needed_again) {
  Traces traces(setting_.spread.traces());
  each([&](int /*number*/, ShotSolver& part) { part.record(traces, needed_again); });
  sum(traces);
  return traces;
}

Traces SurveySolver::residual(const Traces& observed, WaveletEstimate estimate, bool needed_again) {
  Traces traces = record(needed_again && estimate == WaveletEstimate::none);
  const std::vector<std::size_t>& first = setting_.spread.first_trace;
  const int shots = setting_.spread.shots();
  const int together = estimate == WaveletEstimate::per_shot ? 1 : shots;
  std::vector<Complex> strengths = strengths_;
  for (int shot = 0; estimate != WaveletEstimate::none && shot < shots; shot += together) {
    Complex match;
    double energy = 0.0;
    for (std::size_t i = first[shot]; i < first[shot + together]; ++i) {
      match += std::conj(traces[i]) * observed[i];
      energy += std::norm(traces[i]);
    }
    const Complex factor = energy > 0.0 ? match / energy : 0.0;
    for (std::size_t i = first[shot]; i < first[shot + together]; ++i) traces[i] *= factor;
    for (int other = shot; other < shot + together; ++other) strengths[other] *= factor;
  }
  set_strengths(std::move(strengths));
  std::ranges::transform(observed, traces, traces.begin(), std::minus<>());
  return traces;
}

std::vector<Complex> SurveySolver::apply_data_space(std::span<const Complex> columns, double q_share) {
  const std::size_t probes = setting_.spread.probes.rows();
  const auto share = [&](auto all, std::size_t number, std::size_t of) {
    const std::size_t count = all.size() / probes;
    return all.first(count * (number + 1) / of * probes).subspan(count * number / of * probes);
  };
  const int rank = workforce_ != nullptr ? workforce_->communicator.rank() : 0;
  const int ranks = workforce_ != nullptr ? workforce_->communicator.size() : 1;
  std::vector<Complex> images(columns.size());
  each([&](int number, ShotSolver& part) {
    const auto own = [&](auto all) { return share(share(all, rank, ranks), number, parts()); };
    part.apply_data_space(own(columns), q_share, own(std::span(images)));
  });
  sum(images);
  return images;
}

std::vector<Image> SurveySolver::sum_images(std::size_t count,
                                            const std::function<void(ShotSolver&, std::span<Image>)>& work) {
  const Field zeros(setting_.mesh.grid.size());
  std::vector<std::vector<Image>> images(parts_.size(), std::vector<Image>(count, {zeros, zeros}));
  each([&](int number, ShotSolver& part) { work(part, images[number]); });
  for (std::size_t i = 0; i < count; ++i) {
    for (Field Image::* side : {&Image::correlation, &Image::pseudo_hessian}) {
      Field& total = images.front()[i].*side;
      for (std::size_t other = 1; other < images.size(); ++other)
        std::ranges::transform(total, images[other][i].*side, total.begin(), std::plus<>());
      if (workforce_ != nullptr) workforce_->communicator.sum(total);
    }
  }
  return std::move(images.front());
}

std::vector<Image> SurveySolver::correlate(const Traces* v, std::span<const Perturbation> perturbations) {
  return sum_images(perturbations.size(),
                    [&](ShotSolver& part, std::span<Image> into) { part.correlate(v, perturbations, into); });
}

Image SurveySolver::correlate_reflections(std::span<const Terms> reflectivity, const Traces& v) {
  return sum_images(1, [&](ShotSolver& part, auto into) { part.correlate_reflections(reflectivity, v, into[0]); })[0];
}

Image SurveySolver::correlate_reconstructed(std::span<const Terms> reflectivity, const Traces& v) {
  return sum_images(1, [&](ShotSolver& part, auto into) { part.correlate_reconstructed(reflectivity, v, into[0]); })[0];
}

std::vector<Traces> SurveySolver::born(std::span<const std::vector<Terms>> changes) {
  std::vector<Traces> responses(changes.size(), Traces(setting_.spread.traces()));
  each([&](int /*number*/, ShotSolver& part) { part.born(changes, responses); });
  for (Traces& response : responses) sum(response);
  return responses;
}

double real_product(const Traces& a, const Traces& b) {
  double sum = 0.0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i].real() * b[i].real() + a[i].imag() * b[i].imag();
  return sum;
}

void add_scaled(Traces& to, double factor, const Traces& other) {
  for (std::size_t i = 0; i < to.size(); ++i) to[i] += factor * other[i];
}

}  // namespace anisofwi::frequency
