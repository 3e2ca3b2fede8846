#include <algorithm>
#include <cmath>

#include "core/field_filters.hpp"
#include "inversion/ewi/extended_update.hpp"

namespace anisofwi {
namespace {

// In wavelengths, at the mean velocity and the middle of the band.
constexpr double longest_offset = 8.2;
constexpr double reflectivity_length = 0.27;  ///< σ of what is taken out of it.
constexpr double background_length = 1.1;     ///< σ across of its change; half of that down.

/// What the reflectivity leaves unexplained swings with the near surface while the depths improve, so only a rise by
/// this factor over its least shows that a step has done harm.
constexpr double tolerated_rise = 4.0;

/// 1 up to half of `longest`, and 0 from there on: longer offsets hold diving waves, and cycle skips.
std::vector<double> offset_taper(const Survey& survey, double longest) {
  std::vector<double> taper;
  for (const Shot& shot : survey.shots) {
    for (const Point& at : shot.receivers) {
      const double offset = std::hypot(at.x - shot.source.x, at.z - shot.source.z);
      taper.push_back(square(std::cos(0.5 * pi * std::clamp(2.0 * offset / longest - 1.0, 0.0, 1.0))));
    }
  }
  return taper;
}

/// Reflection EWI: it finds a reflectivity δm that explains the reflections, and changes the smooth background along
/// the paths to and from it. docs/frequency-domain.md gives both variants.
class Rewi {
 public:
  explicit Rewi(const ExtendedUpdate& steps)
      : steps_(steps),
        options_(steps.options),
        runner_(steps.runner),
        observations_(steps.modelling.observations_of(steps.stage)),
        member_(steps.stage.update.front()),
        states_(observations_.size()) {}

  /// One outer iteration. Returns the misfit of the model before it.
  double update(Model& model) { return options_.as_published ? update_as_published(model) : update_by_default(model); }

  /// After the last one: takes its step back if that made things worse.
  void finish(Model& model) {
    if (accepted_.stored.empty() || explain(model).second <= tolerated_rise * least_remainder_) return;
    model = accepted_;
    explain(model);
  }

  /// The last that was found: a change of the velocity's squared slowness.
  [[nodiscard]] const Field& reflectivity() const { return reflectivity_; }
  /// What it carries from one iteration to the next, beside the weights.
  void keep(const Archive& archive) {
    archive.keep("last_change", last_change_);
    archive.keep("accepted", accepted_);
    archive.keep("least_remainder", least_remainder_);
    archive.keep("reach", reach_);
  }

 private:
  /// What is known of one frequency during an iteration. Only the process that works on it has it.
  struct State {
    std::vector<Complex> strengths;
    std::optional<DataWeight> weight;
    Traces remainder;  ///< Of the data, after the background's and the reflectivity's.
    Traces scattered;
  };
  using Work = std::function<void(SurveySolver&, State&, std::span<double> sums)>;

  /// Models the background at one frequency, and makes its weight. Returns its misfit.
  double begin(SurveySolver& solver, const Observation& observation, State& state, bool needed_again) {
    solver.prepare(coefficients_, observation.frequency, observation.wavelet);
    state.remainder = solver.residual(observation, needed_again);
    state.strengths = solver.strengths();
    if (!state.weight || options_.as_published) {
      const std::vector<Complex> h = options_.data_space(solver, 0.0);
      state.weight.emplace(solver, h, options_.weight_share(runner_.spread(), h, state.remainder), options_.inner);
    }
    return 0.5 * real_product(state.remainder, state.remainder);
  }

  std::vector<double> for_each_state(std::size_t size, const Work& work) {
    return runner_.sum_over_frequencies(
        count_of(states_), size, true, [&](SurveySolver& solver, int index, std::span<double> sums) {
          solver.resume(coefficients_, observations_[index].frequency, states_[index].strengths);
          work(solver, states_[index], sums);
          steps_.progress.advance(runner_.spread().shots());
        });
  }

