#include <mutex>
#include <utility>

#include "api/arrays.hpp"
#include "api/born_records.hpp"
#include "api/session.hpp"
#include "earth/plausibility.hpp"
#include "plan/resolution.hpp"
#include "run/execution.hpp"

namespace anisofwi {
namespace {

JobSpec with_stage_first(JobSpec job, int stage) {
  job.first_stage = job.workflow ? stage : 0;
  if (job.workflow) return job;
  if (stage < 0 || stage >= std::max(count_of(job.stages), 1))
    refuse("{}: there is no stage {}; the job has {}, counted from 0", job.name, stage, job.stages.size());
  if (stage > 0) job.stages.erase(job.stages.begin(), job.stages.begin() + stage);
  return job;
}

/// The member that an array is for, once it is found to have the grid's shape.
Property checked_member(const std::string& name, const NdArray& array, const Model& start,
                        Parameterization parameterization) {
  const Property member = property_names.parse(name);
  const std::vector<Property> members = members_of(parameterization, start.invertible());
  if (std::ranges::count(members, member) == 0) {
    refuse("{} is no member of the stage's parameterization '{}'; give any of {}, or change the stage", name,
           parameterization_names[parameterization], property_names.list(members));
  }
  require_shape(name, array, start.grid.shape());
  return member;
}

}  // namespace

struct Problem::State {
  State(JobSpec spec, Options given)
      : job(std::move(spec)), options(std::move(given)), session(options, Ranks::needed) {
    session.together([&] {
      workforce.emplace(session.open_devices(&job.physics));
      plan = make_plan(job, Task::gradient, workforce->host_memory, session.progress);
      warned_of_dispersion = dispersion_in(plan.model).has_value();
      use_misfit(plan, options.misfit);
      at_place(job.bounds_place, [&] { plan.bounds.emplace(plan.model, job.bounds); });
      at_place(job.name, [&] { execution.emplace(plan, *workforce, session.progress); });
      execution->observe();
      return true;
    });
  }

  [[nodiscard]] std::optional<std::string> dispersion_in(const Model& model) const {
    return Resolution(plan, model).check(job.grid_place, plan.highest_frequency);
  }

  /// An optimiser brings hundreds of models, each with a warning of its own figures, so only the first is told.
  void check_model(Model& model) {
    for (const auto& [property, field] : model.stored) check_field(model.grid, property, field);
    settle_stiffness(model);
    const std::optional<std::string> warning = dispersion_in(model);
    if (!warning || warned_of_dispersion) return;
    session.progress.warn(*warning);
    warned_of_dispersion = true;
  }

  /// Also makes the fields the stage's `update`.
  Model model_with(const NdArrays& fields, Stage& stage) {
    if (fields.empty()) return plan.model;
    stage.update.clear();
    Fields members;
    for (const auto& [name, array] : fields) {
      const Property member =
          stage.update.emplace_back(checked_member(name, array, plan.model, stage.parameterization));
      check_field(plan.model.grid, member, members[member] = array.values);
      for (const std::string& doubt :
           {likely_feet(member, array.values), likely_null(plan.model.grid, member, array.values)}) {
        if (!doubt.empty() && !std::exchange(warned_of_values, true))
          session.progress.warn(fmt::format("{}: {}", name, doubt));
      }
    }
    Model model = with_members(plan.model, stage.parameterization, members);
    check_model(model);
    return model;
  }

  MisfitAndGradient evaluate(const NdArrays& fields, bool differentiate) {
    const std::scoped_lock lock(mutex);
    return session.together([&] {
      Stage stage = plan.stages.front();
      const Model model = model_with(fields, stage);
      auto [misfit, gradient] =
          execution->differentiate(model, stage, differentiate ? stage.update : std::vector<Property>{});
      return MisfitAndGradient{misfit, to_arrays(model.grid, std::move(gradient))};
    });
  }

  /// Calls `work(jacobian, stage, change of the stored fields)`, and returns the members' part of what that returns.
  /// A `change` decides which members those are.
  template <class Work>
  NdArrays linearised(const NdArrays* change, const NdArrays& fields, const Work& work) {
    const std::scoped_lock lock(mutex);
    return session.together([&] {
      if (!plan.physics.has_born) refuse("the {} physics has no Born modelling", plan.physics.name);
      if (change != nullptr && change->empty()) refuse("the change has no field; give at least one");
      Stage stage = plan.stages.front();
      stage.holds_all_frequencies = true;
      const Model model = model_with(fields, stage);
      Fields of_members;
      if (change != nullptr) stage.update.clear();
      for (const auto& [name, array] : change != nullptr ? *change : NdArrays{}) {
        of_members[stage.update.emplace_back(checked_member(name, array, model, stage.parameterization))] =
            array.values;
        if (!all_finite(array.values)) refuse("the change of {} holds NaN or infinity; mend it", name);
      }
      const Gradient found = work(*execution->modelling().linearise(model, stage), stage,
                                  change_of_fields(model, stage.parameterization, of_members));
      Fields result;
      for (const Property member : found.empty() ? std::vector<Property>{} : stage.update)
        result[member] = member_gradient(model, found, stage.parameterization, member);
      return to_arrays(model.grid, std::move(result));
    });
  }

  JobSpec job;
  Options options;
  Session session;
  std::optional<Workforce> workforce;
  Plan plan;
  std::optional<Execution> execution;
  bool warned_of_dispersion = false;
  bool warned_of_values = false;
  std::mutex mutex;
};

Problem::Problem(const Job& job, const Options& options, int stage)
    : state_(std::make_shared<State>(with_stage_first(spec_of(job), stage), options)) {}

GridData Problem::model() const {
  return to_grid_data(state_->plan.model);
}

GridData Problem::truth() const {
  return state_->plan.truth ? to_grid_data(*state_->plan.truth) : GridData{};
}

std::vector<std::pair<std::string, std::pair<double, double>>> Problem::unknowns() const {
  std::vector<std::pair<std::string, std::pair<double, double>>> result;
  for (const Property member : state_->plan.stages.front().update) {
    const auto [low, high] = state_->plan.bounds.value().of(member);
    result.emplace_back(property_names[member], std::pair(low, high));
  }
  return result;
}

double Problem::misfit(const NdArrays& fields) const {
  return state_->evaluate(fields, false).misfit;
}

MisfitAndGradient Problem::gradient(const NdArrays& fields) const {
  return state_->evaluate(fields, true);
}

SurveyData Problem::born(const NdArrays& change, const NdArrays& fields) const {
  SurveyData result;
  state_->linearised(&change, fields, [&](Jacobian& jacobian, const Stage& stage, const Fields& of_fields) {
    BornRecords records(state_->plan, stage);
    jacobian.born(of_fields, [&](const ShotPair& pair) { records.take_from(pair); });
    result = records.gathered(state_->session.communicator);
    return Gradient{};
  });
  return result;
}

NdArrays Problem::born_adjoint(const SurveyData& records, const NdArrays& fields) const {
  return state_->linearised(nullptr, fields, [&](Jacobian& jacobian, const Stage& stage, const Fields& /*change*/) {
    BornRecords given(state_->plan, stage, records);
    return jacobian.adjoint([&](const ShotPair& pair) { given.give_to(pair); });
  });
}

NdArrays Problem::gauss_newton(const NdArrays& change, const NdArrays& fields) const {
  return state_->linearised(&change, fields, [&](Jacobian& jacobian, const Stage& /*stage*/, const Fields& of_fields) {
    return jacobian.product(of_fields, [](const ShotPair& pair) {
      for (double& value : pair.predicted) value *= sample_weight(pair);
    });
  });
}

}  // namespace anisofwi
