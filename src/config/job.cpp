#include "config/job.hpp"

#include <algorithm>

#include "config/field_keys.hpp"
#include "config/file_keys.hpp"
#include "config/stage_keys.hpp"
#include "config/toml_reader.hpp"

namespace anisofwi {
namespace {

constexpr int most_positions = 1'000'000;

GridKeys parse_grid_keys(const Value& table) {
  const ArrayLayout stated = parse_array_layout(table);
  GridKeys keys{stated.x, stated.z, stated.y};
  if (!keys.y.step) keys.y.step = keys.x.step;
  if (!keys.z.step) keys.z.step = keys.x.step;
  return keys;
}

void parse_grid(const Value& table, JobSpec& job) {
  if (job.physics != Physics::pseudo_analytic) refuse_keys(table, {"ny", "dy", "y0"}, "this physics is 2D");
  table.allow_keys({"nx", "ny", "nz", "dx", "dy", "dz", "x0", "y0", "z0", "free_surface"});
  job.grid_place = table.place();
  job.grid = parse_grid_keys(table);
  job.numerics.free_surface = table.get("free_surface", &Value::flag).value_or(false);
  job.pseudo_analytic.free_surface = job.helmholtz.free_surface = job.numerics.free_surface;
}

void parse_numerics(const Value& table, PseudoAnalyticOptions& options) {
  refuse_keys(table, {"order", "skip_quiet_nodes"}, "it applies to the elastic physics");
  table.allow_keys({"absorbing_nodes", "aperture", "reference_velocity", "self_adjoint"});
  if (const std::optional<Value> nodes = table.find("absorbing_nodes"))
    options.absorbing_nodes = nodes->whole(6, 10'000);
  options.aperture = table.get("aperture", &Value::not_negative);
  options.reference_velocity = table.get("reference_velocity", &Value::positive);
  if (options.reference_velocity && !(*options.reference_velocity >= 20.0 && *options.reference_velocity <= 20000.0)) {
    table.find("reference_velocity")->must_be("a velocity in m/s");
  }
  options.self_adjoint = table.get("self_adjoint", &Value::flag).value_or(false);
}

void parse_numerics(const Value& table, ElasticOptions& options) {
  table.allow_keys({"order", "skip_quiet_nodes"});
  if (const std::optional<Value> order = table.find("order")) {
    if (order->number() != 4 && order->number() != 8) order->must_be("4 or 8");
    options.order = order->whole(4, 8);
  }
  options.skip_quiet_nodes = table.get("skip_quiet_nodes", &Value::flag).value_or(true);
}

void parse_numerics(const Value& table, helmholtz::Options& options) {
  refuse_keys(table, {"order", "skip_quiet_nodes"}, "it applies to the elastic physics");
  table.allow_keys({"equations"});
  if (const std::optional<Value> equations = table.find("equations"))
    options.equations = equations->choice(helmholtz::equations_names);
}

FieldSpec::File field_file(const Value& path, ArrayLayout layout, Property property, bool is_scaled) {
  layout.field = property_names[property];
  return {path.path(), std::move(layout), is_scaled};
}

FieldSpec parse_field(const Value& value, Property property) {
  FieldSpec field{.place = value.place(), .source = {}};
  if (value.is_number()) {
    field.source = FieldSpec::Ramp{value.number(), value.number()};
  } else if (value.is_text() && value.text() == "gardner") {
    if (property != Property::rho) value.refuse("only rho can be \"gardner\"");
    field.source = FieldSpec::Gardner{};
  } else if (value.is_text()) {
    if (parse_number(value.text())) value.must_be("a number without quotes, or a path");
    field.source = field_file(value, {}, property, false);
  } else if (!value.is_table()) {
    value.must_be("a number, a path or a table");
  }
  if (!value.is_table()) return field;

  std::vector<std::string_view> known = {"file", "top", "bottom", "ratio", "smooth", "unit", "scale", "add"};
  known.insert(known.end(), layout_keys.begin(), layout_keys.end());
  value.allow_keys(known);
  if (const std::optional<Value> file = value.find("file")) {
    refuse_keys(value, {"top", "bottom", "ratio"}, "the field already comes from a file");
    field.source = field_file(*file, parse_array_layout(value), property, value.find("unit") || value.find("scale"));
  } else {
    refuse_keys(value, layout_keys, "it describes a file, and none is given");
    if (const std::optional<Value> ratio = value.find("ratio")) {
      refuse_keys(value, {"top", "bottom", "unit"}, "the field already has a ratio");
      if (property != Property::vs) ratio->refuse("only vs can be given by a ratio");
      if (ratio->number() <= 1.0) ratio->must_be("vp / vs, which is above 1");
      field.source = FieldSpec::VpRatio{ratio->number()};
    } else if (value.find("top") || value.find("bottom")) {
      constexpr std::string_view example = "{ top = 1500.0, bottom = 4000.0 }";
      field.source = FieldSpec::Ramp{value.require("top", example).number(), value.require("bottom", example).number()};
    }
  }
  field.scale = value.get("scale", &Value::number).value_or(1.0) * parse_unit_key(value, property).value_or(1.0);
  field.add = value.get("add", &Value::number).value_or(0.0);
  field.smooth = value.get("smooth", &Value::not_negative).value_or(0.0);
  return field;
}

ModelSpec parse_model(const Value& table) {
  std::vector<std::string_view> known = property_names.all();
  known.insert(known.end(), {"file", "builtin", "smooth"});
  table.allow_keys(known);

  ModelSpec model;
  model.place = table.place();
  model.file = table.get("file", &Value::path);
  if (const std::optional<Value> builtin = table.find("builtin")) {
    refuse_keys(table, {"file"}, "the model is already built in");
    model.builtin = builtin->choice(generated_model_names);
  }
  model.smooth = table.get("smooth", &Value::not_negative).value_or(0.0);
  for (const Property property : property_names.values()) {
    if (const auto field = table.find(property_names[property])) model.fields[property] = parse_field(*field, property);
  }
  return model;
}

Point parse_point(const Value& value, bool has_y = false) {
  const std::vector<Value> coordinates = value.list();
  if (coordinates.size() != (has_y ? 3 : 2)) {
    value.must_be(has_y ? "[x, y, z], like the first"
                        : "[x, z], as in [[100.0, 25.0], [200.0, 25.0]]; in 3D, each is [x, y, z]");
  }
  return {coordinates.front().number(), has_y ? coordinates[1].number() : 0.0, coordinates.back().number()};
}

/// A line along x, repeated along y.
PositionsSpec parse_lines(const Value& table) {
  table.allow_keys({"x", "y", "z", "step", "step_y", "step_z", "count", "count_y"});
  const bool has_y = table.find("y") || table.find("step_y") || table.find("count_y");
  const std::string_view example =
      has_y ? "{ x = 0.0, y = 0.0, z = 25.0, step = 25.0, count = 100, step_y = 50.0, count_y = 20 }"
            : "{ x = 0.0, z = 25.0, step = 25.0, count = 100 }";
  const Point first{table.require("x", example).number(), has_y ? table.require("y", example).number() : 0.0,
                    table.require("z", example).number()};
  // Without count_y, step_y turns the one line.
  const int lines = table.find("count_y") ? table.require("count_y", example).whole(1, most_positions) : 1;
  if (lines > 1) static_cast<void>(table.require("step_y", example));
  const bool turns = table.find("step_y") && !table.find("count_y");
  const bool has_step = table.find("step") || table.find("step_z") || turns;
  const int count =
      has_step || table.find("count") ? table.require("count", example).whole(1, most_positions / lines) : 1;
  if (count > 1 && !has_step) static_cast<void>(table.require("step", example));
  const auto step = [&](std::string_view key) { return table.get(key, &Value::number).value_or(0.0); };
  const Point steps{step("step"), step("step_y"), step("step_z")};
  std::vector<Point> points;
  for (int line = 0; line < lines; ++line) {
    for (int i = 0; i < count; ++i)
      points.push_back({first.x + i * steps.x, first.y + (turns ? i : line) * steps.y, first.z + i * steps.z});
  }
  return {table.place(), points, has_y};
}

PositionsSpec parse_several_lines(const Value& list) {
  const bool has_y = parse_lines(list.list().front()).has_y;
  std::vector<Point> points;
  for (const Value& entry : list.list()) {
    const PositionsSpec line = parse_lines(entry);
    if (line.has_y != has_y) entry.refuse("give y in every line, or in none");
    std::ranges::copy(std::get<std::vector<Point>>(line.source), std::back_inserter(points));
    if (points.size() > most_positions) list.refuse("these are more than {} positions", most_positions);
  }
  return {list.place(), points, has_y};
}

PositionsSpec parse_positions(const Value& value) {
  if (value.is_text()) return {value.place(), value.path()};
  if (!value.is_list()) return parse_lines(value);
  const std::vector<Value> entries = value.list();
  if (entries.front().is_table()) return parse_several_lines(value);
  const bool has_y = entries.front().list().size() == 3;
  std::vector<Point> points;
  points.reserve(entries.size());
  for (const Value& entry : entries) points.push_back(parse_point(entry, has_y));
  return {value.place(), points, has_y};
}

Mechanism parse_force(const Value& value) {
  if (value.is_text() && value.text() == "explosion") return {.explosion = true};
  if (!value.is_list() || value.list().size() != 2) value.must_be("a direction [x, z], or \"explosion\"");
  const Point direction = parse_point(value);
  const double length = std::hypot(direction.x, direction.z);
  if (length == 0.0) value.refuse("[0, 0] has no direction; a vertical force is [0, 1]");
  return {false, direction.x / length, direction.z / length};
}

SurveySpec parse_survey(const Value& table, Physics physics) {
  if (physics != Physics::helmholtz)
    refuse_keys(table, {"frequencies"}, "this physics works in time, from duration and dt");
  if (physics != Physics::elastic) refuse_keys(table, {"force"}, "this physics has a source of pressure");
  table.allow_keys({"sources", "receivers", "streamer", "force", "record", "duration", "dt", "frequencies", "noise"});
  SurveySpec survey;
  survey.place = table.place();
  if (const std::optional<Value> sources = table.find("sources")) survey.sources = parse_positions(*sources);
  if (const std::optional<Value> receivers = table.find("receivers")) survey.receivers = parse_positions(*receivers);
  survey.streamer = table.get("streamer", &Value::flag).value_or(false);
  if (const std::optional<Value> force = table.find("force")) survey.mechanism = parse_force(*force);
  if (const std::optional<Value> record = table.find("record"))
    survey.record = distinct_choices(*record, component_names);
  if (physics != Physics::elastic) {
    if (!survey.record.empty() && survey.record != std::vector{Component::p})
      table.find("record")->must_be("\"p\" for this physics");
  }
  if (const std::optional<Value> frequencies = table.find("frequencies"))
    survey.frequencies = parse_frequencies(*frequencies);
  survey.noise = table.get("noise", &Value::not_negative).value_or(0.0);
  survey.duration = table.get("duration", &Value::positive);
  survey.dt = table.get("dt", &Value::positive);
  return survey;
}

WaveletEstimate parse_estimate(const Value& table) {
  const std::optional<Value> value = table.find("estimate");
  if (!value) return WaveletEstimate::none;
  if (!value->is_text()) return value->flag() ? WaveletEstimate::common : WaveletEstimate::none;
  if (value->text() != "per-shot") value->must_be("true for one wavelet, \"per-shot\" for one for each shot, or false");
  return WaveletEstimate::per_shot;
}

WaveletSpec parse_wavelet(const Value& table) {
  table.allow_keys({"ricker", "delay", "spike", "file", "dt", "estimate", "length"});
  const WaveletEstimate estimate = parse_estimate(table);
  const std::optional<double> ricker = table.get("ricker", &Value::positive);
  const std::optional<std::filesystem::path> file = table.get("file", &Value::path);
  const bool spike = table.get("spike", &Value::flag).value_or(estimate != WaveletEstimate::none && !ricker && !file);
  if (std::ranges::count(std::array{ricker.has_value(), file.has_value(), spike}, true) != 1) {
    table.refuse("give exactly one of ricker (its peak frequency in Hz), spike = true, and file");
  }
  if (!ricker) refuse_keys(table, {"delay"}, "it applies to a Ricker wavelet");
  if (!file) refuse_keys(table, {"dt"}, "it applies to a wavelet from a file");
  if (estimate == WaveletEstimate::none) refuse_keys(table, {"length"}, "it applies to an estimated wavelet");
  WaveletSpec spec{table.place(), WaveletSpec::Spike{}, estimate, table.get("length", &Value::positive)};
  if (file) spec.source = WaveletSpec::File{*file, table.get("dt", &Value::positive)};
  if (ricker) spec.source = WaveletSpec::Ricker{*ricker, table.get("delay", &Value::number).value_or(1.5 / *ricker)};
  return spec;
}

std::map<Property, Interval> parse_bounds(const Value& table, Physics physics) {
  refuse_keys(table, {"tilt", "azimuth"}, "the axis of symmetry is not inverted for");
  table.allow_keys(property_names.all());
  std::map<Property, Interval> bounds;
  for (const Property property : property_names.values()) {
    const std::optional<Value> value = table.find(property_names[property]);
    if (!value || (physics != Physics::elastic && (property == Property::vs || property == Property::rho))) continue;
    const std::vector<Value> ends = value->list();
    if (ends.size() != 2) value->must_be("[lowest, highest]");
    if (ends[0].number() > ends[1].number()) value->refuse("the lower bound must come first");
    bounds[property] = {ends[0].number(), ends[1].number()};
  }
  return bounds;
}

}  // namespace

JobSpec parse_job(const std::string& name, const std::string& text, const std::filesystem::path& directory,
                  const std::vector<std::string>& overrides) {
  const toml::table document = parse_toml(name, text, overrides);
  const Value root(document, "", directory);
  root.allow_keys({"physics", "grid", "numerics", "model", "truth", "survey", "wavelet", "data", "processing", "bounds",
                   "stage", "migration", "well"});

  JobSpec job;
  job.physics = root.require("physics", "physics = \"elastic\"").choice(physics_names);
  job.name = job.grid_place = job.bounds_place = job.survey.place = name;
  job.text = text;
  job.overrides = overrides;
  if (const std::optional<Value> grid = root.find("grid")) parse_grid(*grid, job);
  if (const std::optional<Value> numerics = root.find("numerics")) {
    if (job.physics == Physics::elastic) parse_numerics(*numerics, job.numerics);
    if (job.physics == Physics::pseudo_analytic) parse_numerics(*numerics, job.pseudo_analytic);
    if (job.physics == Physics::helmholtz) parse_numerics(*numerics, job.helmholtz);
  }
  job.model = parse_model(root.require("model", "[model] with file = \"start.h5\""));
  if (const std::optional<Value> truth = root.find("truth")) job.truth = parse_model(*truth);
  if (const std::optional<Value> survey = root.find("survey")) job.survey = parse_survey(*survey, job.physics);
  if (job.physics != Physics::elastic) job.survey.record = {Component::p};
  job.wavelet = parse_wavelet(root.require("wavelet", "[wavelet] with ricker = 5.0"));
  if (const std::optional<Value> data = root.find("data")) job.data = parse_data(*data);
  if (const std::optional<Value> bounds = root.find("bounds")) {
    job.bounds_place = bounds->place();
    job.bounds = parse_bounds(*bounds, job.physics);
  }
  parse_field_sections(root, job);
  if (const std::optional<Value> stages = root.find("stage")) {
    for (const Value& stage : stages->list()) {
      job.stages.push_back(parse_stage(stage, job.physics));
      parse_fit(stage, job, job.stages.back().stage);
    }
  }
  job.keys = flatten_keys(document);
  return job;
}

}  // namespace anisofwi