  /// The sum over frequencies of some image.
  Image stack(const std::function<Image(SurveySolver&, State&)>& image) {
    const std::size_t nodes = reflectivity_.size();
    const std::vector<double> total = for_each_state(2 * nodes, [&](SurveySolver& solver, State& state, auto sums) {
      const Image part = image(solver, state);
      add_scaled(sums.first(nodes), 1.0, part.correlation);
      add_scaled(sums.last(nodes), 1.0, part.pseudo_hessian);
    });
    return {{total.begin(), total.begin() + count_of(reflectivity_)},
            {total.begin() + count_of(reflectivity_), total.end()}};
  }

  [[nodiscard]] Coefficients as_slowness(const Model& model, const Field& change) const {
    return runner_.form().change(model, {{member_, change}});
  }
  /// T·W·T, with T the taper in offset.
  [[nodiscard]] Traces weigh(SurveySolver& solver, const State& state, Traces traces) const {
    return times(state.weight->apply(solver, times(std::move(traces), taper_)), taper_);
  }

  /// Finds the reflectivity in a background. Returns its plain misfit, and the weighted one that then remains.
  std::pair<double, double> explain(const Model& model) {
    const Grid& grid = model.grid;
    coefficients_ = runner_.form().coefficients(model);
    reflectivity_.assign(grid.size(), 0.0);
    if (taper_.empty()) {
      wavelength_ = mean_wavelength(model, 0.5 * (observations_.front().frequency + observations_.back().frequency));
      taper_ = offset_taper(runner_.survey(), longest_offset * wavelength_);
      taper_ = times(taper_, beyond_sources(grid, runner_.survey()));
    }
    const double misfit = runner_.sum_over_frequencies(
        count_of(states_), 1, true, [&](SurveySolver& solver, int index, std::span<double> sums) {
          sums[0] += begin(solver, observations_[index], states_[index], true);
          steps_.progress.advance(runner_.factor_work() + 3.0 * runner_.spread().shots());
        })[0];
    migrate(model);
    return {misfit,
            runner_.sum_over_frequencies(count_of(states_), 1, true, [&](SurveySolver& solver, int index, auto sums) {
              const State& state = states_[index];
              sums[0] += real_product(state.remainder, weigh(solver, state, state.remainder));
            })[0]};
  }

  double update_by_default(Model& model) {
    const auto [misfit, remainder] = explain(model);
    if (!accepted_.stored.empty() && remainder > tolerated_rise * least_remainder_) {
      constexpr double retreat = 0.4;
      reach_ *= retreat;
      for (double& value : last_change_) value *= retreat;
      model = steps_.moved(accepted_, member_, last_change_);
      return misfit;
    }
    least_remainder_ = accepted_.stored.empty() ? remainder : std::min(remainder, least_remainder_);
    accepted_ = model;

    const Coefficients reflectivity = as_slowness(model, reflectivity_);
    Image paths = stack([&](SurveySolver& solver, State& state) {
      return solver.correlate_reflections(reflectivity, weigh(solver, state, state.remainder));
    });
    paths.pseudo_hessian = illumination_;
    step(model, steps_.change_for(member_, std::move(paths), Smoothing{background_length * wavelength_, 0.5}));
    return misfit;
  }

  /// The direction is no gradient that a line search could follow, so a step has a set size, which shrinks when one
  /// does harm. Momentum cancels what swings to and fro near the surface, and lets the weak but steady part below add
  /// up.
  void step(Model& model, Field change) {
    constexpr double largest_step = 0.08;  // Of squared slowness, relative.
    constexpr double momentum = 0.6;
    const Field slowness = steps_.unknown(model, member_);
    const auto size = [&] {
      double largest = 0.0;
      for (std::size_t i = 0; i < change.size(); ++i) largest = std::max(largest, std::abs(change[i]) / slowness[i]);
      return largest / (reach_ * largest_step);
    };
    // Otherwise fast rock above strong, deep reflectors would use up the step.
    for (std::size_t i = 0; i < change.size(); ++i) change[i] *= slowness[i] * std::sqrt(slowness[i]);
    steps_.confine(model, member_, change);
    const double own_size = size();
    if (own_size == 0.0) return;
    last_change_.resize(change.size());
    for (std::size_t i = 0; i < change.size(); ++i) change[i] = change[i] / own_size + momentum * last_change_[i];
    const double excess = std::max(size(), 1.0);
    for (double& value : change) value /= excess;
    model = steps_.moved(model, member_, change);
    last_change_ = std::move(change);
  }

