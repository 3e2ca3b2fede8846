#include <algorithm>
#include <map>
#include <optional>
#include <vector>

#include "device/solvers/lapack.hpp"
#include "inversion/ewi/extended_misfit.hpp"
#include "inversion/posterior/descent.hpp"

namespace anisofwi {
namespace {

/// Efficient wavefield inversion at one frequency or a group; with one inner iteration, wavefield reconstruction
/// inversion. An update reconstructs wavefields that fit the data, and correlates the sources that this takes with the
/// virtual sources of one field, over their energy. Song and Alkhalifah's paper on VTI media adds that as it is. By
/// default it is scaled, and joined with the field's previous step, to what lowers the weighted residual most.
class Ewi {
 public:
  Ewi(const ExtendedUpdate& steps, std::vector<Observation> observations)
      : steps_(steps), options_(steps.options), runner_(steps.runner) {
    for (Observation& observation : observations) frequencies_.push_back({std::move(observation)});
  }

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
    const Coefficients coefficients = runner_.form().coefficients(model);
    std::vector<Image> images;
    const double misfit = reconstruct(model, coefficients, fields, images);
    const std::vector<Fields> candidates = directions(model, fields, images);
    const std::vector<double> lengths =
        options_.as_published ? std::vector(candidates.size(), 1.0) : step_lengths(model, coefficients, candidates);

    for (const Property member : fields) {
      Field step(model.grid.size());
      for (std::size_t k = 0; k < candidates.size(); ++k) {
        if (candidates[k].contains(member)) add_scaled(step, lengths[k], candidates[k].at(member));
      }
      const Field before = steps_.unknown(model, member);
      model = steps_.moved(model, member, step);
      previous_[fields][member] = plus_scaled(steps_.unknown(model, member), -1.0, before);
    }
    steps_.progress.advance(count_of(frequencies_) * (runner_.factor_work() + 3.5 * runner_.spread().shots()));
    return misfit;
  }

  /// What later updates change, of all that it carries from one to the next. The rest comes from the first.
  void keep(const Archive& archive) {
    for (const std::vector<Property>& fields : order(steps_.stage)) previous_.try_emplace(fields);
    for (auto& [fields, step] : previous_) archive.keep("previous " + property_names.list(fields), step);
    std::erase_if(previous_, [](const auto& entry) { return entry.second.empty(); });
  }

 private:
  struct AtFrequency {
    Observation observation;
    std::vector<double> taper{};
    std::optional<DataWeight> weight{};
    std::vector<Complex> strengths{};
    Traces weighted{};  ///< W times the present residual.

    [[nodiscard]] Traces weigh(SurveySolver& solver, const Traces& traces) const {
      return times(weight.value().apply(solver, times(traces, taper)), taper);
    }
  };

  [[nodiscard]] bool changes_eta(Property member) const {
    return anisofwi::changes_eta(steps_.stage.parameterization, member);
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
    const double wavelength = mean_wavelength(model, frequencies_.back().observation.frequency);
    Field change = steps_.change_for(member, std::move(image), Smoothing{usual * wavelength});
    // Fast rock is deep and poorly lit, and there a small error of squared slowness is a large one of velocity.
    if (!options_.as_published && is_velocity(member) && !changes_eta(member))
      change = times(std::move(change), steps_.unknown(model, member));
    steps_.confine(model, member, change);
    return change;
  }

