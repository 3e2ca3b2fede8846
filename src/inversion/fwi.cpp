#include "inversion/fwi.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "device/cpu/cpu_device.hpp"
#include "inversion/descent.hpp"
#include "inversion/lbfgsb.hpp"
#include "inversion/proximal_descent.hpp"
#include "inversion/unknowns.hpp"

namespace anisofwi {
namespace {

/// One run of the optimiser, on some fields of a stage.
class Descent {
 public:
  Descent(const Model& base, const Stage& stage, const Stage::Leg& leg, const Bounds& bounds,
          const Objective& objective)
      : base_(base),
        stage_(stage),
        leg_(leg),
        objective_(objective),
        unknowns_(base, stage.parameterization, leg.fields, stage.freeze_above, bounds, stage.freeze_water),
        imaging_(imaging_for(stage, leg.fields)) {}

  /// Returns the last accepted model. `report` is called at the start and after each iteration, with its number.
  Model run(StageHistory& history, const std::function<void(int)>& report) {
    Imaging first = imaging_;
    first.illumination = stage_.precondition;
    const Evaluation start = objective_(base_, stage_.band, first);
    ++history.evaluations;
    if (history.misfits.empty()) history.misfits.push_back(start.misfit);
    report(0);
    if (!choose_scales(start)) return base_;

    Lbfgsb optimiser = make_optimiser();
    optimiser.advance();  // It first asks for the start, which is known.
    tell(optimiser, start);
    Model accepted = base_;
    Model trial;
    int iteration = 0;
    int trials = 0;
    const auto accept = [&](double misfit) {
      accepted = trial;
      history.misfits.push_back(misfit);
      report(++iteration);
      trials = 0;
    };
    while (iteration < leg_.iterations) {
      const Lbfgsb::Request request = optimiser.advance();
      if (request == Lbfgsb::Request::accepted && optimiser.value * start_misfit_ < history.misfits.back()) {
        accept(optimiser.value * start_misfit_);
      } else if (request == Lbfgsb::Request::evaluate && ++trials <= most_trials_per_iteration) {
        trial = unknowns_.model(changes(optimiser.x));
        // No iteration follows the last to use its gradient, so a forward run decides on its first trial.
        if (iteration + 1 == leg_.iterations && trials == 1) {
          const double misfit = objective_(trial, stage_.band, {}).misfit;
          if (misfit < history.misfits.back()) {
            accept(misfit);
            break;
          }
        }
        tell(optimiser, objective_(trial, stage_.band, imaging_));
        ++history.evaluations;
      } else {
        break;
      }
    }
    return accepted;
  }

 private:
  [[nodiscard]] std::vector<double> changes(std::vector<double> x) const {
    std::ranges::transform(x, scales_, x.begin(), std::multiplies<>());
    unknowns_.smooth(x, stage_.smooth);
    return x;
  }

  /// The gradient of misfit / start misfit with respect to the optimiser's variables.
  [[nodiscard]] std::vector<double> scaled_gradient(const std::vector<double>& x, const Evaluation& evaluation) const {
    std::vector<double> gradient = unknowns_.derivatives(changes(x), evaluation.sensitivity.gradient);
    unknowns_.smooth(gradient, stage_.smooth);
    for (std::size_t i = 0; i < gradient.size(); ++i) gradient[i] *= scales_[i] / start_misfit_;
    return gradient;
  }

  /// Scales the variables so that the optimiser's first trial, a unit step down the gradient, is a good one: to first
  /// order it takes a quarter off the misfit, unless that would change a normalised member by more than a tenth.
  /// Returns false if there is nothing to descend.
  bool choose_scales(const Evaluation& start) {
    start_misfit_ = start.misfit;
    if (unknowns_.size() == 0 || start_misfit_ == 0.0) return false;
    scales_ = stage_.precondition ? illumination_weights(unknowns_.at_nodes(start.sensitivity.illumination))
                                  : std::vector<double>(unknowns_.size(), 1.0);
    const std::vector<double> gradient = scaled_gradient(std::vector<double>(unknowns_.size()), start);
    const double decrease = std::inner_product(gradient.begin(), gradient.end(), gradient.begin(), 0.0);
    if (decrease == 0.0) return false;
    double largest = 0.0;
    for (const double change : changes(gradient)) largest = std::max(largest, std::abs(change));
    const double factor = std::sqrt(std::min(first_decrease / decrease, largest_change / largest));
    for (double& scale : scales_) scale *= factor;
    return true;
  }

