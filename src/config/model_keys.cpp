// [model] and [truth].

#include "config/sections.hpp"
#include "io/formats/units.hpp"

namespace anisofwi {
namespace {

FieldSpec::File field_file(const Value& path, ArrayLayout layout, Property property, bool is_scaled) {
  layout.field = property_names[property];
  return {path.path(), std::move(layout), is_scaled};
}

FieldSpec parse_field(const Value& value, Property property) {
  const Settings given = value.is_table() ? value.read(joined({field_keys(), layout_keys()})) : Settings(field_keys());
  FieldSpec field{value.place(), {}, given.number("scale"), given.number("add"), given.number("smooth")};
  if (value.is_number()) {
    field.source = FieldSpec::Ramp{value.number(), value.number()};
  } else if (value.is_word("gardner")) {
    if (property != Property::rho) value.refuse("only rho can be \"gardner\"");
    field.source = FieldSpec::Gardner{};
  } else if (value.is_text()) {
    if (parse_number(value.text())) value.must_be("a number without quotes, or a path");
    field.source = field_file(value, {}, property, false);
  } else if (!value.is_table()) {
    value.must_be("a number, a path or a table");
  } else if (const std::optional<Value> file = value.find("file")) {
    refuse_keys(value, {"top", "bottom", "ratio"}, "the field already comes from a file");
    ArrayLayout layout = parse_array_layout(value);
    layout.is_rescaled = value.find("scale") || value.find("add");
    field.source = field_file(*file, std::move(layout), property, value.find("unit") || value.find("scale"));
  } else if (const std::optional<Value> ratio = value.find("ratio")) {
    refuse_keys(value, {"top", "bottom", "unit"}, "the field already has a ratio");
    if (property != Property::vs) ratio->refuse("only vs can be given by a ratio");
    field.source = FieldSpec::VpRatio{ratio->number()};
  } else if (given.has("top") || given.has("bottom")) {
    constexpr std::string_view example = "{ top = 1500.0, bottom = 4000.0 }";
    field.source = FieldSpec::Ramp{value.require("top", example).number(), value.require("bottom", example).number()};
  }
  if (!value.find("file")) refuse_keys(value, names_of(layout_keys()), "it describes a file, and none is given");
  if (const std::optional<Value> unit = value.find("unit"))
    field.scale *= at_place(unit->place(), [&] { return parse_unit(unit->text(), property).factor; });
  return field;
}

}  // namespace

KeyList model_keys() {
  KeyList keys = {{"file", {"a path"}, {}, "A [model file](model-files.md). Every field in it is read."},
                  {"builtin",
                   type::choice(generated_model_names),
                   {},
                   "A generated model, stretched to fill the grid. It acts as `file` does."},
                  {"smooth", type::not_negative(), 0.0, "Gaussian σ in m, applied last to vp, vs, vnmo, vh and rho."}};
  for (const PropertyDeclaration& field : property_declarations)
    keys.push_back({field.name, {"a field"}, {}, field.help});
  return keys;
}

KeyList field_keys() {
  return {{"file", {"a path"}, {}, "A [model file](model-files.md) in any format."},
          {"top", type::number(), {}, "The value at the first row of nodes."},
          {"bottom", type::number(), {}, "That at the last. The field is linear between them."},
          {"ratio", type::number("vp / vs, above 1", [](double ratio) { return ratio > 1.0; }), {}, "For `vs` alone."},
          unit_key(),
          {"scale", type::number(), 1.0, "It multiplies the values, after `unit`."},
          {"add", type::number(), 0.0, "It is added then."},
          {"smooth", type::not_negative(), 0.0, "Gaussian σ in m, applied last."}};
}

ModelSpec parse_model(const Value& table) {
  const Settings given = table.read(model_keys());
  ModelSpec model{table.place(), {}, given.choice("builtin", generated_model_names), {}, given.number("smooth")};
  if (model.builtin) refuse_keys(table, {"file"}, "the model is already built in");
  if (const std::optional<Value> file = table.find("file")) model.file = file->path();
  for (const Property property : property_names.values()) {
    if (const auto field = table.find(property_names[property])) model.fields[property] = parse_field(*field, property);
  }
  return model;
}

}  // namespace anisofwi
