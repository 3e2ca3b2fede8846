#include "run/engine.hpp"

#include <algorithm>
#include <utility>

#include "run/frequency_engine.hpp"
#include "run/time_engine.hpp"

namespace anisofwi {
namespace {

std::string describe_devices(const Workforce& workforce) {
  if (workforce.devices.front()->uses_host_memory()) return workforce.devices.front()->name();
  std::string names;
  for (const auto& device : workforce.devices) names += (names.empty() ? "" : ", ") + device->name();
  return names;
}

}  // namespace

std::optional<Rerun> rerun_of(const Plan& plan) {
  if (plan.task != Task::invert) return std::nullopt;
  std::vector<Stage> stages = plan.stages;
  if (std::ranges::any_of(stages, &Stage::compare_with_fwi)) {
    std::erase_if(stages, [](const Stage& stage) { return stage.method == Method::rewi; });
    for (Stage& stage : stages) stage.method = Method::fwi;
    return Rerun{"by FWI", "by_fwi", std::move(stages)};
  }
  if (std::ranges::none_of(stages, &Stage::compare_without_tv)) return std::nullopt;
  for (Stage& stage : stages) stage.tv.clear();
  return Rerun{"without total variation", "without_tv", std::move(stages)};
}

Layout lay_out(const Plan& plan, Workforce& workforce, Progress& progress) {
  Layout layout;
  layout.device = describe_devices(workforce);
  layout.threads = workforce.threads;
  layout.ranks = workforce.communicator.size();
  return (plan.in_frequency() ? lay_out_in_frequency : lay_out_in_time)(plan, std::move(layout), workforce, progress);
}

std::unique_ptr<Engine> make_engine(const Plan& plan, const Layout& layout, Workforce& workforce, Progress& progress) {
  if (plan.in_frequency()) return make_frequency_engine(plan, workforce, progress);
  return make_time_engine(plan, layout, workforce, progress);
}

}  // namespace anisofwi
