
#include <numeric>
#include <optional>
#include <utility>

#include "inversion/optimisers/descent.hpp"

namespace anisofwi {
namespace {

using Values = std::vector<double>;

double inner(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

bool has_tv(const Stage& stage, const Stage::Leg& leg) {
  return std::ranges::any_of(leg.fields,
                             [&](Property field) { return stage.tv.contains(field) && stage.tv.at(field) > 0.0; });
}

class ProximalDescent {
 public:
  explicit ProximalDescent(const Descent& problem)
      : problem_(problem),
        stage_(problem.rules.stage),
        history_(problem.history),
        unknowns_(problem.base, problem.leg.fields, problem.rules),
        anchor_(unknowns_.changes_to(problem.anchor)) {}

  Model run() {
    Iterate here{};
    double length = 0.0;
    const auto state = [&](const Archive& archive) {
      const std::array<std::pair<const char*, Values*>, 4> arrays = {
          {{"x", &here.x}, {"gradient", &here.gradient}, {"direction", &here.direction}, {"weights", &weights_}}};
      for (const auto& [name, values] : arrays) {
        values->resize(unknowns_.size());
        archive.keep_fixed(name, *values);
      }
      archive.keep("misfit", here.misfit);
      archive.keep("length", length);
      for (const auto& entry : stage_.tv)
        archive.keep(fmt::format("least_push.{}", property_names[entry.first]), least_push_[entry.first]);
    };
    problem_.journal.loop("proximal", problem_.leg.iterations + 1, state, [&](int iteration) {
      if (iteration == 0) {
        here = first_iterate();
        // As the gradient fades, what leaks into it would come to set λ, and then survive it.
        for (const auto& entry : stage_.tv) least_push_[entry.first] = 0.35 * largest(here.direction, entry.first);

        length = 2.0 * first_decrease * here.misfit / -inner(here.gradient, here.direction);
      } else {
        problem_.report(iteration - 1, {});
        std::optional<Iterate> next = search(here, length, iteration);
        if (!next) {
          return problem_.stop(is_held_by_bounds(unknowns_, here.x, here.gradient) ? Stall::bounds
                                                                                   : Stall::inexact_direction);
        }
        history_.misfits.push_back(next->misfit);
        if (!next->gradient.empty()) length = next_length(here, *next, length);
        here = std::move(*next);
      }
      problem_.report(iteration, [&] { return unknowns_.model(here.x); });
      return (length > 0.0 && std::isfinite(length)) ||
             problem_.stop(here.misfit == 0.0 ? Stall::exact_fit : Stall::no_gradient);
    });
    return unknowns_.model(here.x);
  }

 private:
  struct Iterate {
    Values x;
    double misfit;
    Values gradient{};
    Values direction{};  ///< Downhill, preconditioned and smoothed.
  };

  Iterate first_iterate() {
    const Evaluation start = problem_.evaluate_base();
    weights_ = preconditioner(unknowns_, start);
    return with_gradient(Values(unknowns_.size()), start);
  }

  Iterate with_gradient(Values x, const Evaluation& evaluation) {
    Iterate result{std::move(x), evaluation.misfit};
    result.direction = result.gradient = unknowns_.derivatives(result.x, evaluation.sensitivity.gradient);
    unknowns_.smooth(result.direction);
    for (std::size_t i = 0; i < weights_.size(); ++i) result.direction[i] *= -square(weights_[i]);
    unknowns_.smooth(result.direction);
    return result;
  }

  [[nodiscard]] double largest(const Values& values, std::optional<Property> member = {}) const {
    double most = 0.0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (!member || unknowns_.member(i) == *member) most = std::max(most, std::abs(values[i]));
    }
    return most;
  }

  /// A step, then each field's change from the anchor denoised with λ = strength · max|step|, then the bounds.
  [[nodiscard]] Values stepped(const Iterate& from, double length) const {
    Values x = plus_scaled(plus_scaled(from.x, length, from.direction), -1.0, anchor_);
    for (const Property member : std::views::keys(stage_.tv)) {
      const double step = length * std::max(largest(from.direction, member), least_push_.at(member));
      unknowns_.filter(x, member,
                       [&](Field change) { return problem_.rules.denoised(member, std::move(change), step); });
    }
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] = std::clamp(x[i] + anchor_[i], unknowns_.limits()[i].low, unknowns_.limits()[i].high);
    return x;
  }

  /// Shortens `length` until the misfit falls. No iteration follows the last to use its gradient.
  std::optional<Iterate> search(const Iterate& from, double& length, int iteration) {
    // Total variation buys smoothness with misfit, so it need only stay below the highest of the last few.
    const auto memory = std::min<std::ptrdiff_t>(has_tv(stage_, problem_.leg) ? 3 : 1, iteration);
    const double ceiling =
        memory > 1 ? *std::max_element(history_.misfits.end() - memory, history_.misfits.end()) : from.misfit;
    const bool is_last = iteration == problem_.leg.iterations;
    length = std::min(length, largest_change / largest(from.direction));
    for (int trial = 0; trial < most_trials_per_iteration; ++trial) {
      Values x = stepped(from, length);
      const Model model = unknowns_.model(x);
      const Evaluation found = is_last ? Evaluation{problem_.misfit_of(model), {}} : problem_.evaluate(model);
      if (found.misfit < ceiling)
        return is_last ? Iterate{std::move(x), found.misfit} : with_gradient(std::move(x), found);

      // To the lowest point of the parabola through what is known.
      const double fall = -inner(from.gradient, plus_scaled(x, -1.0, from.x));
      length *= fall > 0.0 ? std::clamp(0.5 * fall / (fall + found.misfit - from.misfit), 0.1, 0.5) : 0.25;
    }
    return std::nullopt;
  }

  /// The geometric mean of Barzilai and Borwein's two lengths: the long one often overshoots, and the short one crawls.
  [[nodiscard]] double next_length(const Iterate& from, const Iterate& to, double length) const {
    constexpr double fastest_growth = 8.0;
    const Values step = plus_scaled(to.x, -1.0, from.x);
    const Values turn = plus_scaled(to.gradient, -1.0, from.gradient);
    double step_size = 0.0;
    for (std::size_t i = 0; i < step.size(); ++i) step_size += square(step[i] / weights_[i]);
    const double turn_size = -inner(turn, plus_scaled(to.direction, -1.0, from.direction));
    if (!(turn_size > 0.0 && inner(step, turn) > 0.0)) return 2.0 * length;
    return std::min(std::sqrt(step_size / turn_size), fastest_growth * length);
  }

  const Descent& problem_;
  const Stage& stage_;
  StageHistory& history_;
  Unknowns unknowns_;

  Values anchor_;
  Values weights_;
  std::map<Property, double> least_push_;  ///< A floor under max|direction|, for λ.
};

}  // namespace

bool needs_proximal_descent(const Stage& stage, const Stage::Leg& leg) {
  return has_tv(stage, leg) || imaging_for(stage, leg.fields).velocity != VelocityImage::exact;
}

Model descend_proximally(const Descent& problem) {
  return ProximalDescent(problem).run();
}

}  // namespace anisofwi
