#include "inversion/ewi/extended_update.hpp"

#include <algorithm>
#include <numeric>

#include "inversion/ewi/data_weight.hpp"
#include "inversion/unknowns.hpp"

namespace anisofwi {

EwiOptions::EwiOptions(const Settings& settings)
    : weight(settings.find("weight")),
      inner(settings.has("inner") ? settings.whole("inner") : 1),
      as_published(settings.text("variant") == "paper"),
      joint(settings.has("joint") && settings.flag("joint")) {}

KeyList EwiOptions::keys() {
  const KeyType share = type::number("a share of the data-space operator's largest eigenvalue, from 1e-8 to 1e4",
                                     [](double value) { return value >= 1e-8 && value <= 1e4; });
  return {{"weight", type::or_word(share, "auto"), "auto",
           "[α²](frequency-domain.md#ewi-and-wri). A larger one fits the data less closely; 0.01 suits clean data."},
          {"variant", type::choice("variant", {"default", "paper"}), "default",
           R"(`"paper"` runs the algorithm as published.)"}};
}

Key EwiOptions::inner_key() {
  return {"inner", type::whole(1, 100), 2.0, "The inner iterations. WRI is EWI with one."};
}

std::vector<Complex> EwiOptions::data_space(SurveySolver& solver, double auxiliary_weight) const {
  const double tolerance = as_published ? 0.0 : 0.2 * std::min(weight.value_or(least_weight), least_weight);
  return data_space_operator(solver, auxiliary_weight, tolerance);
}

double EwiOptions::data_space_work(double probes) const {
  return 1.3 * (as_published ? probes : std::min(probes, 60.0 + 0.2 * probes));
}

double EwiOptions::weight_share(const Spread& spread, std::span<const Complex> h, const Traces& residual) const {
  // Fitting as closely as is likeliest would still fit some of the noise at every update.
  return weight ? *weight : std::clamp(3.0 * likeliest_share(spread, h, residual), least_weight, 1.0);
}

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

Field preconditioned(Image image, double water_level) {
  auto& [result, hessian] = image;
  const double floor = water_level * std::accumulate(hessian.begin(), hessian.end(), 0.0) / count_of(hessian);
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] = hessian[i] + floor > 0.0 ? result[i] / (hessian[i] + floor) : 0.0;
  return std::move(result);
}

ExtendedUpdate::ExtendedUpdate(StageRun& run)
    : stage(run.stage),
      options(stage.method.settings),
      rules(run.rules()),
      progress(run.problem.progress),
      modelling(dynamic_cast<FrequencyModelling&>(run.problem.evaluator)),
      runner(modelling.runner_for(stage)),
      run_(run) {
  runner.use(stage, run.result.model);
  for (const Property member : std::views::keys(stage.tv)) anchors_[member] = unknown(run.result.model, member);
}

Field ExtendedUpdate::unknown(const Model& model, Property member) const {
  Field values = model.field(member);
  for (double& value : values) value = runner.form().unknown(member, value);
  return values;
}

Field ExtendedUpdate::change_for(Property member, Image image, const std::optional<Smoothing>& smoothing) const {
  for (Field* part : {&image.correlation, &image.pseudo_hessian}) {
    rules.freeze(*part);
    if (smoothing) *part = rules.smoothed(member, std::move(*part), *smoothing);
  }
  return preconditioned(std::move(image));
}

void ExtendedUpdate::confine(const Model& model, Property member, Field& change) const {
  rules.freeze(change);
  const auto [low, high] = rules.bounds.of(member);
  const bool rises = runner.form().unknown(member, 2.0) > runner.form().unknown(member, 1.0);
  const Field values = model.field(member);
  for (std::size_t i = 0; i < change.size(); ++i) {
    const double room = (change[i] > 0.0) == rises ? high - values[i] : values[i] - low;
    if (room <= 1e-8 * std::max(values[i], 1.0)) change[i] = 0.0;
  }
}

Model ExtendedUpdate::moved(const Model& model, Property member, Field change) const {
  if (anchors_.contains(member)) {
    const Field so_far = plus_scaled(unknown(model, member), -1.0, anchors_.at(member));
    change =
        plus_scaled(rules.denoised(member, plus_scaled(change, 1.0, so_far), largest_magnitude(change)), -1.0, so_far);
  }
  const LinearForm& form = runner.form();
  const Field before = model.field(member);
  for (std::size_t i = 0; i < change.size(); ++i) {
    if (change[i] == 0.0) continue;
    const Normalization scale{member, before[i]};
    change[i] =
        scale.normalized(form.value(member, form.unknown(member, before[i]) + change[i])) - scale.normalized(before[i]);
  }
  const Unknowns unknowns(model, {member}, rules);
  return unknowns.model(unknowns.at_nodes(change));
}

void ExtendedUpdate::iterate(const Journal::State& state, int count, double frequency,
                             const std::function<double(int, Model&)>& update) {
  if (options.as_published)
    run_.remedy_for_rise = "the published steps are not controlled, so try variant = \"default\"";
  Model first = options.as_published ? Model{} : run_.result.model;
  const auto whole_state = [&](const Archive& archive) {
    archive.keep("first", first);
    if (archive.restores() && !first.stored.empty()) {
      Model repeated = first;
      update(0, repeated);
    }
    state(archive);
  };
  run_.problem.journal.loop("updates", count, whole_state, [&](int number) {
    const Stopwatch stopwatch;
    run_.note(update(number, run_.result.model), frequency);
    run_.history.seconds_in_updates += stopwatch.seconds();
    ++run_.history.evaluations;
    run_.announce(run_.history.iterations(), run_.history.misfits.back(), frequency, run_.result.model);
    return true;
  });
}

}  // namespace anisofwi
