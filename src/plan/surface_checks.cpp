// On the free surface of a fluid, pressure and horizontal motion are zero. So are the waves of a source of either.

#include "plan/steps.hpp"

#include <algorithm>

namespace anisofwi {

void check_free_surface(const JobSpec& job, const Plan& plan, Progress& progress) {
  if (!plan.free_surface) return;
  const Grid& grid = plan.model.grid;
  const auto is_on_fluid = [&](const Point& at) {
    return plan.grid().z.node_of(at.z) < 1e-6 && plan.model.node(grid.nearest_node(at)).vs == 0.0;
  };
  const Survey& survey = plan.survey;
  const bool needs_depth = survey.mechanism.explosion || survey.mechanism.z == 0.0;
  std::vector<Component> vanishing;
  std::ranges::remove_copy_if(survey.components, std::back_inserter(vanishing), is_vertical);
  const auto is_mute = [&](const Shot& shot) { return needs_depth && is_on_fluid(shot.source); };
  const auto is_deaf = [&](const Shot& shot) {
    return !vanishing.empty() && std::ranges::all_of(shot.receivers, is_on_fluid);
  };
  const auto is_silent = [&](const Shot& shot) {
    return is_mute(shot) || (is_deaf(shot) && vanishing == survey.components);
  };

  auto shot = std::ranges::find_if(survey.shots, is_silent);
  // Where there are forces, a line of sources may well begin at the surface.
  const bool is_hopeless =
      shot != survey.shots.end() && (!plan.physics.has_forces || std::ranges::all_of(survey.shots, is_silent));
  if (shot == survey.shots.end()) shot = std::ranges::find_if(survey.shots, is_deaf);
  if (shot == survey.shots.end()) return;
  const std::string source = fmt::format("source {} at {}", shot - survey.shots.begin(), grid.describe(shot->source));
  const std::string message = fmt::format(
      "{}: {}; put {} below it{}", plan.data ? job.data->place : job.survey.place,
      is_mute(*shot)
          ? source + " lies on the free surface, where pressure is zero, so it sends out nothing"
          : fmt::format("all receivers of {} lie on the free surface, where pressure is zero, so they record no {}",
                        source, component_names.list(vanishing)),
      is_mute(*shot) ? "sources" : "receivers",
      !plan.data ? ""
                 : fmt::format(", with data.{}_z if the file has no depths", is_mute(*shot) ? "source" : "receiver"));
  if (is_hopeless) refuse("{}", message);
  progress.warn(message);
}

}  // namespace anisofwi