  /// Extends the sources at one frequency so that their waves fit the data, and returns the misfit without that.
  double extend(SurveySolver& solver, AtFrequency& at, const Model& model, const Coefficients& coefficients) const {
    const Spread& spread = runner_.spread();
    const Observation& observation = at.observation;
    solver.prepare(coefficients, observation.frequency, observation.wavelet);
    const Traces residual = solver.residual(observation, false);
    const double misfit = 0.5 * real_product(residual, residual);
    if (!std::isfinite(misfit)) fail("the misfit is not finite; check the scale of the data and of the wavelet");

    // H only weights the residual, and changes little while one frequency is visited, but costs more than the rest of
    // an update. The published algorithm has that of the present model.
    if (!at.weight || options_.as_published) {
      // In wavelengths. More loses the shallow rock; it was chosen on the Marmousi.
      constexpr double near_field = 0.35;
      at.taper =
          beyond_sources(model.grid, runner_.survey(), near_field * mean_wavelength(model, observation.frequency));
      if (options_.as_published) std::ranges::fill(at.taper, 1.0);
      const std::vector<Complex> h = options_.data_space(solver, auxiliary_weight());
      at.weight.emplace(solver, h, options_.weight_share(spread, h, times(residual, at.taper)), options_.inner);
      steps_.progress.advance(options_.data_space_work(spread.probes.rows()));
    }
    at.strengths = solver.strengths();
    at.weighted = at.weigh(solver, residual);
    solver.extend(at.weighted, auxiliary_weight());
    return misfit;
  }

  /// The image of each field, summed over the frequencies. It returns the misfit.
  double reconstruct(const Model& model, const Coefficients& coefficients, const std::vector<Property>& fields,
                     std::vector<Image>& images) {
    // Velocity comes from the main equation alone, since the auxiliary field is small and mostly the anisotropy's.
    const std::size_t nodes = model.grid.size();
    std::vector<Perturbation> perturbations(fields.size());
    std::ranges::transform(fields, perturbations.begin(), [&](Property member) -> Perturbation {
      return {runner_.form().change(model, {{member, Field(nodes, 1.0)}}), changes_eta(member) ? 1.0 : 0.0};
    });
    const auto add = [&](SurveySolver& solver, int index, std::span<double> sums) {
      sums.back() += extend(solver, frequencies_[index], model, coefficients);
      for (const Image& image : solver.correlate(nullptr, perturbations)) {
        add_scaled(sums.first(nodes), 1.0, image.correlation);
        add_scaled(sums.subspan(nodes, nodes), 1.0, image.pseudo_hessian);
        sums = sums.subspan(2 * nodes);
      }
    };
    const std::vector<double> totals =
        runner_.sum_over_frequencies(count_of(frequencies_), 2 * nodes * fields.size() + 1, true, add);
    for (const double* first = totals.data(); images.size() < fields.size(); first += 2 * nodes)
      images.push_back({{first, first + nodes}, {first + nodes, first + 2 * nodes}});
    return totals.back();
  }

  /// The changes of the unknowns that a step combines.
  [[nodiscard]] std::vector<Fields> directions(const Model& model, const std::vector<Property>& fields,
                                               const std::vector<Image>& images) {
    std::vector<Fields> result(fields.size());
    for (std::size_t k = 0; k < fields.size(); ++k) result[k][fields[k]] = direction(model, fields[k], images[k]);
    if (options_.as_published || !previous_.contains(fields)) return result;
    for (auto& [member, change] : result.emplace_back(previous_.at(fields))) steps_.confine(model, member, change);
    return result;
  }