  [[nodiscard]] Lbfgsb make_optimiser() const {
    std::vector<double> lower;
    std::vector<double> upper;
    for (std::size_t i = 0; i < unknowns_.size(); ++i) {
      lower.push_back(unknowns_.limits()[i].low / scales_[i]);
      upper.push_back(unknowns_.limits()[i].high / scales_[i]);
    }
    return {std::vector<double>(unknowns_.size()), std::move(lower), std::move(upper)};
  }

  void tell(Lbfgsb& optimiser, const Evaluation& evaluation) const {
    optimiser.value = evaluation.misfit / start_misfit_;
    optimiser.gradient = scaled_gradient(optimiser.x, evaluation);
  }

  const Model& base_;
  const Stage& stage_;
  const Stage::Leg& leg_;
  const Objective& objective_;
  Unknowns unknowns_;
  Imaging imaging_;
  std::vector<double> scales_;
  double start_misfit_ = 0.0;
};

double gradients_in(int iterations) {
  return 1.0 + iterations;
}

}  // namespace

Imaging imaging_for(const Stage& stage, const std::vector<Property>& fields) {
  const auto has = [&](Property field) { return std::ranges::find(fields, field) != fields.end(); };
  const Members members = members_of(stage.parameterization);
  // Among the velocities, each changes the anisotropy.
  const bool anisotropy = has(members[2]) || has(members[3]) || stage.parameterization == Parameterization::velocities;
  const bool long_wavelength = stage.kernel == VelocityKernel::long_wavelength && has(members.front());
  return {.gradient = true,
          .density = has(Property::rho),
          .anisotropy = anisotropy,
          .velocity = long_wavelength ? VelocityImage::long_wavelength : VelocityImage::exact};
}

double expected_gradients(const std::vector<Stage>& stages) {
  double count = 0.0;
  for (const Stage& stage : stages) {
    for (const Stage::Leg& leg : stage.legs()) count += stage.sweeps * gradients_in(leg.iterations);
  }
  return count;
}

Inversion run_fwi(Model start, const std::vector<Stage>& stages, const Bounds& bounds, const Objective& objective,
                  Progress& progress, double work_per_gradient, double work_afterward, Device* device) {
  const std::unique_ptr<Device> cpu = make_cpu_device(1);
  Inversion result{std::move(start), {}};
  double gradients_left = expected_gradients(stages);
  progress.expect(gradients_left * work_per_gradient + work_afterward);
  for (const Stage& stage : stages) {
    StageHistory& history = result.stages.emplace_back();
    const std::string title =
        fmt::format("stage {}/{}, {}", result.stages.size(), stages.size(), stage.band.describe());
    const std::optional<Model> anchor = stage.tv.empty() ? std::nullopt : std::optional(result.model);
    for (int sweep = 0; sweep < stage.sweeps; ++sweep) {
      for (const Stage::Leg& leg : stage.legs()) {
        const std::string activity = title + ", " + property_names.list(leg.fields);
        progress.describe(activity);
        int done = 0;
        const auto report = [&](int iteration) {
          done = iteration;
          progress.expect((gradients_left - gradients_in(iteration)) * work_per_gradient + work_afterward);
          progress.describe(fmt::format("{}, iteration {}/{}, misfit {:.3g}", activity, iteration, leg.iterations,
                                        history.misfits.back()));
        };
        result.model = needs_proximal_descent(stage, leg)
                           ? descend_proximally({result.model, anchor ? *anchor : result.model, stage, leg, bounds,
                                                 objective, device != nullptr ? *device : *cpu},
                                                history, report)
                           : Descent(result.model, stage, leg, bounds, objective).run(history, report);
        gradients_left -= gradients_in(leg.iterations);
        if (done < leg.iterations) {
          progress.note(
              fmt::format("{}: no further descent after {} of {} iterations", activity, done, leg.iterations));
        }
      }
    }
    progress.note(fmt::format("{}: misfit {:.4g} -> {:.4g} in {} iterations", title, history.misfits.front(),
                              history.misfits.back(), history.misfits.size() - 1));
  }
  return result;
}

}  // namespace anisofwi
