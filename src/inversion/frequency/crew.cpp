#include "inversion/frequency/crew.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace anisofwi::frequency {

Crew::Crew(const Setting& setting, std::vector<std::unique_ptr<Station>> stations, Workforce* workforce)
    : setting_(setting), stations_(std::move(stations)), workforce_(workforce) {}

void Crew::each(const std::function<void(int, Station&)>& work) {
  if (workforce_ == nullptr) return work(0, *stations_.front());
  workforce_->run(stations(),
                  [&](int worker, Device& /*device*/, const auto& /*stop*/) { work(worker, *stations_[worker]); });
}

void Crew::sum(std::span<Complex> values) {
  if (workforce_ != nullptr)
    workforce_->communicator.sum({reinterpret_cast<double*>(values.data()), 2 * values.size()});
}

void Crew::prepare(const std::vector<Terms>& terms, double frequency, Complex wavelet) {
  resume(terms, frequency, std::vector<Complex>(setting_.spread.shots(), wavelet));
  extend(std::nullopt, 0.0);
}

void Crew::resume(const std::vector<Terms>& terms, double frequency, std::span<const Complex> strengths) {
  if (frequency != frequency_ || std::memcmp(terms.data(), terms_.data(), terms.size() * sizeof(Terms)) !=
                                     0) {  // NOLINT(bugprone-suspicious-memory-comparison): at worst it factors again.
    frequency_ = 0.0;
    each([&](int /*number*/, Station& station) { station.factor(terms, frequency); });
    terms_ = terms;
    frequency_ = frequency;
  }
  set_strengths({strengths.begin(), strengths.end()});
}

void Crew::set_strengths(std::vector<Complex> strengths) {
  if (strengths == strengths_) return;
  strengths_ = std::move(strengths);
  each([&](int /*number*/, Station& station) { station.set_strengths(strengths_); });
}

void Crew::extend(std::optional<Traces> v, double q_share) {
  extension_ = std::move(v);
  for (const auto& station : stations_) station->extend(extension_ ? &*extension_ : nullptr, q_share);
}

Traces Crew::record(bool needed_again) {
  Traces traces(setting_.spread.traces());
  each([&](int /*number*/, Station& station) { station.record(traces, needed_again); });
  sum(traces);
  return traces;
}

Traces Crew::residual(const Traces& observed, WaveletEstimate estimate, bool needed_again) {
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

std::vector<Complex> Crew::apply_data_space(std::span<const Complex> columns, double q_share) {
  const std::size_t probes = setting_.spread.probes.rows();
  const auto share = [&](auto all, std::size_t part, std::size_t parts) {
    const std::size_t count = all.size() / probes;
    return all.first(count * (part + 1) / parts * probes).subspan(count * part / parts * probes);
  };
  const int rank = workforce_ != nullptr ? workforce_->communicator.rank() : 0;
  const int ranks = workforce_ != nullptr ? workforce_->communicator.size() : 1;
  std::vector<Complex> images(columns.size());
  each([&](int number, Station& station) {
    const auto own = [&](auto all) { return share(share(all, rank, ranks), number, stations()); };
    station.apply_data_space(own(columns), q_share, own(std::span(images)));
  });
  sum(images);
  return images;
}

std::vector<Quotient> Crew::sum_quotients(std::size_t count,
                                          const std::function<void(Station&, std::span<Quotient>)>& work) {
  const Field zeros(setting_.mesh.grid.size());
  std::vector<std::vector<Quotient>> parts(stations_.size(), std::vector<Quotient>(count, {zeros, zeros}));
  each([&](int number, Station& station) { work(station, parts[number]); });
  for (std::size_t i = 0; i < count; ++i) {
    for (Field Quotient::* side : {&Quotient::numerator, &Quotient::denominator}) {
      Field& total = parts.front()[i].*side;
      for (std::size_t other = 1; other < parts.size(); ++other)
        std::ranges::transform(total, parts[other][i].*side, total.begin(), std::plus<>());
      if (workforce_ != nullptr) workforce_->communicator.sum(total);
    }
  }
  return std::move(parts.front());
}

std::vector<Quotient> Crew::divide(const Traces* v, std::span<const Divisor> divisors) {
  return sum_quotients(divisors.size(),
                       [&](Station& station, std::span<Quotient> into) { station.divide(v, divisors, into); });
}

Quotient Crew::correlate_reflections(std::span<const Terms> reflectivity, const Traces& v) {
  return sum_quotients(
      1, [&](Station& station, auto into) { station.correlate_reflections(reflectivity, v, into[0]); })[0];
}

Quotient Crew::divide_reflections(std::span<const Terms> reflectivity, const Traces& v) {
  return sum_quotients(1,
                       [&](Station& station, auto into) { station.divide_reflections(reflectivity, v, into[0]); })[0];
}

std::vector<Traces> Crew::respond(std::span<const std::vector<Terms>> changes) {
  std::vector<Traces> responses(changes.size(), Traces(setting_.spread.traces()));
  each([&](int /*number*/, Station& station) { station.respond(changes, responses); });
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
