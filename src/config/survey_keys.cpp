// [survey] and [wavelet].

#include <algorithm>
#include <cmath>

#include "config/sections.hpp"
#include "survey/spectra.hpp"

namespace anisofwi {
namespace {

constexpr int most_positions = 1'000'000;
constexpr int most_frequencies = 10'000;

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
  const Settings given = table.read(line_keys());
  const bool has_y = table.find("y") || table.find("step_y") || table.find("count_y");
  const std::string_view example =
      has_y ? "{ x = 0.0, y = 0.0, z = 25.0, step = 25.0, count = 100, step_y = 50.0, count_y = 20 }"
            : "{ x = 0.0, z = 25.0, step = 25.0, count = 100 }";
  const auto required = [&](std::string_view key) { return table.require(key, example).number(); };
  const Point first{required("x"), has_y ? required("y") : 0.0, required("z")};
  const int lines = given.whole("count_y");
  const int count = given.whole("count");
  // Without count_y, step_y turns the one line.
  const bool turns = table.find("step_y") && !table.find("count_y");
  const bool has_step = table.find("step") || table.find("step_z") || turns;
  if (lines > 1) required("step_y");
  if (has_step || count > 1) required(has_step ? "count" : "step");
  if (count > most_positions / lines) table.refuse("these are more than {} positions", most_positions);
  const Point steps{given.number("step"), given.number("step_y"), given.number("step_z")};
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
  if (value.is_word("explosion")) return {.explosion = true};
  if (!value.is_list() || value.list().size() != 2) value.must_be("a direction [x, z], or \"explosion\"");
  const Point direction = parse_point(value);
  const double length = std::hypot(direction.x, direction.z);
  if (length == 0.0) value.refuse("[0, 0] has no direction; a vertical force is [0, 1]");
  return {false, direction.x / length, direction.z / length};
}

std::vector<double> parse_frequency_range(const Value& table) {
  static_cast<void>(table.read(frequency_range_keys()));
  const auto required = [&](std::string_view key) {
    return table.require(key, "{ from = 2.0, to = 10.0, step = 0.5 }").number();
  };
  const auto [from, to, step] = std::array{required("from"), required("to"), required("step")};
  if (to < from) table.refuse("from must not be above to");
  const double steps = std::floor((to - from) / step + 1e-6);
  if (steps >= most_frequencies)
    table.refuse("these are more than {} frequencies; use a longer step", most_frequencies);
  std::vector<double> frequencies;
  for (int i = 0; i <= steps; ++i) frequencies.push_back(from + i * step);
  return frequencies;
}

std::vector<double> parse_frequency_set(const Value& value) {
  if (value.is_table()) return parse_frequency_range(value);
  std::vector<double> frequencies;
  for (const Value& entry : value.list()) frequencies.push_back(entry.number(type::positive()));
  std::ranges::sort(frequencies);
  if (const auto twice = std::ranges::adjacent_find(frequencies); twice != frequencies.end())
    value.refuse("{:g} Hz is listed twice", *twice);
  return frequencies;
}

}  // namespace

KeyList survey_keys() {
  return {{"sources", {"positions"}, {}, "Anywhere in the grid."},
          {"receivers", {"positions"}, {}, "Likewise. All shots share them."},
          {"streamer", type::flag(), false,
           "Receivers' x and y are offsets from each source. Those off the grid are dropped."},
          {"force", {R"([x, z], or "explosion")"}, Usually{"[0, 1]"}, "The direction of a unit force."},
          {"record",
           {"components"},
           Usually{"ux and uz, or p"},
           "Of displacement `ux`, `uz`, particle velocity `vx`, `vz`, and pressure `p`."},
          {"duration", type::positive(), {}, "Records have round(duration/dt) + 1 samples."},
          {"dt", type::positive(), {}, "Their interval. It has no bearing on the internal time step."},
          {"frequencies", {"frequencies"}, Usually{"the stages'"}, "In the frequency domain, in place of those two."},
          {"noise", type::not_negative(), 0.0,
           "White Gaussian noise for simulated data, as a share of the RMS of those with the same unit."}};
}

KeyList line_keys() {
  return {{"x", type::number(), {}, "Of the first point."},
          {"y", type::number(), {}, "Likewise, in 3D."},
          {"z", type::number(), {}, "Likewise."},
          {"count", type::whole(1, most_positions), 1.0, "The points of the line."},
          {"step", type::number(), 0.0, "From one to the next, in x."},
          {"step_z", type::number(), 0.0, "That in z, for a well or a slope."},
          {"count_y", type::whole(1, most_positions), 1.0, "It repeats the line, with x running fastest."},
          {"step_y", type::number(), 0.0, "From one line to the next. Without `count_y`, it turns the one line."}};
}

