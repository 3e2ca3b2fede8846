#include "api/session.hpp"
#include "core/text.hpp"
#include "diagnostics/bench.hpp"
#include "diagnostics/helmholtz/helmholtz_checks.hpp"
#include "diagnostics/pseudo_analytic/pure_p_timing.hpp"
#include "run/summary.hpp"

namespace anisofwi {
namespace {

double estimated_seconds(const Plan& plan, const Layout& layout, Workforce& workforce) {
  const double work = layout.forward_runs * layout.node_updates_per_shot;
  if (plan.in_frequency()) return work / solve_throughput(workforce);
  const double replay =
      layout.forecast.work_per_shot / (plan.task == Task::model ? 1.0 : 1.0 + ShotRunner::adjoint_work);
  return work * replay /
         (plan.kind == Physics::pseudo_analytic
              ? measured_throughput(*plan.physics()(plan.model), workforce, count_of(layout.forecast.allocations))
              : quick_throughput(workforce));
}

void keep_first_gradient(Plan& plan) {
  plan.task = Task::gradient;
  plan.stages.resize(1);
}

/// In 3D the optimiser can take more memory than the shots, so a job may have room for `gradient` alone.
Layout lay_out_what_fits(Plan& plan, Workforce& workforce, Progress& progress) {
  try {
    return lay_out(plan, workforce, progress);
  } catch (const InputError& error) {
    if (plan.task != Task::invert || !plan.model.grid.is_3d()) throw;
    keep_first_gradient(plan);
    Layout layout = lay_out(plan, workforce, progress);
    progress.warn(fmt::format("what follows is for `gradient`, since `invert` would be refused: {}", error.what()));
    return layout;
  }
}

}  // namespace

std::string check(const Job& job, const Options& options) {
  Session session(options);
  return session.together([&] {
    const JobSpec& spec = spec_of(job);
    Workforce workforce = session.open_devices();
    Plan plan = make_plan(spec, intended_task(spec), workforce.host_memory, session.progress);
    const Layout layout = at_place(spec.name, [&] { return lay_out_what_fits(plan, workforce, session.progress); });

    Facts facts = describe_plan(plan, layout);
    const double seconds = estimated_seconds(plan, layout, workforce);
    facts.emplace_back("estimated time", fmt::format("{} to {}", format_duration(seconds), task_names[plan.task]));
    if (plan.task == Task::invert && plan.model.grid.is_3d()) {
      keep_first_gradient(plan);
      facts.emplace_back("one gradient", format_bytes(lay_out(plan, workforce, session.progress).forecast.host_bytes));
    }
    return session.communicator.is_root() ? as_lines(facts) : std::string();
  });
}

}  // namespace anisofwi