  /// The real c that minimise (residual − Σ c·j)ᴴ·W·(residual − Σ c·j), with j the Born data of each direction.
  [[nodiscard]] std::vector<double> step_lengths(const Model& model, const Coefficients& coefficients,
                                                 const std::vector<Fields>& directions) {
    const int count = count_of(directions);
    std::vector<Coefficients> changes(count);
    for (int k = 0; k < count; ++k) changes[k] = runner_.form().change(model, directions[k]);
    const auto add = [&](SurveySolver& solver, int index, std::span<double> sums) {
      const AtFrequency& at = frequencies_[index];
      if (solver.frequency() != at.observation.frequency) {  // The factors of a group need not fit at once.
        solver.resume(coefficients, at.observation.frequency, at.strengths);
        solver.extend(at.weighted, auxiliary_weight());
      }
      const std::vector<Traces> scattered = solver.born(changes);
      for (int j = 0; j < count; ++j) {
        const Traces weighted_data = at.weigh(solver, scattered[j]);
        for (int i = 0; i < count; ++i) sums[product(j, count) + i] += real_product(scattered[i], weighted_data);
        sums[product(count, count) + j] += real_product(scattered[j], at.weighted);
      }
    };
    const std::vector<double> sums =
        runner_.sum_over_frequencies(count_of(frequencies_), product(count, count + 1), true, add);

    std::vector<Complex> normal(sums.begin(), sums.end() - count);
    std::vector<Complex> lengths(sums.end() - count, sums.end());
    for (int j = 0; j < count; ++j) {  // Directions may be parallel, or vanish.
      Complex& diagonal = normal[product(j, count + 1)];
      diagonal = diagonal.real() > 0.0 ? diagonal * (1.0 + 1e-6) : 1.0;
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
  std::vector<AtFrequency> frequencies_;
  std::map<std::vector<Property>, Fields> previous_;  ///< The last step of each set of fields.
};

/// That of the extended misfit, in FWI's.
double gradient_cost(const Stage& stage, const Evaluator& evaluator) {
  const auto sizes = dynamic_cast<const FrequencyModelling&>(evaluator).sizes(stage);
  return count_of(stage.frequencies) * EwiOptions(stage.method.settings).gradient_work(sizes) /
         evaluator.work(stage, 1);
}

void run_ewi(StageRun& run) {
  if (run.stage.prior) {
    const auto misfit = [&](const Stage& visit) {
      return std::make_unique<ExtendedMisfit>(dynamic_cast<FrequencyModelling&>(run.problem.evaluator), visit,
                                              run.problem.progress);
    };
    return descend_on_posterior(run, {misfit, 0, gradient_cost(run.stage, run.problem.evaluator)});
  }
  ExtendedUpdate steps(run);
  const std::vector<std::vector<Property>> order = Ewi::order(run.stage);
  run.sweep([&](const Archive& archive) { steps.keep(archive); },
            [&](const Stage& visit, const std::string& place) {
              Ewi ewi(steps, steps.modelling.observations_of(visit));
              steps.iterate([&](const Archive& archive) { ewi.keep(archive); }, count_of(order),
                            visit.frequencies.back(),
                            [&](int number, Model& model) {
                              run.describe(fmt::format("{}, {}", place, property_names.list(order[number])));
                              return ewi.update(model, order[number]);
                            });
            });
}

double ewi_work(const Stage& stage, const Evaluator& evaluator) {
  if (stage.prior) return posterior_work(stage, evaluator, {.gradient_cost = gradient_cost(stage, evaluator)});
  const auto [factor, shots, probes] = dynamic_cast<const FrequencyModelling&>(evaluator).sizes(stage);
  const EwiOptions options(stage.method.settings);
  const double updates = count_of(Ewi::order(stage));
  const double weights = (options.as_published ? updates : 1.0) * options.data_space_work(probes);
  double visited = 0.0;
  for (const Stage& visit : stage.visits()) visited += count_of(visit.frequencies);
  return visited * stage.sweeps * (updates * (factor + 3.5 * shots) + weights);
}

void prepare_ewi(Stage& stage) {
  stage.extends_sources = true;
  stage.holds_all_frequencies = stage.prior || !stage.groups.empty();
  if (stage.prior && EwiOptions(stage.method.settings).as_published)
    refuse("the published algorithm has no prior; remove `prior` or `variant`");
}

/// WRI is EWI with one inner iteration.
Method ewi_method(std::string_view name, const KeyList& more) {
  const Key joint{"joint", type::flag(), false, "One step changes all the fields, as it always does with a prior."};
  return {.name = name,
          .run = run_ewi,
          .work = ewi_work,
          .prepare = prepare_ewi,
          .keys = joined({EwiOptions::keys(), more, {joint}}),
          .needs_frequencies = true,
          .needs_least_squares = true,
          .takes_prior = true,
          .takes_groups = true,
          .tolerated_skips = 0.5};
}

const bool ewi_is_registered = method_registry().add(ewi_method("ewi", {EwiOptions::inner_key()}));
const bool wri_is_registered = method_registry().add(ewi_method("wri", {}));

}  // namespace
}  // namespace anisofwi
