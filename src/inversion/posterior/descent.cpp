#include "inversion/posterior/descent.hpp"

#include <algorithm>
#include <numeric>

#include "inversion/optimisers/descent.hpp"
#include "inversion/optimisers/inverse_hessian.hpp"
#include "modelling/finer_grid.hpp"

namespace anisofwi {
namespace {

/// Limits on the change of any part of a field's logarithm in one step. A first step knows nothing of the curvature,
/// and a long one would skip cycles.
constexpr double first_step = 0.03;
constexpr double longest_step = 0.25;

/// Many pairs speed up the slow trade of velocity for anisotropy. In 3D they would take more memory than the shots.
int pairs_for(const Grid& grid) {
  return grid.is_3d() ? 10 : 40;
}

/// The iterations from one estimate of the noise to the next, and those over which progress is judged.
struct Rhythm {
  int round;
  int window;

  Rhythm(int iterations, const PosteriorMethod& method)
      : round(divide_up(std::max(iterations, 1), divide_up(std::max(iterations, 1), method.products > 0 ? 4 : 30))),
        window(method.products > 0 ? 1 : 10) {}
};

int iterations_of(const Stage& visit) {
  return visit.iterations.front() * visit.sweeps;
}

double visit_work(const Stage& visit, int done, const Evaluator& evaluator, const PosteriorMethod& method) {
  const int left = iterations_of(visit) - done;
  const double gradient = method.gradient_cost * evaluator.work(visit, 1);
  const double finer = visit.prior.value().corrects_grid_error
                           ? finer_grid_cost(dynamic_cast<const Modelling&>(evaluator).dataset)
                           : 0.0;
  const double calibration = (1.0 + finer) * evaluator.work(visit, 0) + evaluator.work(visit, 1) + gradient;
  return left * (1.05 * gradient + method.products * evaluator.linear_work(visit, true)) +
         divide_up(left, Rhythm(iterations_of(visit), method).round) * calibration;
}

bool continues(const Stage& before, const Stage& stage) {
  const Prior& earlier = before.prior.value();
  const Prior& prior = stage.prior.value();
  const auto has_parts = [&](const auto& entry) {
    return prior.fields.contains(entry.first) &&
           std::ranges::equal(entry.second, prior.fields.at(entry.first), &PriorPart::has_shape_of);
  };
  return before.parameterization == stage.parameterization && before.freeze_above == stage.freeze_above &&
         before.freeze_water == stage.freeze_water && earlier.vertical_time == prior.vertical_time &&
         std::ranges::all_of(earlier.fields, has_parts);
}

Vector gathered(const ModelSpace& space, const Fields& by_field) {
  Vector unknowns(space.size());
  for (const auto& [field, values] : by_field) {
    const auto first = std::ranges::find(space.parts(), field, &ModelSpace::Part::field);
    if (first == space.parts().end() || first->first + values.size() > unknowns.size())
      refuse("the checkpoint does not suit this run's prior; start anew with --overwrite");
    std::ranges::copy(values, &unknowns[first->first]);
  }
  return unknowns;
}

Fields by_field(const ModelSpace& space, const Vector& unknowns) {
  Fields result;
  for (const ModelSpace::Part& part : space.parts())
    std::ranges::copy(part.of(unknowns), std::back_inserter(result[part.field]));
  return result;
}

/// The iterations of one visit, or of a stage in time. They come in rounds, and each round estimates the noise anew.
/// A round ends early when Φ falls by no more than noise alone would let it. The visit ends if the next does at once.
class PosteriorDescent {
 public:
  PosteriorDescent(StageRun& run, const Stage& visit, const ModelSpace& space, const PosteriorMethod& method,
                   std::string place)
      : run_(run),
        visit_(visit),
        space_(space),
        method_(method),
        place_(std::move(place) + property_names.list(visit.update)),
        rhythm_(iterations_of(visit), method),
        misfit_(method.misfit ? method.misfit(visit) : std::make_unique<WeightedMisfit>()),
        posterior_(run.problem, visit, space, *misfit_),
        inverse_(pairs_for(space.base().grid)),
        calibrated_at_(space.size()) {}

