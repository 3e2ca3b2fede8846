#include "config/field_keys.hpp"

#include <fmt/format.h>

#include "config/stage_keys.hpp"

namespace anisofwi {
namespace {

std::optional<Moveout> parse_moveout(const Value& window, const std::string& edge) {
  const std::optional<double> time = window.get(edge, &Value::number);
  const std::optional<double> velocity = window.get(edge + "_velocity", &Value::positive);
  if (velocity && *velocity < 20.0) window.require(edge + "_velocity", "").must_be("a velocity in m/s");
  if (!time && !velocity) return std::nullopt;
  return Moveout{time.value_or(0.0), velocity.value_or(HUGE_VAL)};
}

void parse_weights(const Value& table, Processing& weights) {
  weights.min_offset = table.get("min_offset", &Value::not_negative).value_or(0.0);
  weights.max_offset = table.get("max_offset", &Value::positive).value_or(HUGE_VAL);
  if (weights.min_offset >= weights.max_offset) table.refuse("min_offset must be below max_offset");
  if (const std::optional<Value> power = table.find("offset_weight")) {
    if (power->not_negative() > 4.0) power->must_be("the power of the offset, from 0 to 4");
    weights.offset_power = power->number();
  }
  const std::optional<Value> window = table.find("window");
  if (!window) return;
  window->allow_keys({"start", "start_velocity", "end", "end_velocity", "taper"});
  weights.start = parse_moveout(*window, "start");
  weights.end = parse_moveout(*window, "end");
  if (!weights.has_window()) window->refuse("give its start or end, as in {{ start = 0.2, end = 3.0 }}");
  weights.taper = window->get("taper", &Value::not_negative).value_or(-1.0);
}

void parse_processing(const Value& table, ProcessingSpec& spec) {
  table.allow_keys({"min_frequency", "max_frequency", "min_offset", "max_offset", "offset_weight", "window",
                    "spreading", "spreading_velocity", "source_time"});
  spec.place = table.place();
  spec.band = parse_band(table);
  parse_weights(table, spec.weights);
  if (const std::optional<Value> kind = table.find("spreading")) spec.spreading = kind->choice(spreading_names);
  spec.spreading_velocity = table.get("spreading_velocity", &Value::positive);
  if (spec.spreading_velocity && *spec.spreading_velocity < 20.0)
    table.require("spreading_velocity", "").must_be("a velocity in m/s");
  spec.source_time = table.get("source_time", &Value::number);
}

MigrationSpec parse_migration(const Value& table, Physics physics) {
  if (physics != Physics::helmholtz) refuse_keys(table, {"frequencies"}, "this physics works in time");
  table.allow_keys({"offsets", "max_angle", "smooth", "derivative", "frequencies"});
  MigrationSpec spec{table.place(), {}, {}};
  if (const std::optional<Value> offsets = table.find("offsets")) spec.options.offsets = offsets->whole(2, 1000);
  if (const std::optional<Value> angle = table.find("max_angle")) {
    if (angle->number() < 5.0 || angle->number() > 90.0) angle->must_be("5 to 90 degrees");
    spec.options.max_angle = angle->number();
  }
  spec.options.smooth = table.get("smooth", &Value::not_negative);
  spec.options.derivative = table.get("derivative", &Value::flag).value_or(true);
  if (const std::optional<Value> list = table.find("frequencies")) spec.frequencies = parse_frequencies(*list);
  return spec;
}

WellSpec parse_well(const Value& table) {
  table.allow_keys({"file", "x", "y"});
  return {table.place(), table.require("file", "file = \"well.csv\"").path(), table.require("x", "x = 1200.0").number(),
          table.get("y", &Value::number)};
}

}  // namespace

void parse_field_sections(const Value& root, JobSpec& job) {
  job.processing.place = job.migration.place = job.name;
  job.processing.weights.taper = -1.0;
  if (const std::optional<Value> table = root.find("processing")) parse_processing(*table, job.processing);
  if (const std::optional<Value> table = root.find("migration")) job.migration = parse_migration(*table, job.physics);
  if (const std::optional<Value> wells = root.find("well")) {
    for (const Value& well : wells->list()) job.wells.push_back(parse_well(well));
  }
}

void parse_fit(const Value& table, const JobSpec& job, Stage& stage) {
  const bool in_frequency = job.physics == Physics::helmholtz;
  if (in_frequency) {
    refuse_keys(table, {"min_offset", "max_offset", "offset_weight", "window"},
                "for the helmholtz physics it belongs under [processing]");
  }
  stage.processing = job.processing.weights;
  parse_weights(table, stage.processing);
  stage.band = overlap(stage.band, job.processing.band);
  if (stage.band.min >= stage.band.max)
    table.refuse("its band lies outside that of [processing], {}; widen one of them", job.processing.band.describe());

  if (const std::optional<Value> misfit = table.find("misfit")) {
    stage.misfit.kind = misfit->choice(misfit_names);
    if (stage.method != Method::fwi && stage.misfit.kind != MisfitKind::least_squares) {
      misfit->refuse("{} rests on least squares; use method = \"fwi\", or remove the key", method_names[stage.method]);
    }
    if (in_frequency && stage.misfit.kind == MisfitKind::envelope)
      misfit->refuse("one frequency has no envelope; use \"correlation\" or \"huber\", or a physics in time");
  }
  if (stage.misfit.kind != MisfitKind::huber) refuse_keys(table, {"threshold"}, "it applies to misfit = \"huber\"");
  stage.misfit.threshold = table.get("threshold", &Value::positive).value_or(stage.misfit.threshold);
}

std::map<std::string, std::string> flatten_keys(const toml::table& document) {
  std::map<std::string, std::string> keys;
  std::vector<std::pair<std::string, const toml::node*>> open = {{"", &document}};
  while (!open.empty()) {
    const auto [key, node] = std::move(open.back());
    open.pop_back();
    if (const toml::table* table = node->as_table()) {
      for (const auto& [name, value] : *table)
        open.emplace_back(key + (key.empty() ? "" : ".") + std::string(name.str()), &value);
    } else if (const toml::array* list = node->as_array()) {
      for (std::size_t i = 0; i < list->size(); ++i) open.emplace_back(fmt::format("{}[{}]", key, i), list->get(i));
    } else if (node->is_string()) {
      std::string text = node->value_or(std::string());
      std::ranges::replace(text, '\n', ' ');
      keys[key] = '"' + text + '"';
    } else {
      keys[key] = node->is_boolean() ? fmt::to_string(node->value_or(false)) : fmt::to_string(node->value_or(0.0));
    }
  }
  return keys;
}

}  // namespace anisofwi
