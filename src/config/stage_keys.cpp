#include "config/stage_keys.hpp"

#include <algorithm>
#include <cmath>

#include "config/field_keys.hpp"
#include "device/linear_algebra.hpp"

namespace anisofwi {
namespace {

constexpr int most_iterations = 100'000;
constexpr int most_frequencies = 10'000;

/// Fills in the parameterization from the fields, or the fields from the parameterization.
void parse_unknowns(const Value& table, Physics physics, Stage& stage) {
  const std::optional<Value> chosen = table.find("parameterization");
  const std::optional<Value> update = table.find("update");
  if (physics == Physics::pseudo_analytic) stage.parameterization = Parameterization::thomsen;
  if (chosen) stage.parameterization = chosen->choice(parameterization_names);
  if (!update) {
    stage.update = {members_of(stage.parameterization).front()};
    if (physics == Physics::elastic) stage.update.push_back(Property::vs);
    return;
  }
  stage.update = distinct_choices(*update, property_names);
  if (physics != Physics::elastic &&
      std::ranges::any_of(stage.update, [](Property p) { return p == Property::vs || p == Property::rho; })) {
    update->refuse("the {} physics has no vs or rho; leave them out", physics_names[physics]);
  }
  const auto outsider = [&](Parameterization parameterization) {
    return std::ranges::find_if(stage.update,
                                [&](Property p) { return member_index(parameterization, p) == member_count; });
  };
  if (chosen) {
    if (outsider(stage.parameterization) == stage.update.end()) return;
    update->refuse("{} is not a member of the parameterization '{}', which has {}; change one or the other",
                   property_names[*outsider(stage.parameterization)], parameterization_names[stage.parameterization],
                   property_names.list(members_of(stage.parameterization)));
  }
  using enum Parameterization;
  // The papers' frequency-domain methods are written for the first two of their list.
  for (const Parameterization candidate : physics == Physics::helmholtz
                                              ? std::array{horizontal, nmo, thomsen, velocities}
                                              : std::array{thomsen, horizontal, nmo, velocities}) {
    stage.parameterization = candidate;
    if (outsider(candidate) == stage.update.end()) return;
  }
  update->refuse("no parameterization has all of {}; update them in separate stages",
                 property_names.list(stage.update));
}

/// A number for some of the updated fields.
std::map<Property, double> parse_per_field(const Value& stage, std::string_view key,
                                           const std::vector<Property>& fields) {
  std::map<Property, double> values;
  const std::optional<Value> table = stage.find(key);
  if (!table) return values;
  std::vector<std::string_view> updated;
  updated.reserve(fields.size());
  for (const Property field : fields) updated.push_back(property_names[field]);
  table->allow_keys(updated);
  for (const Property field : fields) {
    if (const auto value = table->get(property_names[field], &Value::not_negative)) values[field] = *value;
  }
  return values;
}

void parse_frequency_domain_keys(const Value& table, Stage& stage) {
  if (const std::optional<Value> frequencies = table.find("frequencies"))
    stage.frequencies = parse_frequencies(*frequencies);
  if (const std::optional<Value> solver = table.find("solver")) stage.solver = solver->choice(solver_names);
  if (const std::optional<Value> weight = table.find("weight");
      weight && !(weight->is_text() && weight->text() == "auto")) {
    if (!weight->is_number() || !(weight->number() >= 1e-8 && weight->number() <= 1e4)) {
      weight->must_be(
          "\"auto\", or a share of the data-space operator's largest eigenvalue, from 1e-8 to 1e4 (0.01 suits clean "
          "data)");
    }
    stage.weight = weight->number();
  }
  stage.joint = table.get("joint", &Value::flag).value_or(false);
  stage.compare_with_fwi = table.get("compare_with_fwi", &Value::flag).value_or(false);
  if (stage.method == Method::wri) stage.inner = 1;
  if (const std::optional<Value> inner = table.find("inner"); inner && stage.method != Method::wri)
    stage.inner = inner->whole(1, 100);
  if (const std::optional<Value> variant = table.find("variant")) stage.variant = variant->choice(variant_names);
  if (stage.method == Method::rewi && stage.parameterization == Parameterization::velocities) {
    table.refuse("rewi changes a velocity at fixed anisotropy; use the parameterization thomsen, nmo or horizontal");
  }
  if (stage.method == Method::rewi && stage.update != std::vector{members_of(stage.parameterization).front()}) {
    table.find("update")->refuse("rewi updates one velocity alone; give vp, vnmo or vh");
  }
}

}  // namespace

std::vector<double> parse_frequencies(const Value& value) {
  std::vector<double> frequencies;
  if (value.is_table()) {
    constexpr std::string_view example = "{ from = 2.0, to = 10.0, step = 0.5 }";
    value.allow_keys({"from", "to", "step"});
    const double from = value.require("from", example).positive();
    const double to = value.require("to", example).positive();
    const double step = value.require("step", example).positive();
    if (to < from) value.refuse("from must not be above to");
    const double steps = std::floor((to - from) / step + 1e-6);
    if (steps >= most_frequencies)
      value.refuse("these are more than {} frequencies; use a longer step", most_frequencies);
    for (int i = 0; i <= steps; ++i) frequencies.push_back(from + i * step);
    return frequencies;
  }
  for (const Value& entry : value.list()) frequencies.push_back(entry.positive());
  std::ranges::sort(frequencies);
  if (const auto twice = std::ranges::adjacent_find(frequencies); twice != frequencies.end()) {
    value.refuse("{:g} Hz is listed twice", *twice);
  }
  return frequencies;
}

Band parse_band(const Value& table) {
  const Band band{table.get("min_frequency", &Value::not_negative).value_or(0.0),
                  table.get("max_frequency", &Value::positive).value_or(HUGE_VAL)};
  if (band.min >= band.max) table.refuse("min_frequency must be below max_frequency");
  return band;
}

StageSpec parse_stage(const Value& table, Physics physics) {
  if (physics != Physics::helmholtz) {
    refuse_keys(table, {"frequencies", "weight", "inner", "variant", "solver", "joint", "compare_with_fwi"},
                "it applies to frequency-domain inversion");
  }
  std::vector<std::string_view> known = {"method",           "parameterization", "update",
                                         "iterations",       "sweeps",           "max_frequency",
                                         "min_frequency",    "smooth",           "freeze_above",
                                         "kernel",           "precondition",     "tv",
                                         "frequencies",      "weight",           "inner",
                                         "variant",          "solver",           "joint",
                                         "compare_with_fwi", "freeze_water",     "compare_without_tv"};
  known.insert(known.end(), fit_keys.begin(), fit_keys.end());
  table.allow_keys(known);
  if (physics == Physics::helmholtz)
    refuse_keys(table, {"freeze_water", "compare_without_tv"}, "it applies to time-domain inversion");
  Stage stage;
  if (const std::optional<Value> method = table.find("method")) {
    if (physics != Physics::helmholtz && method->text() != "fwi")
      method->must_be(fmt::format("\"fwi\" for the {} physics", physics_names[physics]));
    stage.method = method->choice(method_names);
  }
  if (const std::optional<Value> kernel = table.find("kernel")) {
    if (physics != Physics::pseudo_analytic && kernel->text() != "exact")
      kernel->must_be(fmt::format("\"exact\" for the {} physics", physics_names[physics]));
    stage.kernel = kernel->choice(velocity_kernel_names);
  }
  parse_unknowns(table, physics, stage);
  if (const std::optional<Value> iterations = table.find("iterations")) {
    stage.iterations.clear();
    for (const Value& count : iterations->list()) stage.iterations.push_back(count.whole(0, most_iterations));
    if (iterations->is_list() && stage.iterations.size() != stage.update.size()) {
      iterations->must_be(fmt::format("a number, or one for each of {}", property_names.list(stage.update)));
    }
  }
  if (const std::optional<Value> sweeps = table.find("sweeps")) stage.sweeps = sweeps->whole(1, most_iterations);
  stage.band = parse_band(table);
  stage.smooth = parse_per_field(table, "smooth", stage.update);
  stage.tv = parse_per_field(table, "tv", stage.update);
  stage.freeze_above = table.get("freeze_above", &Value::number).value_or(-HUGE_VAL);
  stage.freeze_water = table.get("freeze_water", &Value::flag).value_or(false);
  stage.compare_without_tv = table.get("compare_without_tv", &Value::flag).value_or(false);
  if (stage.tv.empty() && stage.compare_without_tv) refuse_keys(table, {"compare_without_tv"}, "the stage has no tv");
  stage.precondition = table.get("precondition", &Value::flag).value_or(true);
  if (physics == Physics::helmholtz) parse_frequency_domain_keys(table, stage);
  return {table.place(), stage};
}

}  // namespace anisofwi
