#include "io/text/field_columns.hpp"

#include <algorithm>

#include "io/formats/units.hpp"
#include "io/text/matrix.hpp"

namespace anisofwi {
namespace {

/// Those that name a field most plainly. "velocity" names none.
std::vector<std::size_t> columns_named(const TextTable& table, std::span<const std::size_t> columns,
                                       Property property) {
  std::vector<std::size_t> best;
  int rank = 0;
  for (const std::size_t column : columns) {
    const std::optional<FieldHeading> field =
        table.headings().empty() ? std::nullopt : field_in(table.headings()[column]);
    if (!field || field->property != property || field->is_any_velocity || (!best.empty() && field->rank > rank))
      continue;
    if (field->rank < rank) best.clear();
    best.push_back(column);
    rank = field->rank;
  }
  return best;
}

std::size_t chosen_column(const TextTable& table, std::span<const std::size_t> columns, const std::string& wanted) {
  if (columns.size() == 1) return columns.front();
  const std::vector<std::string> held = fields_in(table, columns);
  const std::string name = wanted.empty() && held.size() == 1 ? held.front() : wanted;
  if (const std::optional<Property> property = property_names.find(name)) {
    const std::vector<std::size_t> named = columns_named(table, columns, *property);
    if (named.size() > 1) refuse("{}: two columns give {}; keep one", table.file(), name);
    if (named.size() == 1) return named.front();
  }
  for (const std::size_t column : columns) {
    const Heading& heading = table.headings()[column];
    const std::optional<FieldHeading> field = field_in(heading);
    const bool is_vp = field && field->is_any_velocity && (name == "vp" || (name.empty() && held.empty()));
    if (is_vp || (!name.empty() && same_name(heading.text, name))) return column;
  }
  if (wanted.empty() && held.size() > 1) {
    refuse("{}: it holds {}; choose one with --field", table.file(), join({held.begin(), held.end()}));
  }
  refuse("{}: beside the coordinates it must have one column, or one headed {}", table.file(),
         wanted.empty() ? "as a field, such as 'vp'" : in_quotes(wanted));
}

/// In isotropic rock, vp is also vnmo and vh.
bool can_stand_for(const FieldHeading& field, Property wanted) {
  if (field.is_any_velocity) return is_velocity(wanted);
  return field.property == wanted ||
         (field.property == Property::vp && (wanted == Property::vnmo || wanted == Property::vh));
}

/// Checks the unit of a column against its field, and turns a slowness into a velocity.
void settle_column_unit(const std::string& file, const Heading& heading, Property property, bool is_slowness,
                        Array& array) {
  array.unit = stated_unit(heading, property);
  const std::optional<Unit> unit = find_unit(array.unit);
  if (unit && unit->own == "s/m" && is_velocity(property)) {
    for (double& value : array.values) value = value == 0.0 ? 0.0 : 1.0 / (unit->factor * value);
    array.unit = "m/s";
    return;
  }
  if (is_slowness) {
    refuse("{}: the column {} is a slowness; state its unit in its heading, as (us/ft) or (s/km)", file,
           in_quotes(heading.text));
  }
  if (array.unit.empty()) return;
  at_place(fmt::format("{}: the column {}", file, in_quotes(heading.text)), [&] { parse_unit(array.unit, property); });
}

}  // namespace

std::vector<std::size_t> other_columns(const TextTable& table, const std::vector<std::size_t>& coordinates) {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (std::ranges::count(coordinates, column) == 0 && !is_index_column(table, column)) columns.push_back(column);
  }
  return columns;
}

std::vector<std::string> fields_in(const TextTable& table, std::span<const std::size_t> columns) {
  std::vector<std::string> names;
  for (const Property property : property_names.values()) {
    if (columns_named(table, columns, property).size() == 1) names.emplace_back(property_names[property]);
  }
  return names;
}

bool lists_only_fields(const TextTable& table, std::span<const std::size_t> columns) {
  if (table.headings().empty() || columns.empty()) return false;
  return (columns.size() == 1 && (table.has_header() || field_in(table.headings()[columns.front()]))) ||
         fields_in(table, columns).size() == columns.size();
}

Array read_field_column(const TextTable& table, std::span<const std::size_t> columns, const WantedField& wanted) {
  const std::size_t column = chosen_column(table, columns, wanted.name);
  const Heading& heading = table.headings()[column];
  Array array{{{table.rows()}}, table.numbers(column), "text"};
  const std::optional<FieldHeading> field = field_in(heading);
  std::optional<Property> property = wanted.is_rescaled ? std::nullopt : property_names.find(wanted.name);
  if (property && field && !can_stand_for(*field, *property)) {
    refuse("{}: its column {} gives {}, not {}; give the file for that field, or mend the heading", table.file(),
           in_quotes(heading.text), field->is_any_velocity ? "a velocity" : property_names[field->property],
           wanted.name);
  }
  // Until a job asks for a field, a column such as dt may be anything.
  const bool is_open = field && field->is_slowness && heading.unit.empty();
  if (!property && wanted.name.empty() && field && !is_open) property = field->property;
  if (property) {
    if (field && !field->is_any_velocity) array.name = property_names[*property];
    settle_column_unit(table.file(), heading, *property, field && field->is_slowness, array);
  } else {
    array.unit = stated_unit(heading, field ? field->property : Property::rho);
  }
  return array;
}

}  // namespace anisofwi
