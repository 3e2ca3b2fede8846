#include <algorithm>
#include <map>
#include <optional>
#include <vector>

#include "device/solvers/lapack.hpp"
#include "inversion/ewi/extended_update.hpp"

namespace anisofwi {
namespace {

/// Efficient wavefield inversion at one frequency; with one inner iteration, wavefield reconstruction inversion. An
/// update reconstructs wavefields that fit the data, and correlates the sources that this takes with the virtual
/// sources of one field, over their energy. Song and Alkhalifah's paper on VTI media adds that as it is. By default it
/// is scaled, and joined with the field's previous step, to what lowers the weighted residual most.
class Ewi {
 public:
  Ewi(const ExtendedUpdate& steps, Observation observation)
      : steps_(steps), options_(steps.options), runner_(steps.runner), observation_(std::move(observation)) {}

  /// The fields of each update, in order.
  static std::vector<std::vector<Property>> order(const Stage& stage) {
    const bool joint = EwiOptions(stage.method.settings).joint;
    std::vector<std::vector<Property>> order;
    for (const Stage::Leg& leg : stage.legs()) {
      for (int iteration = 0; iteration < leg.iterations; ++iteration) {
        if (joint) order.push_back(leg.fields);
        for (std::size_t k = 0; !joint && k < leg.fields.size(); ++k) order.push_back({leg.fields[k]});
      }
    }
    return order;
  }

  /// Returns the misfit of the model before the update.
  double update(Model& model, const std::vector<Property>& fields) {
    const Spread& spread = runner_.spread();
    SurveySolver& solver = runner_.solver();
    solver.prepare(runner_.form().coefficients(model), observation_.frequency, observation_.wavelet);
    const Traces residual = solver.residual(observation_, false);
    const double misfit = 0.5 * real_product(residual, residual);
    if (!std::isfinite(misfit)) fail("the misfit is not finite; check the scale of the data and of the wavelet");

    // H only weights the residual, and changes little while one frequency is visited, but costs more than the rest of
    // an update. The published algorithm has that of the present model.
    if (!weight_ || options_.as_published) {
      // In wavelengths. More loses the shallow rock; it was chosen on the Marmousi.
      constexpr double near_field = 0.35;
      taper_ =
          beyond_sources(model.grid, runner_.survey(), near_field * mean_wavelength(model, observation_.frequency));
      if (options_.as_published) std::ranges::fill(taper_, 1.0);
      const std::vector<Complex> h = options_.data_space(solver, auxiliary_weight());
      weight_.emplace(solver, h, options_.weight_share(spread, h, times(residual, taper_)), options_.inner);
      steps_.progress.advance(options_.data_space_work(spread.probes.rows()));
    }
    const Traces weighted = weigh(residual);
    solver.extend(weighted, auxiliary_weight());
    const std::vector<Fields> candidates = directions(model, fields);
    const std::vector<double> lengths =
        options_.as_published ? std::vector(candidates.size(), 1.0) : step_lengths(model, candidates, weighted);

    for (const Property member : fields) {
      Field step(model.grid.size());
      for (std::size_t k = 0; k < candidates.size(); ++k) {
        if (candidates[k].contains(member)) add_scaled(step, lengths[k], candidates[k].at(member));
      }
      const Field before = steps_.unknown(model, member);
      model = steps_.moved(model, member, step);
      previous_[fields][member] = plus_scaled(steps_.unknown(model, member), -1.0, before);
    }
    steps_.progress.advance(runner_.factor_work() + 3.5 * spread.shots());
    return misfit;
  }

  /// What later updates change, of all that it carries from one to the next. The rest comes from the first.
  void keep(const Archive& archive) {
    for (const std::vector<Property>& fields : order(steps_.stage)) previous_.try_emplace(fields);
    for (auto& [fields, step] : previous_) archive.keep("previous " + property_names.list(fields), step);
    std::erase_if(previous_, [](const auto& entry) { return entry.second.empty(); });
  }

 private:
  [[nodiscard]] bool changes_eta(Property member) const {
    return anisofwi::changes_eta(steps_.stage.parameterization, member);
  }
  [[nodiscard]] Traces weigh(const Traces& traces) const {
    return times(weight_->apply(runner_.solver(), times(traces, taper_)), taper_);
  }

  // The auxiliary equation is relaxed only where an update can take up its residual. As published, it always is.
  [[nodiscard]] double auxiliary_weight() const {
    const auto changes = [&](Property member) { return changes_eta(member); };
    return options_.as_published || std::ranges::any_of(steps_.stage.update, changes) ? 1.0 : 0.0;
  }

  [[nodiscard]] Field direction(const Model& model, Property member, Image image) const {
    // In wavelengths. η is known from second derivatives, which are rough; the other fields lose only what no wave
    // resolves.
    const double usual = changes_eta(member) ? 0.125 : (options_.as_published ? 0.0 : 0.06);
    Field change =
        steps_.change_for(member, std::move(image), Smoothing{usual * mean_wavelength(model, observation_.frequency)});
    // Fast rock is deep and poorly lit, and there a small error of squared slowness is a large one of velocity.
    if (!options_.as_published && is_velocity(member) && !changes_eta(member))
      change = times(std::move(change), steps_.unknown(model, member));
    steps_.confine(model, member, change);
    return change;
  }