  void run() {
    const auto state = [&](const Archive& archive) {
      archive.keep("gains", gains_);
      archive.keep("begins_round", begins_round_);
      archive.keep_fixed("calibrated_at", calibrated_at_);
      inverse_.keep(archive, space_.size());
    };
    run_.problem.journal.loop("descent", iterations_of(visit_), state, [&](int number) {
      if (visit_.frequencies.empty() || run_.stage.visits().size() * run_.stage.sweeps == 1)
        run_.problem.progress.expect(visit_work(visit_, number, run_.problem.evaluator, method_) + run_.work_afterward);
      return iterate(number);
    });
  }

 private:
  bool iterate(int number) {
    Posterior::Point& point = present();
    run_.describe(fmt::format("{}, iteration {}/{}, misfit {:.3g}", place_, number + 1, iterations_of(visit_),
                              point.plain_misfit));
    std::optional<Posterior::Point> next = search(point, direction(point));
    if (!next) {
      const bool had_a_fresh_start = gains_.empty() && inverse_.empty();
      inverse_.forget();
      begins_round_ = true;
      return !had_a_fresh_start;
    }
    gains_.push_back(point.value - next->value);
    inverse_.learn(plus_scaled(next->unknowns, -1.0, point.unknowns),
                   plus_scaled(next->gradient, -1.0, point.gradient));
    accept(std::move(*next), point.plain_misfit);

    // The misfit of N data of pure noise varies by 1/√N of itself, and so Φ by √N/2.
    constexpr double significant_share = 0.25;
    const int done = count_of(gains_);
    const bool has_stalled =
        done >= rhythm_.window && std::accumulate(gains_.end() - rhythm_.window, gains_.end(), 0.0) <
                                      significant_share * 0.5 * std::sqrt(posterior_.noise().count());
    begins_round_ = has_stalled || done >= rhythm_.round;
    if (!has_stalled || done > rhythm_.window) return true;
    run_.history.noise.value().was_reached = true;
    return false;
  }

  /// After a checkpoint it is computed again, from the unknowns that the round began with.
  Posterior::Point& present() {
    if (point_ && !begins_round_) return *point_;
    const Vector unknowns = gathered(space_, run_.result.unknowns);
    if (begins_round_) calibrated_at_ = unknowns;
    run_.describe(place_ + ", estimating the noise");
    posterior_.calibrate(calibrated_at_);
    Posterior::Point& point = point_.emplace(posterior_.at(unknowns));
    if (!std::exchange(begins_round_, false)) return point;

    gains_.clear();
    StageHistory& history = run_.history;
    history.evaluations += visit_.precondition ? 2 : 1;
    const NoiseModel& noise = posterior_.noise();
    history.noise = {noise.levels().first, noise.levels().second, noise.grid_error()};
    return point;
  }

  Vector direction(const Posterior::Point& point) {
    const VectorMap precondition = [&](const Vector& vector) {
      return inverse_.apply(vector, posterior_.preconditioner());
    };
    const Vector downhill = plus_scaled(Vector(space_.size()), -1.0, point.gradient);
    if (method_.products == 0) return precondition(downhill);

    // What the products show of the Hessian preconditions the next iteration (Morales and Nocedal 2000).
    InverseHessian learnt = inverse_;
    const VectorMap hessian = posterior_.hessian(point);
    const VectorMap product = [&](const Vector& vector) {
      Vector image = hessian(vector);
      learnt.learn(vector, image);
      ++run_.history.products;
      return image;
    };
    constexpr double forcing = 0.1;
    Vector step = conjugate_gradients(product, downhill, precondition, method_.products, forcing);
    inverse_ = std::move(learnt);
    return step;
  }