  /// Conjugate gradients on the weighted remainder. The high-pass keeps the background's error out of the reflectivity.
  void migrate(const Model& model) {
    constexpr int iterations = 4;
    const Grid& grid = model.grid;
    const double sigma = reflectivity_length * wavelength_;
    const std::array slowness{Perturbation{as_slowness(model, Field(grid.size(), 1.0)), 0.0}};
    const auto high_pass = [&](Field field) {
      steps_.rules.freeze(field);
      add_scaled(field, -1.0, smooth_symmetrically(grid, field, sigma, sigma));
      steps_.rules.freeze(field);
      return field;
    };
    Field direction(grid.size());
    double last_descent = 0.0;
    for (int iteration = 0; iteration < iterations; ++iteration) {
      const Image image = stack([&](SurveySolver& solver, State& state) {
        const Traces weighted = weigh(solver, state, state.remainder);
        return solver.correlate(&weighted, slowness).front();
      });
      if (iteration == 0) illumination_ = image.pseudo_hessian;
      const Field downhill =
          high_pass(steps_.change_for(member_, {high_pass(image.correlation), image.pseudo_hessian}, {}));
      const double descent = dot_product(downhill, image.correlation);
      for (std::size_t i = 0; i < direction.size(); ++i)
        direction[i] = downhill[i] + (iteration > 0 ? descent / last_descent * direction[i] : 0.0);
      last_descent = descent;

      const std::array change{as_slowness(model, direction)};
      const double curvature = for_each_state(1, [&](SurveySolver& solver, State& state, std::span<double> sums) {
        state.scattered = solver.born(change).front();
        sums[0] += real_product(state.scattered, weigh(solver, state, state.scattered));
      })[0];
      if (!(descent > 0.0 && curvature > 0.0)) return;
      add_scaled(reflectivity_, descent / curvature, direction);
      for (State& state : states_) add_scaled(state.remainder, -descent / curvature, state.scattered);
    }
  }

  double update_as_published(Model& model) {
    const Grid& grid = model.grid;
    coefficients_ = runner_.form().coefficients(model);
    const std::array slowness{Perturbation{as_slowness(model, Field(grid.size(), 1.0)), 0.0}};
    // Eq. 14 of Song and Alkhalifah's paper on reflections: the background wavefield that fits the data less the
    // scattered ones. Returns what it leaves of the data.
    const auto reconstruct = [&](SurveySolver& solver, const State& state, const Observation& observation,
                                 const Traces& scattered) {
      Traces left = state.remainder;
      if (!scattered.empty()) add_scaled(left, -1.0, scattered);
      solver.extend(state.weight->apply(solver, left), 0.0);
      return plus_scaled(observation.traces, -1.0, solver.record(true));
    };

    // Eqs. 10 to 12, twice at each frequency, and stacked.
    reflectivity_ = runner_.sum_over_frequencies(
        count_of(states_), grid.size() + 1, false, [&](SurveySolver& solver, int index, std::span<double> sums) {
          State state;
          sums.back() += begin(solver, observations_[index], state, false);
          const Traces left = reconstruct(solver, state, observations_[index], {});
          Field found(grid.size());
          for (int pass = 0; pass < 2; ++pass) {
            Traces unexplained = left;
            if (pass > 0) add_scaled(unexplained, -1.0, solver.born(std::array{as_slowness(model, found)}).front());
            const Traces weighted = state.weight->apply(solver, unexplained);
            add_scaled(found, 1.0, steps_.change_for(member_, solver.correlate(&weighted, slowness).front(), {}));
            steps_.rules.freeze(found);
          }
          add_scaled(sums.first(found.size()), 1.0, found);
        });
    const double misfit = reflectivity_.back();
    reflectivity_.pop_back();

    // Eqs. 13 to 16, once at each frequency.
    SurveySolver& solver = runner_.solver();
    const std::array reflectivity{as_slowness(model, reflectivity_)};
    for (const Observation& observation : observations_) {
      State state;
      coefficients_ = runner_.form().coefficients(model);
      begin(solver, observation, state, false);
      Traces unexplained;
      for (int pass = 0; pass < 2; ++pass) {
        unexplained = reconstruct(solver, state, observation, state.scattered);
        state.scattered = solver.born(reflectivity).front();
        add_scaled(unexplained, -1.0, state.scattered);
      }
      const Image image = solver.correlate_reconstructed(reflectivity[0], state.weight->apply(solver, unexplained));
      const Smoothing smoothing{0.5 * mean_wavelength(model, observation.frequency)};
      model = steps_.moved(model, member_, steps_.change_for(member_, image, smoothing));
      steps_.progress.advance(runner_.factor_work() + 12.0 * runner_.spread().shots());
    }
    return misfit;
  }

