#include "inversion/frequency/ewi.hpp"

#include <algorithm>
#include <cmath>

#include "device/solvers/lapack.hpp"

namespace anisofwi::frequency {
using helmholtz::knob;

std::vector<std::vector<Property>> update_order(const Stage& stage) {
  std::vector<std::vector<Property>> order;
  for (const Stage::Leg& leg : stage.legs()) {
    for (int iteration = 0; iteration < leg.iterations; ++iteration) {
      if (stage.joint) {
        order.push_back(leg.fields);
        continue;
      }
      for (const Property field : leg.fields) order.push_back({field});
    }
  }
  return order;
}

double weight_share(const Stage& stage, const helmholtz::Spread& spread, std::span<const Complex> h,
                    const Traces& residual) {
  if (stage.weight) return *stage.weight;
  const double share = likeliest_share(spread, h, residual);
  if (knob("V", 0) != 0) fmt::print(stderr, "  likeliest {:.1e}\n", share);
  return std::clamp(knob("K", 3.0) * share, knob("FLOOR", 1e-2), knob("CEIL", 1.0));
}

Ewi::Ewi(Runner& runner, const Stage& stage, const ModelSteps& steps, const Observation& observation)
    : runner_(runner), crew_(runner.crew()), stage_(stage), observation_(observation), steps_(steps) {}

double Ewi::q_share(const Model& model, const std::vector<Property>& fields) const {
  const bool anelliptic =
      std::ranges::any_of(model.nodes, [](const auto& node) { return std::abs(node.epsilon - node.delta) > 1e-6; });
  const bool changes_q = std::ranges::any_of(fields, [&](Property field) { return steps_.form().changes_q(field); });
  return changes_q ? knob("QA", 1.0) : (anelliptic ? knob("QV", 1.0) : 0.0);
}

double Ewi::update(Model& model, const std::vector<Property>& fields) {
  const helmholtz::Spread& spread = runner_.setting().spread;
  crew_.prepare(steps_.form().terms(model), observation_.frequency, observation_.wavelet);
  const Traces residual = crew_.residual(observation_.traces, runner_.estimate(), false);
  const double misfit = 0.5 * real_product(residual, residual);
  if (!std::isfinite(misfit)) fail("the misfit is not finite; check the scale of the data and of the wavelet");

  const double share = q_share(model, fields);
  if (stage_.variant == Variant::paper || knob("REFRESH", 0) != 0) weights_.clear();
  if (!weights_.contains(share)) {
    const std::vector<Complex> h = crew_.data_space_operator(share);
    weights_.try_emplace(share, crew_, h, weight_share(stage_, spread, h, residual), stage_.inner);
    runner_.progress().advance(1.3 * spread.probes.rows());
  }
  weight_ = &weights_.at(share);
  const Traces weighted = weight_->apply(crew_, residual);
  crew_.extend(weighted, share);

  const std::vector<Direction> candidates = directions(model, fields);
  const std::vector<double> lengths = stage_.variant == Variant::paper ? std::vector(candidates.size(), 1.0)
                                                                       : step_lengths(model, candidates, weighted);
  if (knob("V", 0) != 0)
    fmt::print(stderr, "{} Hz {} misfit {:.3e} step {:.2f} {:.2f}\n", observation_.frequency, property_names[fields[0]],
               misfit, lengths[0], lengths.size() > 1 ? lengths[1] : 0.0);
  for (const Property member : fields) {
    Field step(model.nodes.size());
    for (std::size_t k = 0; k < candidates.size(); ++k) {
      for (std::size_t i = 0; candidates[k].member == member && i < step.size(); ++i)
        step[i] += lengths[k] * candidates[k].change[i];
    }
    const Field before = steps_.unknown(model, member);
    model = steps_.moved(model, member, step);
    std::ranges::transform(steps_.unknown(model, member), before, step.begin(), std::minus<>());
    if (stage_.variant != Variant::paper) previous_[member] = std::move(step);
  }
  runner_.progress().advance(runner_.factor_work() + 3.5 * spread.shots());
  return misfit;
}

std::vector<Ewi::Direction> Ewi::directions(const Model& model, const std::vector<Property>& fields) {
  std::vector<Divisor> divisors;
  for (const Property member : fields) {
    // Velocity comes from the p equation alone, since q is small and mostly the anisotropy's. For the anisotropy that
    // equation counts ten times as much as the other.
    divisors.push_back(
        {steps_.form().unit_changes(model, member), steps_.form().changes_q(member) ? square(knob("WQ", 1.0)) : 0.0});
  }
  std::vector<Quotient> quotients = crew_.divide(nullptr, divisors);

  std::vector<Direction> result;
  for (std::size_t k = 0; k < fields.size(); ++k) {
    const Property member = fields[k];
    const double usual = steps_.form().changes_q(member)
                             ? knob("SM", 0.125) * mean_wavelength(model, observation_.frequency)
                             : knob("SMV", 0.0) * mean_wavelength(model, observation_.frequency);
    const double sigma = stage_.smooth.contains(member) ? stage_.smooth.at(member) : usual;
    result.push_back({member, divided(model.grid, std::move(quotients[k]), sigma, sigma, knob("WATER", 0.01))});
    if (is_velocity(member)) {
      const double pw = knob("PW", 2);
      for (size_t i = 0; i < model.nodes.size(); ++i)
        result.back().change[i] *= std::pow(2500.0 / model.nodes[i].vp, pw);
    }
    steps_.confine(model, member, result.back().change);
    if (previous_.contains(member)) {
      result.push_back({member, previous_.at(member)});
      steps_.confine(model, member, result.back().change);
    }
  }
  return result;
}

/// The real c that minimise (residual − Σ c·j)ᴴ·W·(residual − Σ c·j), with j the Born data of each direction.
std::vector<double> Ewi::step_lengths(const Model& model, const std::vector<Direction>& directions,
                                      const Traces& weighted) {
  std::vector<std::vector<Terms>> changes;
  changes.reserve(directions.size());
  for (const auto& [member, change] : directions)
    changes.push_back(helmholtz::scaled(steps_.form().unit_changes(model, member), change));
  const std::vector<Traces> responses = crew_.respond(changes);

  const int count = count_of(directions);
  std::vector<Complex> normal(product(count, count));
  std::vector<Complex> lengths(count);
  for (int j = 0; j < count; ++j) {
    const Traces weighted_response = weight_->apply(crew_, responses[j]);
    for (int i = 0; i < count; ++i) normal[product(j, count) + i] = real_product(responses[i], weighted_response);
    // Directions may be parallel, or vanish.
    Complex& diagonal = normal[product(j, count + 1)];
    diagonal = diagonal.real() > 0.0 ? diagonal * (1.0 + 1e-6) : 1.0;
    lengths[j] = real_product(responses[j], weighted);
  }
  std::vector<double> result(count);
  if (!lapack::cholesky(count, normal.data())) return result;
  lapack::cholesky_solve(count, normal.data(), 1, lengths.data());
  std::ranges::transform(lengths, result.begin(), [](Complex length) { return length.real(); });
  return result;
}

}  // namespace anisofwi::frequency
