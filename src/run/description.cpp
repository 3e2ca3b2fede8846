#include "run/summary.hpp"

#include <fmt/format.h>

namespace anisofwi {
namespace {

std::string describe_storage(const Layout& layout) {
  const Storage& storage = layout.allocations.front().storage;
  const std::string sampling = fmt::format("a snapshot every {} steps", layout.time.stride);
  if (storage.snapshots == layout.time.segments) return sampling + ", all stored";
  return fmt::format("{}; {} of {} stored at a time, {} checkpoints, {:.2f} forward runs per gradient", sampling,
                     storage.snapshots, layout.time.segments, storage.checkpoints, layout.forward_runs);
}

}  // namespace

Facts describe_plan(const Plan& plan, const Layout& layout) {
  const Grid& grid = plan.grid();
  const Survey& survey = plan.survey;
  const bool on_cpu = layout.device.starts_with("cpu");
  std::string device = layout.device;
  if (on_cpu) device += fmt::format(", {} thread{}", layout.threads, layout.threads == 1 ? "" : "s");
  if (layout.ranks > 1) device += fmt::format(", in each of {} ranks", layout.ranks);
  std::string memory = format_bytes(layout.host_bytes);
  if (!on_cpu) {
    memory += fmt::format(" on the host and {} on a GPU, for batches of {} shots",
                          format_bytes(layout.allocations.front().bytes), layout.allocations.front().batch);
  }
  std::string shots = fmt::format("{} shots, up to {} receivers ({})", survey.shots.size(), survey.most_receivers(),
                                  component_names.list(survey.components));
  if (!plan.in_frequency())
    shots += fmt::format(", {} samples of {:g} s", survey.most_samples(), survey.shots.front().time.step);

  Facts facts = {{"device", device},
                 {"grid", fmt::format("{} nodes at {:g} x {}{:g} m; {} with absorbing layers{}", grid.describe_shape(),
                                      grid.x.step, grid.is_3d() ? fmt::format("{:g} x ", grid.y.step) : "", grid.z.step,
                                      fmt::join(layout.nodes, " x "), plan.free_surface ? "; free surface" : "")},
                 {"survey", shots},
                 plan.in_frequency() ? std::pair("frequencies", describe_frequencies(survey.frequencies, 1))
                                     : std::pair("time step", fmt::format("{:.4g} ms, {} steps per shot",
                                                                          1e3 * layout.time.step, layout.time.steps())),
                 {"points per wavelength", fmt::format("{:.1f} at {:.3g} Hz, {}", plan.nodes_per_wavelength,
                                                       plan.highest_frequency, layout.scheme)},
                 {"memory", memory}};
  if (plan.in_frequency()) facts.emplace_back("solver", layout.solver);
  if (!plan.in_frequency() && plan.task != Task::model) facts.emplace_back("wavefield", describe_storage(layout));
  return facts;
}

std::string as_lines(const Facts& facts) {
  std::string lines;
  for (const auto& [label, value] : facts) lines += fmt::format("{:<23}{}\n", label + ":", value);
  return lines;
}

}  // namespace anisofwi