  /// The changes of the unknowns that a step combines.
  [[nodiscard]] std::vector<Fields> directions(const Model& model, const std::vector<Property>& fields) {
    // Velocity comes from the main equation alone, since the auxiliary field is small and mostly the anisotropy's.
    std::vector<Perturbation> perturbations(fields.size());
    std::ranges::transform(fields, perturbations.begin(), [&](Property member) -> Perturbation {
      return {runner_.form().change(model, {{member, Field(model.grid.size(), 1.0)}}), changes_eta(member) ? 1.0 : 0.0};
    });
    const std::vector<Image> images = runner_.solver().correlate(nullptr, perturbations);
    std::vector<Fields> result(fields.size());
    for (std::size_t k = 0; k < fields.size(); ++k) result[k][fields[k]] = direction(model, fields[k], images[k]);
    if (options_.as_published || !previous_.contains(fields)) return result;
    for (auto& [member, change] : result.emplace_back(previous_.at(fields))) steps_.confine(model, member, change);
    return result;
  }

  /// The real c that minimise (residual − Σ c·j)ᴴ·W·(residual − Σ c·j), with j the Born data of each direction.
  [[nodiscard]] std::vector<double> step_lengths(const Model& model, const std::vector<Fields>& directions,
                                                 const Traces& weighted) {
    std::vector<Coefficients> changes(directions.size());
    for (std::size_t k = 0; k < directions.size(); ++k) changes[k] = runner_.form().change(model, directions[k]);
    const std::vector<Traces> scattered = runner_.solver().born(changes);

    const int count = count_of(directions);
    std::vector<Complex> normal(product(count, count));
    std::vector<Complex> lengths(count);
    for (int j = 0; j < count; ++j) {
      const Traces weighted_data = weigh(scattered[j]);
      for (int i = 0; i < count; ++i) normal[product(j, count) + i] = real_product(scattered[i], weighted_data);
      // Directions may be parallel, or vanish.
      Complex& diagonal = normal[product(j, count + 1)];
      diagonal = diagonal.real() > 0.0 ? diagonal * (1.0 + 1e-6) : 1.0;
      lengths[j] = real_product(scattered[j], weighted);
    }
    std::vector<double> result(count);
    if (!lapack::cholesky(count, normal.data())) return result;
    lapack::cholesky_solve(count, normal.data(), 1, lengths.data());
    std::ranges::transform(lengths, result.begin(), [](Complex length) { return length.real(); });
    return result;
  }

  const ExtendedUpdate& steps_;
  const EwiOptions& options_;
  FrequencyRunner& runner_;
  Observation observation_;
  std::vector<double> taper_;
  std::optional<DataWeight> weight_;
  std::map<std::vector<Property>, Fields> previous_;  ///< The last step of each set of fields.
};

void run_ewi(StageRun& run) {
  ExtendedUpdate steps(run);
  const std::vector<std::vector<Property>> order = Ewi::order(run.stage);
  run.sweep([&](const Archive& archive) { steps.keep(archive); },
            [&](const Stage& visit, const std::string& place) {
              Ewi ewi(steps, steps.modelling.observations_of(visit).front());
              steps.iterate([&](const Archive& archive) { ewi.keep(archive); }, count_of(order),
                            visit.frequencies.front(),
                            [&](int number, Model& model) {
                              run.describe(fmt::format("{}, {}", place, property_names.list(order[number])));
                              return ewi.update(model, order[number]);
                            });
            });
}

double ewi_work(const Stage& stage, const Evaluator& evaluator) {
  const auto [factor, shots, probes] = dynamic_cast<const FrequencyModelling&>(evaluator).sizes(stage);
  const EwiOptions options(stage.method.settings);
  const double updates = count_of(Ewi::order(stage));
  const double weights = (options.as_published ? updates : 1.0) * options.data_space_work(probes);
  return count_of(stage.frequencies) * stage.sweeps * (updates * (factor + 3.5 * shots) + weights);
}

/// WRI is EWI with one inner iteration.
Method ewi_method(std::string_view name, const KeyList& more) {
  const Key joint{"joint", type::flag(), false, "One step changes all the fields."};
  return {.name = name,
          .run = run_ewi,
          .work = ewi_work,
          .prepare = [](Stage& stage) { stage.extends_sources = true; },
          .keys = joined({EwiOptions::keys(), more, {joint}}),
          .needs_frequencies = true,
          .needs_least_squares = true,
          .tolerated_skips = 0.5};
}

const bool ewi_is_registered = method_registry().add(ewi_method("ewi", {EwiOptions::inner_key()}));
const bool wri_is_registered = method_registry().add(ewi_method("wri", {}));

}  // namespace
}  // namespace anisofwi
