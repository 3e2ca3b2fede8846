// The prior of a [[stage]], and the keys that go with it.

#include <algorithm>

#include "config/sections.hpp"

namespace anisofwi {
namespace {

PriorPart::Mean parse_mean(const Value& value, Property field) {
  const PropertyDeclaration& declared = declaration_of(field);
  const double least = is_velocity(field) ? 20.0 : declared.above;
  const KeyType possible =
      type::number(fmt::format("above {:g} and at most {:g} {}", least, declared.at_most, declared.unit),
                   [&](double number) { return number > least && number <= declared.at_most; });
  if (!value.is_table()) return {value.number(possible), value.number(possible)};
  value.allow_keys({"top", "bottom"});
  constexpr std::string_view example = "{ top = 0.0, bottom = 0.1 }";
  return {value.require("top", example).number(possible), value.require("bottom", example).number(possible)};
}

std::vector<PriorPart> parse_parts(const Value& list, Property field, Property velocity) {
  std::vector<PriorPart> parts;
  for (const Value& table : list.list()) {
    const Settings given = table.read(prior_part_keys());
    PriorPart part{table.require("std", "std = 0.05").number(), given.number("across"), given.number("down"),
                   given.number("adapt"), given.flag("follows_velocity")};
    if (part.follows_velocity && (field == velocity || !is_anisotropy(field)))
      refuse_keys(table, {"follows_velocity"}, "it applies to eta, epsilon and delta");
    if (part.follows_velocity) refuse_keys(table, {"mean"}, "a part that follows the velocity has none");
    if (std::ranges::any_of(parts, [](const PriorPart& other) { return other.mean.has_value(); }))
      refuse_keys(table, {"mean"}, "another part of the field has one");
    if (const std::optional<Value> mean = table.find("mean")) part.mean = parse_mean(*mean, field);
    parts.push_back(part);
  }
  return parts;
}

}  // namespace

KeyList prior_keys() {
  const KeyType share =
      type::number("a share from 0.001 to 10", [](double value) { return value >= 1e-3 && value <= 10.0; });
  return {
      {"prior",
       {R"("auto", or parts for each field)"},
       {},
       "A [Gaussian prior](anisotropy.md#the-prior). Fields that it leaves out get the usual one."},
      {"vertical_time", type::flag(), Usually{"true with the usual prior of the P velocity"},
       "Structure [keeps its vertical travel time](anisotropy.md#vertical-time)."},
      {"noise_floor", share, 0.02, "The least [white noise](anisotropy.md#the-noise), as a share of the data's RMS."},
      {"grid_error", type::flag(), false,
       "Remove [the grid's own error](anisotropy.md#the-grids-own-error), by runs on a grid twice as fine."}};
}

KeyList prior_part_keys() {
  const KeyType deviation =
      type::number("a share from 1e-6 to 1", [](double value) { return value >= 1e-6 && value <= 1.0; });
  const KeyType factor =
      type::number("a factor from 0 to 10", [](double value) { return value >= 0.0 && value <= 10.0; });
  return {
      {"std",
       deviation,
       {},
       "The standard deviation: relative for a velocity or a density, and absolute for anisotropy."},
      {"across", type::not_negative(), 0.0, "σ in m of the Gaussian that smooths it along x and y."},
      {"down", type::not_negative(), 0.0, "Likewise, along z."},
      {"mean",
       {"a number, or `{ top, bottom }`"},
       Usually{"the start"},
       "The value that this part draws the field toward."},
      {"adapt", factor, 0.0, "`std` becomes this times the RMS that has been found, and at least a third of itself."},
      {"follows_velocity", type::flag(), false, "Anisotropy is alike only where the P velocity is."}};
}

std::optional<Prior> parse_prior(const Value& table, const Stage& stage, const Method& method) {
  const std::optional<Value> value = table.find("prior");
  if (!value && !method.needs_prior) {
    refuse_keys(table, names_of(prior_keys()), R"(it applies to a stage with a prior, such as prior = "auto")");
    return std::nullopt;
  }
  if (!method.takes_prior) refuse_keys(table, {"prior"}, fmt::format("method = \"{}\" takes none", method.name));
  refuse_keys(table, {"smooth", "tv"}, "a stage with a prior is smoothed by that");
  if (const std::optional<Value> iterations = table.find("iterations"); iterations && iterations->is_list())
    iterations->must_be("one number, since a stage with a prior updates its fields together");

  const Settings given = table.settings(prior_keys());
  const Property velocity = members_of(stage.parameterization).front();
  Prior prior{.noise_floor = given.number("noise_floor"), .corrects_grid_error = given.flag("grid_error")};
  if (value && !value->is_table() && !value->is_word("auto"))
    value->must_be(R"("auto", or a table such as { eta = { std = 0.05, across = 600.0, down = 150.0 } })");
  if (value && value->is_table()) {
    value->allow_keys(property_names.all());
    for (const Property field : property_names.values()) {
      const std::optional<Value> parts = value->find(property_names[field]);
      if (!parts) continue;
      if (std::ranges::count(stage.update, field) == 0)
        parts->refuse("the stage updates only {}; remove the key, or add the field to `update`",
                      property_names.list(stage.update));
      prior.fields[field] = parse_parts(*parts, field, velocity);
    }
  }
  const bool moves_velocity = std::ranges::count(stage.update, velocity) > 0;
  prior.vertical_time = given.find<bool>("vertical_time").value_or(moves_velocity && !prior.fields.contains(velocity));
  if (prior.vertical_time && !moves_velocity)
    refuse_keys(table, {"vertical_time"}, fmt::format("it needs {} in `update`", property_names[velocity]));
  return prior;
}

}  // namespace anisofwi