  const ExtendedUpdate& steps_;
  const EwiOptions& options_;
  FrequencyRunner& runner_;
  std::vector<Observation> observations_;
  Property member_;
  Coefficients coefficients_;
  std::vector<State> states_;
  double wavelength_ = 0.0;
  std::vector<double> taper_;
  Field reflectivity_;
  Field illumination_;
  Field last_change_;
  Model accepted_;  ///< Where the last step began.
  double least_remainder_ = 0.0;
  double reach_ = 1.0;  ///< Of a step, as a share of the usual.
};

/// It visits all frequencies at once. By default it lowers another misfit than the stage's, and guards its own steps.
void run_rewi(StageRun& run) {
  ExtendedUpdate steps(run);
  run.remedy_for_rise = {};
  run.problem.journal.loop(
      "visits", 1, [&](const Archive& archive) { steps.keep(archive); },
      [&](int /*visit*/) {
        Rewi rewi(steps);
        const int iterations = run.stage.sweeps * run.stage.iterations.front();
        steps.iterate([&](const Archive& archive) { rewi.keep(archive); }, iterations, 0.0,
                      [&](int iteration, Model& model) {
                        run.describe(fmt::format("iteration {}/{}", iteration + 1, iterations));
                        return rewi.update(model);
                      });
        rewi.finish(run.result.model);
        if (iterations > 0) run.result.perturbation = rewi.reflectivity();
        return true;
      });
}

/// An iteration solves for each shot about as often as eleven adjoint runs would.
double rewi_work(const Stage& stage, const Evaluator& evaluator) {
  return (stage.sweeps * stage.iterations.front() + 1.0) * evaluator.work(stage, 11);
}

void prepare_rewi(Stage& stage) {
  if (stage.parameterization == Parameterization::velocities)
    refuse("rewi changes a velocity at fixed anisotropy; use the parameterization thomsen, nmo or horizontal");
  if (stage.update != std::vector{members_of(stage.parameterization).front()})
    refuse("rewi updates one velocity alone; give vp, vnmo or vh as its update");
  stage.extends_sources = true;
  stage.holds_all_frequencies = !EwiOptions(stage.method.settings).as_published;
}

const bool rewi_is_registered = method_registry().add({.name = "rewi",
                                                       .run = run_rewi,
                                                       .work = rewi_work,
                                                       .prepare = prepare_rewi,
                                                       .keys = joined({EwiOptions::keys(), {EwiOptions::inner_key()}}),
                                                       .needs_frequencies = true,
                                                       .needs_least_squares = true,
                                                       .has_fwi_counterpart = false,
                                                       .tolerated_skips = 1.0});

}  // namespace
}  // namespace anisofwi
