#include "io/contents/variable_arrays.hpp"

#include <algorithm>
#include <utility>

#include "io/formats/axis_labels.hpp"
#include "io/formats/variable_choice.hpp"
#include "io/variable_file.hpp"

namespace anisofwi {
namespace {

/// An array of the program's own that has a first axis for offsets or samples. It keeps an axis of one node.
Array stacked_array(const VariableSet& set, const Variable& variable) {
  Array array{{}, unpacked_values(variable), set.format, variable.name};
  const std::string_view letters = variable.shape.size() == 3 ? "xz" : "xyz";
  array.axes.push_back({variable.shape.front(), set.attributes.number("doffset"), set.attributes.number("offset0")});
  for (const char letter : letters) {
    const std::optional<double> step = set.attributes.number(fmt::format("d{}", letter));
    array.axes.push_back({variable.shape[array.axes.size()], step ? step : set.attributes.number("dx"),
                          set.attributes.number(fmt::format("{}0", letter))});
  }
  return array;
}

Array read_any_array(const VariableFile& file, const Variable& variable) {
  const VariableSet& set = file.set();
  const bool may_be_stack =
      (variable.shape.size() == 3 || variable.shape.size() == 4) && count_of_values(variable.shape) > 0.0;
  const bool is_single = may_be_stack && variable.shape.front() == 1 && set.attributes.number("format_version");
  return may_be_stack && (variable.name == "gathers" || is_single) ? stacked_array(set, variable) : file.read(variable);
}

std::vector<const Variable*> chosen_variables(const VariableSet& set, const FileKeys& keys) {
  if (!keys.layout.variable.empty()) return {&variable_called(set, keys.layout.variable)};
  if (!keys.field.empty()) {
    const std::optional<Property> property = property_names.find(keys.field);
    return {property ? &variable_for(set, *property) : &variable_called(set, keys.field)};
  }
  if (set.format != "HDF5") return grid_variables(set);
  std::vector<const Variable*> all;
  for (const Variable& variable : set.variables) {
    if (!describes_others(set, variable)) all.push_back(&variable);
  }
  return all;
}

}  // namespace

std::vector<Array> read_variable_arrays(const std::filesystem::path& file, FileFormat format, const FileKeys& keys,
                                        Progress& progress) {
  const VariableFile stored(file, format, keys.layout);
  const VariableSet& set = stored.set();
  std::vector<const Variable*> variables = chosen_variables(set, keys);
  const bool takes_all = keys.field.empty() && keys.layout.variable.empty();
  std::map<const Variable*, Property> fields;
  for (const auto& [property, variable] : takes_all ? fields_in(set) : VariableChoice()) fields[variable] = property;
  if (variables.size() == 1 && field_mentioned(*variables.front()))
    fields[variables.front()] = *field_mentioned(*variables.front());
  std::ranges::stable_sort(variables, {}, [&](const Variable* variable) {
    if (fields.contains(variable)) return static_cast<std::size_t>(fields.at(variable));
    return property_names.words.size() + (variable->name == "image" ? 0 : (variable->rank() > 1 ? 1 : 2));
  });

  // Plain HDF5 keeps its names, which scripts may know. Other files get those of the fields.
  const bool keeps_names = set.format == "HDF5" && keys.layout.variable.empty();
  std::vector<Array> arrays;
  for (const Variable* variable : variables) {
    try {
      Array& array = arrays.emplace_back(read_any_array(stored, *variable));
      if (!keeps_names && fields.contains(variable)) array.name = property_names[fields.at(variable)];
      if (!keeps_names && !fields.contains(variable) && variables.size() == 1 && array.name != "image")
        array.name.clear();
      if (!keys.field.empty()) array.name = keys.field;
    } catch (const InputError& error) {
      if (variables.size() == 1 || fields.contains(variable)) throw;
      progress.warn(fmt::format("{} is left out: {}", in_quotes(variable->name), error.what()));
    }
  }
  for (const auto& [name, what] : set.unreadable) {
    if (takes_all) progress.warn(fmt::format("{}: {} is left out: it is {}", set.file, in_quotes(name), what));
  }
  if (arrays.empty()) refuse("{}: it holds neither arrays nor /shots; docs/formats.md gives the layouts", set.file);
  if (!keys.unit.empty() && arrays.size() > 1)
    refuse("{}: it has several fields; name the unit's with --field", set.file);
  return arrays;
}

}  // namespace anisofwi
