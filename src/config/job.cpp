#include "config/job.hpp"

#include <sstream>

#include "config/sections.hpp"

namespace anisofwi {
namespace {

void parse_grid(const Value& table, JobSpec& job) {
  if (!job.physics.has_3d) refuse_keys(table, {"ny", "dy", "y0"}, "this physics is 2D");
  const Settings given = table.read(grid_keys());

  job.grid_place = table.place();
  job.grid = axes_from(given);
  if (!job.grid.y.step) job.grid.y.step = job.grid.x.step;
  if (!job.grid.z.step) job.grid.z.step = job.grid.x.step;
  job.free_surface = given.flag("free_surface");
  if (job.free_surface && !job.physics.has_free_surface) refuse_keys(table, {"free_surface"}, "this physics has none");
}

void parse_numerics(const Value& table, Physics& physics) {
  configure(physics, table, physics_registry(), [](const Value& value, const Physics& owner) {
    value.refuse("it applies to the {} physics; remove the key", owner.name);
  });
  table.allow_keys(names_of(physics.keys));
}

void parse_bounds(const Value& table, JobSpec& job) {
  table.allow_keys(property_names.all());
  job.bounds_place = table.place();
  for (const Property property : property_names.values()) {
    const std::optional<Value> value = table.find(property_names[property]);
    if (!value) continue;
    if (is_angle(property)) value->refuse("the axis of symmetry is not inverted for; remove the key");
    const std::vector<Value> ends = value->list();
    if (ends.size() != 2) value->must_be("[lowest, highest]");
    if (ends[0].number() > ends[1].number()) value->refuse("the lower bound must come first");
    if (!job.physics.has(property)) {
      job.warnings.push_back(fmt::format("{}: it is not used: the {} physics has {}", value->place(), job.physics.name,
                                         job.physics.waves));
      continue;
    }
    job.bounds[property] = {ends[0].number(), ends[1].number()};
  }
}

/// The job with its overrides. A workflow's stages are not written yet, so their overrides are set aside. A workflow
/// that is itself an override takes the place of the file's stages.
toml::table parse_document(JobSpec& job) {
  std::vector<std::string> others;
  std::vector<std::string> of_stages;
  for (const std::string& assignment : job.overrides) {
    const std::string_view key = trim(std::string_view(assignment).substr(0, assignment.find_first_of(".[=")));
    (same_name(key, "stage") ? of_stages : others).push_back(assignment);
  }
  toml::table document = parse_toml(job.name, job.text, others);
  if (!document.contains("workflow")) return parse_toml(job.name, job.text, job.overrides);
  if (!parse_toml(job.name, job.text, {}).contains("workflow")) document.erase("stage");
  job.workflow_overrides = std::move(of_stages);
  return document;
}

}  // namespace

KeyList top_level_keys() {
  const KeyType table{"a table"};
  return {{"physics", physics_registry().choice(), {}, "The wave equation; see [choosing](choosing.md)."},
          {"workflow",
           type::choice(workflow_names),
           {},
           "[Stages that are chosen for you](anisotropy.md#workflows), in place of `[[stage]]`."},
          {"grid", table, Usually{"that of the model's file"}, "The nodes."},
          {"numerics", table, {}, "The physics' own keys."},
          {"model", table, {}, "The earth to simulate in, or to start from."},
          {"truth", table, {}, "Errors are reported against it, and without `[data]` the data are simulated in it."},
          {"survey", table, Usually{"that of the data"}, "Where and what to record."},
          {"wavelet", table, {}, "The source's time function."},
          {"data", table, {}, "The observed records."},
          {"processing", table, {}, "What is done to observed and predicted records alike."},
          {"bounds", table, {}, "The lowest and highest value of any field."},
          {"stage", {"tables"}, {}, "The steps of an inversion."},
          {"migration", table, {}, "How `migrate` makes its image."},
          {"uncertainty", table, {}, "How `uncertainty` samples the Hessian."},
          {"well", {"tables"}, {}, "Logs to compare the result with, or to fit."}};
}

KeyList uncertainty_keys() {
  return {
      {"samples", type::whole(1, 20'000), Usually{"by the cost of the stages"},
       "The rank of the [sampled Hessian](anisotropy.md#uncertainty). More make the result smaller and more exact."}};
}

KeyList grid_keys() {
  return joined({axis_keys(), {{"free_surface", type::flag(), false, "The first row of nodes is a free surface."}}});
}

JobSpec parse_job(const std::string& name, const std::string& text, const std::filesystem::path& directory,
                  const std::vector<std::string>& overrides) {
  JobSpec job{};
  job.name = name;
  job.text = text;
  job.overrides = overrides;
  const toml::table document = parse_document(job);
  const Value root(document, "", directory);
  const Settings given = root.read(top_level_keys());

  job.keys = flatten_keys(document);
  job.physics = physics_registry().make(root.require("physics", "physics = \"elastic\"").text());
  parse_grid(root.section("grid"), job);
  parse_numerics(root.section("numerics"), job.physics);
  job.model = parse_model(root.require("model", "[model] with file = \"start.h5\""));
  if (const std::optional<Value> truth = root.find("truth")) job.truth = parse_model(*truth);
  job.survey = parse_survey(root.section("survey"), job.physics);
  job.wavelet = parse_wavelet(root.require("wavelet", "[wavelet] with ricker = 5.0"));
  if (const std::optional<Value> data = root.find("data")) job.data = parse_data(*data);
  parse_bounds(root.section("bounds"), job);
  job.processing = parse_processing(root.section("processing"));
  if (job.data) job.data->limits = job.processing.weights;
  for (const std::string_view key : {"spreading_velocity", "source_time"}) {
    const std::optional<Value> value = root.section("processing").find(key);
    if (value && job.processing.spreading == SpreadingKind::none)
      job.warnings.push_back(value->place() + ": it is not used without a spreading correction");
  }
  job.migration = parse_migration(root.section("migration"), job.physics);
  if (const std::optional<Value> wells = root.find("well")) {
    for (const Value& well : wells->list()) job.wells.push_back(parse_well(well));
  }
  job.plain_stage = parse_stage(root.section("no stage"), job);
  if (const std::optional<Value> stages = root.find("stage")) {
    for (const Value& stage : stages->list()) job.stages.push_back({stage.place(), parse_stage(stage, job)});
  }
  job.workflow = given.choice("workflow", workflow_names);
  if (job.workflow) {
    const Value workflow = root.require("workflow", "");
    job.workflow_place = workflow.place();
    if (!job.stages.empty()) workflow.refuse("it takes the place of [[stage]]; remove one or the other");
    if (job.workflow == Workflow::anisotropy && !job.physics.has(Property::eta))
      workflow.must_be(fmt::format("\"velocity\", since the {} physics has {}", job.physics.name, job.physics.waves));
  }
  const Settings sampling = root.section("uncertainty").read(uncertainty_keys());
  if (sampling.has("samples")) job.uncertainty_samples = sampling.whole("samples");
  return job;
}

std::vector<StageSpec> parse_workflow_stages(std::string& text, JobSpec job, Progress& progress) {
  const toml::table document = parse_toml("workflow", text, job.workflow_overrides);
  if (!job.workflow_overrides.empty()) text = (std::ostringstream() << document << "\n").str();
  const std::filesystem::path nowhere;
  std::vector<StageSpec> stages;
  for (const Value& stage : Value(document, "", nowhere).require("stage", "").list())
    stages.push_back({job.workflow_place, parse_stage(stage, job)});
  for (const std::string& warning : job.warnings) progress.warn(warning);
  return stages;
}

}  // namespace anisofwi