  /// Backtracks along a parabola until Armijo's condition holds.
  std::optional<Posterior::Point> search(const Posterior::Point& point, const Vector& direction) {
    const double slope = dot_product(point.gradient, direction);
    if (!(slope < 0.0)) return std::nullopt;
    const double size = point.map.largest_change(direction);
    double length = inverse_.empty() ? first_step / size : std::min(longest_step / size, 1.0);
    for (int trial = 0; trial < most_trials_per_iteration && size > 0.0; ++trial) {
      Posterior::Point next = posterior_.at(plus_scaled(point.unknowns, length, direction));
      ++run_.history.evaluations;
      const double rise = next.value - point.value;
      if (rise <= 1e-4 * length * slope) return next;
      length *= std::clamp(-0.5 * length * slope / (rise - length * slope), 0.1, 0.5);
    }
    return std::nullopt;
  }

  void accept(Posterior::Point next, double misfit_before) {
    const Posterior::Point& point = point_.emplace(std::move(next));
    run_.result.unknowns = by_field(space_, point.unknowns);
    run_.result.model = point.map.model;
    const double frequency = visit_.frequencies.empty() ? 0.0 : visit_.frequencies.back();
    if (visit_.frequencies.empty()) {
      run_.history.misfits.push_back(point.plain_misfit);
    } else {
      run_.note(misfit_before, frequency);
    }
    run_.announce(run_.history.iterations(), point.plain_misfit, frequency, run_.result.model);
  }

  StageRun& run_;
  const Stage& visit_;
  const ModelSpace& space_;
  const PosteriorMethod& method_;
  std::string place_;
  Rhythm rhythm_;
  std::unique_ptr<WeightedMisfit> misfit_;
  Posterior posterior_;
  std::optional<Posterior::Point> point_;
  InverseHessian inverse_;
  Vector calibrated_at_;
  Vector gains_;  ///< Of each iteration of this round.
  bool begins_round_ = true;
};

}  // namespace

void descend_on_posterior(StageRun& run, const PosteriorMethod& method) {
  const InversionProblem& problem = run.problem;
  Inversion& result = run.result;
  const int index = count_of(result.stages) - 1;
  if (result.unknowns_of_stage != index) {  // Otherwise a checkpoint has the stage's beginning.
    if (index == 0 || result.unknowns_of_stage != index - 1 || !continues(problem.stages[index - 1], run.stage)) {
      result.base = result.model;
      result.unknowns.clear();
    }
    result.unknowns_of_stage = index;
  }
  run.remedy_for_rise = {};
  const UpdateRules rules(run.stage, problem.bounds, run.stage.frequencies.empty() ? result.base : problem.start,
                          problem.device);
  const ModelSpace space(result.base, rules);
  if (!run.stage.frequencies.empty()) {
    return run.sweep([](const Archive& /*archive*/) {},
                     [&](const Stage& visit, const std::string& place) {
                       PosteriorDescent(run, visit, space, method, place + ", ").run();
                     });
  }
  if (run.history.misfits.empty())
    run.history.misfits.push_back(problem.evaluator.evaluate(result.model, run.stage, {}).misfit);
  PosteriorDescent(run, run.stage, space, method, "").run();
}

double posterior_work(const Stage& stage, const Evaluator& evaluator, const PosteriorMethod& method) {
  if (stage.frequencies.empty()) return evaluator.work(stage, 0) + visit_work(stage, 0, evaluator, method);
  double work = 0.0;
  for (const Stage& visit : stage.visits()) work += stage.sweeps * visit_work(visit, 0, evaluator, method);
  return work;
}

double posterior_bytes_per_node(const Stage& stage, const Grid& grid) {
  const Prior& prior = stage.prior.value();
  double arrays = 0.0;  // On the tape, which is there for two points at once.
  for (const std::vector<PriorPart>& parts : std::views::values(prior.fields)) {
    arrays += prior.vertical_time ? 26.0 : 10.0;
    for (const PriorPart& part : parts) arrays += part.follows_velocity ? 26.0 : 3.5;
  }
  const double vectors = (stage.scatters ? 4.0 : 2.0) * pairs_for(grid) + 16.0;
  return sizeof(double) * (vectors * about_unknowns(prior, grid) / static_cast<double>(grid.size()) + 2.0 * arrays);
}

}  // namespace anisofwi
