#include "run/summary.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/build_info.hpp"
#include "core/machine.hpp"
#include "core/text.hpp"

namespace anisofwi {
namespace {

using Json = nlohmann::ordered_json;

Json stage_json(const Stage& stage, const StageHistory& history) {
  Json update = Json::array();
  for (const Property field : stage.update) update.push_back(property_names[field]);
  Json result = {{"method", method_names[stage.method]},
                 {"parameterization", parameterization_names[stage.parameterization]},
                 {"update", update},
                 {"misfit_kind", stage.misfit.name()},
                 {"min_frequency", stage.band.min},
                 {"max_frequency", std::isfinite(stage.band.max) ? Json(stage.band.max) : Json()},
                 {"iterations", history.iterations()},
                 {"gradients", history.evaluations},
                 {"misfits", history.misfits}};
  if (stage.method != Method::fwi) result["seconds_in_updates"] = history.seconds_in_updates;
  if (history.skipped_share) result["cycle_skipped"] = *history.skipped_share;
  if (!stage.frequencies.empty())
    result.update({{"frequencies", stage.frequencies}, {"misfit_frequencies", history.frequencies}});
  return result;
}

Json well_json(const WellLog& well, const Model& start, const Model& result) {
  Json json = {{"file", well.name}};
  for (const auto& [property, readings] : well.fields) {
    json["difference_start"][std::string(property_names[property])] = well.difference(start, property);
    json["difference"][std::string(property_names[property])] = well.difference(result, property);
  }
  return json;
}

std::string describe_storage(const Layout& layout) {
  const Storage& storage = layout.forecast.allocations.front().storage;
  const std::string sampling = fmt::format("a snapshot every {} steps", layout.time.stride);
  if (storage.snapshots == layout.time.segments) return sampling + ", all stored";
  return fmt::format("{}; {} of {} stored at a time, {} checkpoints, {:.2f} forward runs per gradient", sampling,
                     storage.snapshots, layout.time.segments, storage.checkpoints,
                     layout.forecast.work_per_shot - ShotRunner::adjoint_work);
}

}  // namespace

std::map<std::string, double> by_name(const std::map<Property, double>& values) {
  std::map<std::string, double> result;
  for (const auto& [property, value] : values) result.emplace(property_names[property], value);
  return result;
}

std::map<Property, double> Run::start_errors() const {
  return plan.truth ? relative_errors(plan.model, *plan.truth) : std::map<Property, double>{};
}

std::map<Property, double> Run::final_errors() const {
  if (!plan.truth || !outcome.inversion) return {};
  return relative_errors(outcome.inversion->model, *plan.truth);
}

std::map<Property, double> Run::baseline_errors() const {
  if (!plan.truth || !outcome.baseline) return {};
  return relative_errors(outcome.baseline->model, *plan.truth);
}

std::string summary_json(const Run& run) {
  const Outcome& outcome = run.outcome;
  const Layout& layout = outcome.layout;
  Json summary = {{"version", build_info::version},
                  {"command", run.command},
                  {"physics", physics_names[run.plan.kind]},
                  {"device", layout.device.substr(0, layout.device.find(' '))},
                  {"device_name", layout.device},
                  {"threads", layout.threads},
                  {"ranks", layout.ranks},
                  {"cuda_built", build_info::cuda_built},
                  {"seconds", run.seconds},
                  {"seconds_in_shots", outcome.seconds_in_shots},
                  {"node_updates", outcome.node_updates},
                  {"peak_memory", peak_memory()},
                  {"shots", run.plan.survey.shots.size()},
                  {"nodes", layout.nodes},
                  {"nodes_per_wavelength", run.plan.nodes_per_wavelength}};
  if (layout.transforms_per_step > 0) summary["transforms_per_step"] = layout.transforms_per_step;
  if (run.plan.in_frequency()) {
    summary.erase("node_updates");
    summary.update({{"frequencies", run.plan.survey.frequencies}, {"solver", layout.solver}});
  } else {
    summary.update({{"steps", layout.time.steps()}, {"time_step", layout.time.step}});
  }
  if (run.plan.task != Task::model && !run.plan.in_frequency()) {
    const Storage& storage = layout.forecast.allocations.front().storage;
    summary["storage"] = {{"steps_per_snapshot", layout.time.stride},
                          {"snapshots", layout.time.segments},
                          {"snapshots_held", storage.snapshots},
                          {"checkpoints", storage.checkpoints}};
  }
  if (outcome.misfit_start) summary["misfit_start"] = *outcome.misfit_start;
  if (outcome.misfit) summary["misfit"] = *outcome.misfit;
  if (run.plan.truth) summary["error_start"] = by_name(run.start_errors());
  if (outcome.inversion) {
    if (run.plan.truth) summary["error"] = by_name(run.final_errors());
    if (run.plan.truth && outcome.baseline) summary["error_" + outcome.baseline->key] = by_name(run.baseline_errors());
    for (std::size_t i = 0; i < run.plan.stages.size(); ++i) {
      summary["stages"].push_back(stage_json(run.plan.stages[i], outcome.inversion->stages[i]));
    }
  }
  if (outcome.migration)
    summary.update({{"flatness", outcome.migration->flatness}, {"offsets", outcome.migration->offsets}});
  for (const WellLog& well : run.plan.wells) {
    if (outcome.inversion) summary["wells"].push_back(well_json(well, run.plan.model, outcome.inversion->model));
  }
  summary["warnings"] = run.warnings;
  return summary.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string as_lines(const Facts& facts) {
  std::string lines;
  for (const auto& [label, value] : facts) lines += fmt::format("{:<23}{}\n", label + ":", value);
  return lines;
}

Facts describe_plan(const Plan& plan, const Layout& layout) {
  const Grid& grid = plan.model.grid;
  const Survey& survey = plan.survey;
  const std::vector<Allocation>& allocations = layout.forecast.allocations;
  const bool on_cpu = layout.device.starts_with("cpu");
  std::string device = layout.device;
  if (on_cpu) device += fmt::format(", {} thread{}", layout.threads, layout.threads == 1 ? "" : "s");
  if (layout.ranks > 1) device += fmt::format(", in each of {} ranks", layout.ranks);
  std::string memory = format_bytes(layout.forecast.host_bytes);
  if (!on_cpu) {
    memory += fmt::format(" on the host and {} on a GPU, for batches of {} shots",
                          format_bytes(allocations.front().bytes), allocations.front().batch);
  }

  const std::string scheme = layout.transforms_per_step > 0
                                 ? fmt::format("{} transforms per step", layout.transforms_per_step)
                                 : fmt::format("order {}", plan.numerics.order);

  Facts facts = {
      {"device", device},
      {"grid", fmt::format("{} nodes at {:g} x {}{:g} m; {} with absorbing layers{}", grid.describe_shape(),
                           grid.x.step, grid.is_3d() ? fmt::format("{:g} x ", grid.y.step) : "", grid.z.step,
                           fmt::join(layout.nodes, " x "), plan.numerics.free_surface ? "; free surface" : "")},
      {"survey", fmt::format("{} shots, up to {} receivers ({}), {} samples of {:g} s", survey.shots.size(),
                             survey.most_receivers(), component_names.list(survey.components), survey.most_samples(),
                             survey.shots.front().time.step)},
      {"time step", fmt::format("{:.4g} ms, {} steps per shot", 1e3 * layout.time.step, layout.time.steps())},
      {"points per wavelength",
       fmt::format("{:.1f} at {:.3g} Hz, {}", plan.nodes_per_wavelength, plan.highest_frequency, scheme)},
      {"memory", memory}};
  if (plan.in_frequency()) {
    const std::vector<double>& frequencies = survey.frequencies;
    facts[2].second = fmt::format("{} shots, up to {} receivers (p)", survey.shots.size(), survey.most_receivers());
    facts[3] = {"frequencies", frequencies.size() == 1 ? fmt::format("{:g} Hz", frequencies.front())
                                                       : fmt::format("{} from {:g} to {:g} Hz", frequencies.size(),
                                                                     frequencies.front(), frequencies.back())};
    facts[4].second = fmt::format("{:.1f} at {:.3g} Hz, {} equations", plan.nodes_per_wavelength,
                                  plan.highest_frequency, helmholtz::equations_names[plan.helmholtz.equations]);
    facts.emplace_back("solver", layout.solver);
  }
  if (plan.task != Task::model && !plan.in_frequency()) facts.emplace_back("wavefield", describe_storage(layout));
  return facts;
}

}  // namespace anisofwi