KeyList frequency_range_keys() {
  return {{"from", type::positive(), {}, "The first frequency, in Hz."},
          {"to", type::positive(), {}, "The last, if the steps reach it."},
          {"step", type::positive(), {}, "From one to the next."}};
}

KeyList wavelet_keys() {
  return {
      {"ricker", type::positive(), {}, "The peak frequency f of a Ricker wavelet."},
      {"delay", type::number(), Usually{"1.5/f"}, "The time of its peak. The part before t = 0 is emitted too."},
      {"file", {"a path"}, {}, "A [table or a single trace](text-files.md#wavelets)."},
      {"dt", type::positive(), Usually{"the records', unless they are resampled"},
       "The interval of a file without times."},
      {"spike", type::flag(), {}, "A unit impulse at t = 0, low-passed to what the grid and the records carry."},
      {"estimate", type::or_word(type::flag(), "per-shot"), false,
       "[Find the wavelet from the data](field-data.md#the-wavelet)."},
      {"length", type::positive(), Usually{"8 periods"}, "The time by which an estimated wavelet has ended, in s."}};
}

std::vector<double> parse_frequencies(const Value& table, const Physics& physics) {
  const std::optional<Value> value = table.find("frequencies");
  if (!value) return {};
  if (!physics.in_frequency())
    value->refuse("it applies to the frequency domain, and this physics works in time; remove the key");
  return parse_frequency_set(*value);
}

void parse_groups(const Value& table, const Physics& physics, const Method& method, Stage& stage) {
  const std::optional<Value> value = table.find("frequencies");
  const auto is_group = [](const Value& entry) { return entry.is_list() || entry.is_table(); };
  if (!value || !physics.in_frequency() || !value->is_list() || std::ranges::none_of(value->list(), is_group)) {
    stage.frequencies = parse_frequencies(table, physics);
    return;
  }
  if (!method.takes_groups) value->refuse("method = \"{}\" takes no groups; give one list of frequencies", method.name);
  for (const Value& entry : value->list()) {
    for (const double frequency : stage.groups.emplace_back(parse_frequency_set(entry))) {
      if (!find_frequency(stage.frequencies, frequency)) stage.frequencies.push_back(frequency);
    }
  }
  std::ranges::sort(stage.frequencies);
}

SurveySpec parse_survey(const Value& table, const Physics& physics) {
  if (!physics.has_forces) refuse_keys(table, {"force"}, "this physics has a source of pressure");
  const Settings given = table.read(survey_keys());
  SurveySpec survey{table.place(),
                    {},
                    {},
                    given.flag("streamer"),
                    {},
                    {},
                    given.find("duration"),
                    given.find("dt"),
                    parse_frequencies(table, physics),
                    given.number("noise")};
  if (const std::optional<Value> sources = table.find("sources")) survey.sources = parse_positions(*sources);
  if (const std::optional<Value> receivers = table.find("receivers")) survey.receivers = parse_positions(*receivers);
  if (const std::optional<Value> force = table.find("force")) survey.mechanism = parse_force(*force);
  if (const std::optional<Value> record = table.find("record"))
    survey.record = distinct_choices(*record, component_names);
  if (!physics.records(survey.record))
    table.find("record")->must_be(fmt::format("\"{}\" for this physics", component_names.list(physics.components)));
  if (physics.components.size() == 1) survey.record = physics.components;
  return survey;
}

WaveletSpec parse_wavelet(const Value& table) {
  using enum WaveletEstimate;
  const Settings given = table.read(wavelet_keys());
  const std::optional<bool> for_all = given.find<bool>("estimate");
  WaveletSpec spec{table.place(), WaveletSpec::Spike{}, !for_all ? per_shot : (*for_all ? common : none),
                   given.find("length")};
  const std::optional<double> ricker = given.find("ricker");
  const std::optional<Value> file = table.find("file");
  const bool spike = given.find<bool>("spike").value_or(spec.estimate != none && !ricker && !file);
  if (std::ranges::count(std::array{ricker.has_value(), file.has_value(), spike}, true) != 1)
    table.refuse("give exactly one of ricker (its peak frequency in Hz), spike = true, and file");
  if (!ricker) refuse_keys(table, {"delay"}, "it applies to a Ricker wavelet");
  if (!file) refuse_keys(table, {"dt"}, "it applies to a wavelet from a file");
  if (spec.estimate == none) refuse_keys(table, {"length"}, "it applies to an estimated wavelet");
  if (file) spec.source = WaveletSpec::File{file->path(), given.find("dt")};
  if (ricker) spec.source = WaveletSpec::Ricker{*ricker, given.find("delay").value_or(1.5 / *ricker)};
  return spec;
}

}  // namespace anisofwi
