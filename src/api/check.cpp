#include "api/session.hpp"
#include "bench/bench.hpp"
#include "core/text.hpp"
#include "run/execution.hpp"
#include "run/output_directory.hpp"
#include "run/summary.hpp"

namespace anisofwi {
namespace {

void keep_first_gradient(Plan& plan) {
  plan.task = Task::gradient;
  plan.stages.resize(1);
}

/// In 3D the optimiser can take more memory than the shots, so a job may have room for `gradient` alone.
Layout lay_out_what_fits(Plan& plan, Workforce& workforce, Progress& progress) {
  try {
    return Execution(plan, workforce, progress).layout();
  } catch (const InputError& error) {
    if (plan.task != Task::invert || !plan.model.grid.is_3d()) throw;
    keep_first_gradient(plan);
    Layout layout = Execution(plan, workforce, progress).layout();
    progress.warn(fmt::format("what follows is for `gradient`, since `invert` would be refused: {}", error.what()));
    return layout;
  }
}

}  // namespace

std::string check(const Job& job, const Options& options) {
  Session session(options);
  return session.together([&] {
    const JobSpec& spec = spec_of(job);
    Workforce workforce = session.open_devices(&spec.physics);
    Plan plan = make_plan(spec, intended_task(spec), workforce.host_memory, session.progress, Purpose::describing);
    const Layout layout = at_place(spec.name, [&] { return lay_out_what_fits(plan, workforce, session.progress); });

    check_room_for(plan, options.out, session.progress);

    Facts facts = describe_plan(plan, layout);
    const double seconds = estimated_seconds(plan, layout, workforce);
    facts.emplace_back("estimated time", fmt::format("{} to {}", format_duration(seconds), task_names[plan.task]));
    if (plan.task == Task::invert && plan.model.grid.is_3d()) {
      keep_first_gradient(plan);
      facts.emplace_back("one gradient",
                         format_bytes(Execution(plan, workforce, session.progress).layout().host_bytes));
    }
    const std::string stages = "\n# These stages can take the place of the workflow.\n" + plan.workflow;
    return session.communicator.is_root() ? as_lines(facts) + (plan.workflow.empty() ? "" : stages) : std::string();
  });
}

}  // namespace anisofwi
