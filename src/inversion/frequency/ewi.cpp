#include "inversion/frequency/ewi.hpp"

#include <algorithm>
#include <cmath>

#include "device/solvers/lapack.hpp"
#include "inversion/frequency/data_space.hpp"

namespace anisofwi::frequency {
namespace {

/// Even clean data hold what the model cannot explain yet, and a lower one passes that on to the wrong field.
constexpr double least_weight = 3e-2;

}  // namespace

std::vector<double> beyond_sources(const Grid& grid, const Survey& survey, double distance) {
  std::vector<double> factors;
  for (const Shot& shot : survey.shots) {
    const auto beyond = [&](double metres) {
      std::vector<double> own;
      own.reserve(shot.receivers.size());
      for (const Point& at : shot.receivers) {
        const double x = at.x - shot.source.x;
        const double z = at.z - shot.source.z;
        own.push_back(std::hypot(x / grid.x.step, z / grid.z.step) > 2.5 && std::hypot(x, z) > metres ? 1.0 : 0.0);
      }
      return own;
    };
    std::vector<double> own = beyond(distance);
    if (2 * std::ranges::count(own, 1.0) < count_of(own)) own = beyond(0.0);
    if (std::ranges::count(own, 1.0) == 0) std::ranges::fill(own, 1.0);
    factors.insert(factors.end(), own.begin(), own.end());
  }
  return factors;
}

Traces tapered(Traces traces, std::span<const double> taper) {
  std::ranges::transform(traces, taper, traces.begin(), std::multiplies<>());
  return traces;
}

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

std::vector<Complex> data_space_for(const Stage& stage, SurveySolver& solver, double q_share) {
  return data_space_operator(
      solver, q_share,
      stage.variant == Variant::paper ? 0.0 : 0.2 * std::min(stage.weight.value_or(least_weight), least_weight));
}

double data_space_work(const Stage& stage, const helmholtz::Spread& spread) {
  const double probes = spread.probes.rows();
  return 1.3 * (stage.variant == Variant::paper ? probes : std::min(probes, 60.0 + 0.2 * probes));
}

double weight_share(const Stage& stage, const helmholtz::Spread& spread, std::span<const Complex> h,
                    const Traces& residual) {
  if (stage.weight) return *stage.weight;
  // Fitting as closely as is likeliest would still fit some of the noise at every update.
  return std::clamp(3.0 * likeliest_share(spread, h, residual), least_weight, 1.0);
}

Ewi::Ewi(Runner& runner, const Stage& stage, const ModelSteps& steps, const Observation& observation)
    : runner_(runner), solver_(runner.solver()), stage_(stage), observation_(observation), steps_(steps) {}

Traces Ewi::weigh(const Traces& traces) const {
  return tapered(weight_->apply(solver_, tapered(traces, taper_)), taper_);
}

// The q equation is relaxed only where an update can take up its residual. The paper relaxes it always.
double Ewi::q_share() const {
  const auto changes_q = [&](Property member) { return steps_.form().changes_q(member); };
  return stage_.variant == Variant::paper || std::ranges::any_of(stage_.update, changes_q) ? 1.0 : 0.0;
}

double Ewi::update(Model& model, const std::vector<Property>& fields) {
  const helmholtz::Spread& spread = runner_.setting().spread;
  solver_.prepare(steps_.form().terms(model), observation_.frequency, observation_.wavelet);
  const Traces residual = solver_.residual(observation_.traces, runner_.estimate(), false);
  const double misfit = 0.5 * real_product(residual, residual);
  if (!std::isfinite(misfit)) fail("the misfit is not finite; check the scale of the data and of the wavelet");

  // H only weights the residual, and changes little while one frequency is visited, but costs more than the rest of an
  // update. The paper's algorithm has that of the present model.
  if (!weight_ || stage_.variant == Variant::paper) {
    constexpr double near_field = 0.35;  // In wavelengths.
    taper_ = beyond_sources(model.grid, runner_.survey(), near_field * mean_wavelength(model, observation_.frequency));
    if (stage_.variant == Variant::paper) std::ranges::fill(taper_, 1.0);
    const std::vector<Complex> h = data_space_for(stage_, solver_, q_share());
    weight_.emplace(solver_, h, weight_share(stage_, spread, h, tapered(residual, taper_)), stage_.inner);
    runner_.progress().advance(data_space_work(stage_, spread));
  }
  const Traces weighted = weigh(residual);
  solver_.extend(weighted, q_share());

  const std::vector<Fields> candidates = directions(model, fields);
  const std::vector<double> lengths = stage_.variant == Variant::paper ? std::vector(candidates.size(), 1.0)
                                                                       : step_lengths(model, candidates, weighted);
  Fields& made = previous_[fields];
  for (const Property member : fields) {
    Field step(model.grid.size());
    for (std::size_t k = 0; k < candidates.size(); ++k) {
      if (!candidates[k].contains(member)) continue;
      std::ranges::transform(step, candidates[k].at(member), step.begin(),
                             [&](double sum, double change) { return sum + lengths[k] * change; });
    }
    const Field before = steps_.unknown(model, member);
    model = steps_.moved(model, member, step);
    std::ranges::transform(steps_.unknown(model, member), before, step.begin(), std::minus<>());
    made[member] = std::move(step);
  }
  runner_.progress().advance(runner_.factor_work() + 3.5 * spread.shots());
  return misfit;
}

void Ewi::keep(const Archive& archive) {
  for (const std::vector<Property>& fields : update_order(stage_)) previous_.try_emplace(fields);
  for (auto& [fields, step] : previous_) archive.keep("previous " + property_names.list(fields), step);
  std::erase_if(previous_, [](const auto& entry) { return entry.second.empty(); });
}

Field Ewi::direction(const Model& model, Property member, Image quotient) const {
  const bool changes_q = steps_.form().changes_q(member);
  // In wavelengths. η is known from second derivatives, which are rough; the other fields lose only what no wave
  // resolves.
  const double usual = changes_q ? 0.125 : (stage_.variant == Variant::paper ? 0.0 : 0.06);
  const double sigma = stage_.smooth.contains(member) ? stage_.smooth.at(member)
                                                      : usual * mean_wavelength(model, observation_.frequency);
  Field change = steps_.quotient(model.grid, std::move(quotient), sigma, sigma);
  if (stage_.variant != Variant::paper && is_velocity(member) && !changes_q) {
    // Fast rock is deep and poorly lit, and there a small error of squared slowness is a large one of velocity.
    std::ranges::transform(change, steps_.unknown(model, member), change.begin(), std::multiplies<>());
  }
  steps_.confine(model, member, change);
  return change;
}

std::vector<Fields> Ewi::directions(const Model& model, const std::vector<Property>& fields) {
  std::vector<Perturbation> perturbations;
  perturbations.reserve(fields.size());
  for (const Property member : fields) {
    // Velocity comes from the p equation alone, since q is small and mostly the anisotropy's.
    perturbations.push_back({steps_.form().unit_changes(model, member), steps_.form().changes_q(member) ? 1.0 : 0.0});
  }
  const std::vector<Image> quotients = solver_.correlate(nullptr, perturbations);

  std::vector<Fields> result;
  result.reserve(fields.size() + 1);
  for (std::size_t k = 0; k < fields.size(); ++k)
    result.push_back({{fields[k], direction(model, fields[k], quotients[k])}});
  if (stage_.variant == Variant::paper) return result;

  if (previous_.contains(fields)) {
    for (auto& [member, change] : result.emplace_back(previous_.at(fields))) steps_.confine(model, member, change);
  }
  return result;
}

/// The real c that minimise (residual − Σ c·j)ᴴ·W·(residual − Σ c·j), with j the Born data of each direction.
std::vector<double> Ewi::step_lengths(const Model& model, const std::vector<Fields>& directions,
                                      const Traces& weighted) {
  std::vector<std::vector<Terms>> changes(directions.size(), std::vector<Terms>(model.grid.size()));
  for (std::size_t k = 0; k < directions.size(); ++k) {
    for (const auto& [member, change] : directions[k])
      helmholtz::add_scaled(changes[k], change, steps_.form().unit_changes(model, member));
  }
  const std::vector<Traces> responses = solver_.born(changes);

  const int count = count_of(directions);
  std::vector<Complex> normal(product(count, count));
  std::vector<Complex> lengths(count);
  for (int j = 0; j < count; ++j) {
    const Traces weighted_response = weigh(responses[j]);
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
