// [processing], [migration] and [[well]].

#include "config/sections.hpp"

namespace anisofwi {

KeyList weight_keys() {
  const KeyType power = type::number("a power from 0 to 4", [](double value) { return value >= 0.0 && value <= 4.0; });
  return {{"min_frequency", type::not_negative(), 0.0, "A zero-phase filter of gain 1/(1 + (min/f)¹²)."},
          {"max_frequency", type::positive(), {}, "A zero-phase filter of gain 1/(1 + (f/max)¹²)."},
          {"min_offset", type::not_negative(), 0.0, "Nearer traces are left out, and so are shots with none left."},
          {"max_offset", type::positive(), {}, "Farther traces are left out likewise."},
          {"offset_weight", power, 0.0, "Traces are multiplied by (offset / longest offset) to this power."},
          {"window", {"a table"}, {}, "The times to keep."}};
}

KeyList window_keys() {
  return {{"start", type::number(), {}, "The window begins at `start` + offset / `start_velocity`."},
          {"start_velocity", type::speed(), {}, "Without it, the start is the same at every offset."},
          {"end", type::number(), {}, "The window ends at `end` + offset / `end_velocity`."},
          {"end_velocity", type::speed(), {}, "Without it, the end is the same at every offset."},
          {"taper", type::not_negative(), Usually{"half a period of the wavelet's peak"},
           "The weight rises as sin² over so many seconds inside each edge."}};
}

KeyList processing_keys() {
  return joined({weight_keys(),
                 {{"balance",
                   {"true, false, or a weight for each component"},
                   Usually{"false"},
                   "[Makes pressure, velocity and displacement count alike](field-data.md#components)."},
                  {"spreading", type::choice(spreading_names), "none",
                   "The [correction from 3D to 2D](field-data.md#spreading)."},
                  {"spreading_velocity", type::speed(), Usually{"about the start's vp at the sources"}, "Its v."},
                  {"source_time", type::number(), Usually{"a Ricker wavelet's `delay`; else 0"},
                   "When its travel times begin."}}});
}

KeyList migration_keys() {
  const KeyType angle = type::number("5 to 90 degrees", [](double value) { return value >= 5.0 && value <= 90.0; });
  return {{"offsets", type::whole(2, 1000), 8.0, "The number of classes of offset."},
          {"max_angle", angle, 45.0, "Of a straight ray from the vertical. 90 mutes nothing."},
          {"smooth", type::not_negative(), Usually{"a quarter of a wavelength"}, "Gaussian σ of the model, in m."},
          {"derivative", type::flag(), true, "Differentiate in depth. Leave that out for scatterers and steep flanks."},
          {"frequencies", {"frequencies"}, Usually{"the survey's or the data's"}, "In the frequency domain."}};
}

KeyList well_keys() {
  const KeyType share =
      type::number("a share from 1e-4 to 1", [](double value) { return value >= 1e-4 && value <= 1.0; });
  return {
      {"file", {"a path"}, {}, "The [log](text-files.md#well-logs)."},
      {"x", type::number(), {}, "Where the vertical well is."},
      {"y", type::number(), {}, "Likewise, in 3D."},
      {"z", type::number(), Usually{"0"}, "Where the log's depth is 0: −25 for a kelly bushing 25 m above z = 0."},
      {"error", share, {}, "With it, stages with a prior [fit the log](anisotropy.md#well-logs) to within so much."}};
}

Band parse_band(const Value& table) {
  const Settings given = table.settings(weight_keys());
  const Band band{given.number("min_frequency"), given.find("max_frequency").value_or(HUGE_VAL)};
  if (band.min >= band.max) table.refuse("min_frequency must be below max_frequency");
  return band;
}

Processing parse_weights(const Value& table, Processing weights) {
  const Settings given = table.settings(weight_keys());
  weights.min_offset = given.number("min_offset");
  weights.max_offset = given.find("max_offset").value_or(HUGE_VAL);
  if (weights.min_offset >= weights.max_offset) table.refuse("min_offset must be below max_offset");
  if (table.find("offset_weight")) weights.offset_power = given.number("offset_weight");
  const std::optional<Value> window = table.find("window");
  if (!window) return weights;

  const Settings times = window->read(window_keys());
  const auto edge = [&](const std::string& name) -> std::optional<Moveout> {
    if (!times.has(name) && !times.has(name + "_velocity")) return std::nullopt;
    return Moveout{times.find(name).value_or(0.0), times.find(name + "_velocity").value_or(HUGE_VAL)};
  };
  weights.start = edge("start");
  weights.end = edge("end");
  if (!weights.has_window()) window->refuse("give its start or end, as in {{ start = 0.2, end = 3.0 }}");
  weights.taper = times.find("taper").value_or(-1.0);
  return weights;
}

ProcessingSpec parse_processing(const Value& table) {
  const Settings given = table.read(processing_keys());
  Processing untapered;
  untapered.taper = -1.0;
  ProcessingSpec spec{table.place(),
                      parse_band(table),
                      parse_weights(table, untapered),
                      given.choice("spreading", spreading_names).value(),
                      given.find("spreading_velocity"),
                      given.find("source_time")};
  const std::optional<Value> balance = table.find("balance");
  if (!balance) return spec;
  if (!balance->is_table()) {
    spec.balance =
        table.settings({{"balance", {"true, false, or a table such as { vz = 1.5e6 }", type::flag().accepts}, {}, {}}})
            .flag("balance");
    return spec;
  }
  balance->allow_keys(component_names.all());
  for (const Component component : component_names.values()) {
    if (const std::optional<Value> weight = balance->find(component_names[component]))
      spec.component_weights[component] = weight->number(type::positive());
  }
  return spec;
}

MigrationSpec parse_migration(const Value& table, const Physics& physics) {
  const Settings given = table.read(migration_keys());
  return {table.place(),
          {given.whole("offsets"), given.number("max_angle"), given.find("smooth"), given.flag("derivative")},
          parse_frequencies(table, physics)};
}

WellSpec parse_well(const Value& table) {
  const Settings given = table.read(well_keys());
  return {table.place(),
          table.require("file", "file = \"well.csv\"").path(),
          table.require("x", "x = 1200.0").number(),
          given.find("y"),
          given.find("error"),
          given.find("z")};
}

}  // namespace anisofwi
