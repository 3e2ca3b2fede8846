// Finds the fields of a job in its files.

#include "plan/steps.hpp"

#include <algorithm>
#include <utility>

#include "earth/completion.hpp"
#include "io/formats/text_array.hpp"
#include "io/formats/units.hpp"
#include "io/formats/variable_choice.hpp"
#include "io/variable_file.hpp"

namespace anisofwi {
namespace {

FieldSpec unscaled_file(const std::filesystem::path& file, const ArrayLayout& layout = {}) {
  return {"", FieldSpec::File{file, layout}, 1.0};
}

Property property_by_file_name(const std::filesystem::path& file) {
  return property_in_name(file.filename().string()).value_or(Property::vp);
}

/// The variables of the fields that a file holds. A lone array is the field that the file's name gives.
VariableChoice section_variables(const VariableSet& set) {
  if (VariableChoice named = fields_in(set); !named.empty()) return named;
  const Property property = property_by_file_name(set.file);
  return {{property, &variable_for(set, property)}};
}

/// True if the field is not among those of the file, but follows from them.
bool is_implied(const VariableChoice& choice, Property property) {
  Fields held;
  for (const auto& entry : choice) held[entry.first] = {};
  return !choice.contains(property) && determines(held, property);
}

/// Fields are derived on the file's own grid, where a redundant set of them is consistent.
ModelFile read_chosen(const VariableFile& file, const VariableChoice& choice, const FieldSpec& spec,
                      const Grid& job_grid, Progress& progress) {
  ModelFile model;
  for (const auto& [property, variable] : choice) {
    const Variable& first = *choice.begin()->second;
    const bool is_first = model.fields.empty();
    // What has another shape and not the field's own spelling is something else, such as a well's log.
    if (count_of_values(variable->shape) != count_of_values(first.shape) &&
        variable->leaf() != property_names[property]) {
      model.ignored.push_back(variable->name);
      continue;
    }
    StoredField stored;
    try {
      stored = checked_field(file.read(*variable, job_grid.shape()), spec, property, job_grid, progress);
    } catch (const InputError& error) {
      // Beside fields under their own names, one under another name must not stop a job that did without it.
      if (first.leaf() != property_names[choice.begin()->first] || variable->leaf() == property_names[property]) throw;
      progress.warn(fmt::format("{}; so {} is not read", error.what(), in_quotes(variable->name)));
      continue;
    }
    if (is_first) model.grid = stored.grid;
    if (stored.grid.shape() != model.grid.shape() || stored.grid.describe_extent() != model.grid.describe_extent()) {
      refuse("{}: {} has {} nodes over {}, but {} has {} over {}; give them one grid, or each field its own key",
             file.set().file, printable(variable->name), stored.grid.describe_shape(), stored.grid.describe_extent(),
             printable(first.name), model.grid.describe_shape(), model.grid.describe_extent());
    }
    model.fields[property] = std::move(stored.values);
  }
  model.fields = at_place(file.set().file, [&] { return with_implied_fields(model.grid, std::move(model.fields)); });
  return model;
}

ModelFile read_section_variables(const VariableFile& file, const Grid& job_grid, Progress& progress) {
  const VariableSet& set = file.set();
  for (const std::string_view name : property_names.words) refuse_if_unreadable(set, std::string(name));
  const VariableChoice choice = section_variables(set);
  for (const auto& [property, variable] : choice) {
    if (variable->leaf() == property_names[property]) continue;
    progress.note(fmt::format("{}: {} is taken as {}", set.file, in_quotes(variable->name), property_names[property]));
  }
  ModelFile model = read_chosen(file, choice, unscaled_file(set.file), job_grid, progress);
  for (const Variable* variable : grid_variables(set)) {
    if (std::ranges::none_of(choice, [&](const auto& entry) { return entry.second == variable; }))
      model.ignored.push_back(variable->name);
  }
  for (const auto& entry : set.unreadable) model.ignored.push_back(entry.first);
  for (const std::string& name : model.ignored) {
    progress.warn(fmt::format("{}: {} is no field and was not read; the fields are {}", set.file, in_quotes(name),
                              join(property_names.all())));
  }
  return model;
}

std::vector<std::string> table_fields(const std::filesystem::path& file, FileFormat format) {
  return format == FileFormat::text ? text_array_fields(ByteSource(file)) : std::vector<std::string>{};
}

ModelFile read_section_table(const std::filesystem::path& file, const std::vector<std::string>& names,
                             const Grid& job_grid, Progress& progress) {
  ModelFile model;
  for (const std::string& name : names) {
    ArrayLayout layout;
    layout.field = name;
    const Property property = property_names.parse(name);
    StoredField stored = read_field_file(unscaled_file(file, layout), property, job_grid, progress);
    model.grid = stored.grid;
    model.fields[property] = std::move(stored.values);
  }
  model.fields = at_place(file.string(), [&] { return with_implied_fields(model.grid, std::move(model.fields)); });
  return model;
}

}  // namespace

StoredField read_field_file(const FieldSpec& spec, Property property, const Grid& job_grid, Progress& progress) {
  const auto& source = std::get<FieldSpec::File>(spec.source);
  const ArrayLayout& layout = source.layout;
  const FileFormat format = format_of(source.path, layout.encoding, layout.skip);
  if (!holds_variables(format))
    return checked_field(read_array(source.path, layout, job_grid.shape()), spec, property, job_grid, progress);

  const VariableFile file(source.path, format, layout);
  const VariableSet& set = file.set();
  if (layout.variable.empty() && is_implied(fields_in(set), property)) {
    ModelFile model = read_chosen(file, fields_in(set), unscaled_file(source.path, layout), job_grid, progress);
    Field& values = model.fields.at(property);
    for (double& value : values) value = spec.scale * value + spec.add;
    return {model.grid, std::move(values)};
  }
  const Variable& variable =
      layout.variable.empty() ? variable_for(set, property) : variable_called(set, layout.variable);
  return checked_field(file.read(variable, job_grid.shape()), spec, property, job_grid, progress);
}

ModelFile read_section_file(const std::filesystem::path& file, const Grid& job_grid, Progress& progress) {
  const FileFormat format = format_of(file);
  if (holds_variables(format)) return read_section_variables(VariableFile(file, format, {}), job_grid, progress);
  if (format == FileFormat::raw) {
    refuse(
        "{0}: it is not an HDF5 file, and has no header to say what it holds; give it as a field, as in vp = \"{0}\"",
        file.string());
  }
  if (const std::vector<std::string> names = table_fields(file, format); names.size() > 1)
    return read_section_table(file, names, job_grid, progress);
  Array array = read_array(file, {}, job_grid.shape());
  const Property property = property_in_name(array.name).value_or(property_by_file_name(file));
  progress.note(fmt::format("{} is taken as {}", file.string(), property_names[property]));
  StoredField stored = checked_field(std::move(array), unscaled_file(file), property, job_grid, progress);
  return {stored.grid, {{property, std::move(stored.values)}}, {}};
}

std::optional<Grid> grid_of_field_file(const std::filesystem::path& file, ArrayLayout layout) {
  const FileFormat format = format_of(file, layout.encoding, layout.skip);
  if (!holds_variables(format)) {
    const std::vector<std::string> names =
        layout.field.empty() ? table_fields(file, format) : std::vector<std::string>{};
    if (names.size() > 1) layout.field = names.front();
    return grid_of_array(file, read_array(file, layout), layout);
  }
  const VariableFile stored(file, format, layout);
  const VariableSet& set = stored.set();
  const auto chosen = [&]() -> const Variable& {
    if (!layout.variable.empty()) return variable_called(set, layout.variable);
    const std::optional<Property> wanted = property_names.find(layout.field);
    if (wanted && !is_implied(fields_in(set), *wanted)) return variable_for(set, *wanted);
    return *section_variables(set).begin()->second;
  };
  return grid_of_array(file, stored.read(chosen()), layout);
}

}  // namespace anisofwi
