#include "run/summary.hpp"

#include <nlohmann/json.hpp>

#include "core/build_info.hpp"
#include "core/machine.hpp"

namespace anisofwi {
namespace {

using Json = nlohmann::ordered_json;

Json prior_json(const Prior& prior) {
  Json result;
  for (const auto& [field, parts] : prior.fields) {
    for (const PriorPart& part : parts) {
      Json& json =
          result[std::string(property_names[field])].emplace_back(Json{{"std", part.std},
                                                                       {"across", part.across},
                                                                       {"down", part.down},
                                                                       {"adapt", part.adapt},
                                                                       {"follows_velocity", part.follows_velocity}});
      if (part.mean) json["mean"] = {{"top", part.mean->top}, {"bottom", part.mean->bottom}};
    }
  }
  return result;
}

Json noise_json(const NoiseEstimate& noise) {
  return {{"white_noise", noise.white}, {"residual", noise.residual}, {"grid_error", noise.grid_error}};
}

Json uncertainty_json(const Uncertainty& found, const Prior& prior) {
  Json result = noise_json(found.noise);
  result.update({{"samples", found.samples}, {"prior", prior_json(prior)}});
  for (const Property field : std::views::keys(found.deviations)) {
    result["median"][std::string(property_names[field])] = found.median_deviation(field);
    result["fixed_share"][std::string(property_names[field])] = found.fixed_share(field);
  }
  return result;
}

Json stage_json(const Stage& stage, const StageHistory& history) {
  Json update = Json::array();
  for (const Property field : stage.update) update.push_back(property_names[field]);
  Json result = {{"method", stage.method.name},
                 {"parameterization", parameterization_names[stage.parameterization]},
                 {"update", update},
                 {"misfit_kind", stage.misfit.name},
                 {"min_frequency", stage.band.min},
                 {"max_frequency", std::isfinite(stage.band.max) ? Json(stage.band.max) : Json()},
                 {"iterations", history.iterations()},
                 {"gradients", history.evaluations},
                 {"misfits", history.misfits}};
  if (stage.extends_sources) result["seconds_in_updates"] = history.seconds_in_updates;
  if (stage.scatters) result["products"] = history.products;
  if (!stage.groups.empty()) result["groups"] = stage.groups;
  if (stage.prior) result.update({{"prior", prior_json(*stage.prior)}, {"vertical_time", stage.prior->vertical_time}});
  if (history.noise) result.update(noise_json(*history.noise));
  if (history.noise) result["reached_noise"] = history.noise->was_reached;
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

}  // namespace

std::map<std::string, double> by_name(const std::map<Property, double>& values) {
  std::map<std::string, double> result;
  for (const auto& [property, value] : values) result.emplace(property_names[property], value);
  return result;
}

std::string summary_json(const Run& run) {
  const Outcome& outcome = run.outcome;
  const Layout& layout = run.layout;
  Json summary = {{"version", build_info::version},
                  {"command", run.command},
                  {"physics", run.plan.physics.name},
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
  if (run.job.workflow && !run.plan.workflow.empty())
    summary.update({{"workflow", workflow_names[*run.job.workflow]}, {"workflow_stages", run.plan.workflow}});
  if (layout.transforms_per_step > 0) summary["transforms_per_step"] = layout.transforms_per_step;
  if (run.plan.in_frequency()) {
    summary.erase("node_updates");
    summary.update({{"frequencies", run.plan.survey.frequencies}, {"solver", layout.solver}});
  } else {
    summary.update({{"steps", layout.time.steps()}, {"time_step", layout.time.step}});
  }
  if (run.plan.task != Task::model && !run.plan.in_frequency()) {
    const Storage& storage = layout.allocations.front().storage;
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
    for (const Rerun& rerun : outcome.reruns) {
      if (run.plan.truth) summary["error_" + rerun.key] = by_name(run.errors_of(rerun.model));
    }
    for (std::size_t i = 0; i < run.plan.stages.size(); ++i) {
      summary["stages"].push_back(stage_json(run.plan.stages[i], outcome.inversion->stages[i]));
    }
  }
  if (outcome.uncertainty)
    summary["uncertainty"] = uncertainty_json(*outcome.uncertainty, run.plan.stages.back().prior.value());
  if (outcome.migration)
    summary.update({{"flatness", outcome.migration->flatness}, {"offsets", outcome.migration->offsets}});
  for (const WellLog& well : run.plan.wells) {
    if (outcome.inversion) summary["wells"].push_back(well_json(well, run.plan.model, outcome.inversion->model));
  }
  summary["warnings"] = run.warnings;
  return summary.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace anisofwi
