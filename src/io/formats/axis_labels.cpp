#include "io/formats/axis_labels.hpp"

#include <algorithm>

#include "io/formats/axis_names.hpp"

namespace anisofwi {
namespace {

std::string unit_in(const Attributes& attributes) {
  for (const char* name : {"units", "unit", "Units", "Unit", "UNITS"}) {
    if (!attributes.text(name).empty()) return attributes.text(name);
  }
  return "";
}

/// By the attributes of the CF conventions, or else by its names.
char meaning_of(const Variable& coordinates) {
  const Attributes& attributes = coordinates.attributes;
  if (lower_case(unit_in(attributes)).starts_with("degree")) return 'l';
  const std::string positive = lower_case(attributes.text("positive"));
  if (positive == "up" || positive == "down") return positive == "up" ? 'u' : 'z';
  const char stated = axis_meaning(attributes.text("axis"));
  for (const std::string& name :
       {attributes.text("standard_name"), coordinates.name, attributes.text("long_name"), attributes.text("NAME")}) {
    const char meaning = axis_meaning(name);
    if (meaning == '?') continue;
    // Beside "y", a long name such as "elevation" says more.
    const char longer = axis_meaning(attributes.text("long_name"));
    if (stated == '?' && (meaning == 'y' || meaning == 'z') && (longer == 'u' || longer == 'z')) return longer;
    return stated == '?' || meaning == 'l' || (stated == 'z' && meaning == 'u') ? meaning : stated;
  }
  return stated;
}

bool is_in_space(char meaning) {
  return std::string_view("xyzu").find(meaning) != std::string_view::npos;
}

/// The coordinates that meshgrid made, if they change along one axis alone: that axis, and their values along it.
std::optional<std::pair<std::size_t, std::vector<double>>> along_one_axis(const Variable& mesh) {
  const std::vector<double> values = unpacked_values(mesh);
  std::size_t stride = values.size();
  for (std::size_t axis = 0; axis < mesh.shape.size(); ++axis) {
    const std::size_t count = mesh.shape[axis];
    stride /= count;
    bool alone = count > 1;
    for (std::size_t i = 0; alone && i < values.size(); ++i) alone = values[i] == values[i / stride % count * stride];
    if (!alone) continue;
    std::vector<double> positions(count);
    for (std::size_t node = 0; node < count; ++node) positions[node] = values[node * stride];
    return std::pair(axis, positions);
  }
  return std::nullopt;
}

}  // namespace

std::string group_of(const Variable& variable) {
  return variable.name.substr(0, variable.name.rfind('/') + 1);
}

std::string unit_of_variable(const VariableSet& set, const Variable& variable) {
  for (const std::string& unit : {unit_in(variable.attributes), set.attributes.text(variable.name + "_units"),
                                  set.attributes.text(variable.name + "_unit")}) {
    if (!unit.empty()) return unit;
  }
  return "";
}

AxisLabel named_axis(const VariableSet& set, const Variable& variable, std::size_t axis) {
  AxisLabel label;
  const std::string dimension = axis < variable.dimensions.size() ? variable.dimensions[axis] : "";
  const std::string second = axis < variable.labels.size() ? variable.labels[axis] : "";
  label.name = dimension.empty() ? second : dimension;
  const std::vector<std::size_t> shape = {variable.shape[axis]};
  for (const Variable& other : set.variables) {
    if (label.name.empty() || other.shape != shape) continue;
    const bool is_along = other.dimensions == std::vector{label.name} && is_in_space(meaning_of(other));
    const bool is_better = label.coordinates == nullptr || !is_in_space(label.meaning);
    const bool is_own = other.name == label.name || other.name == group_of(variable) + label.name;
    if (!(is_own && (is_better || is_in_space(meaning_of(other)))) && !(is_along && is_better)) continue;
    label.coordinates = &other;
    label.meaning = meaning_of(other);
  }
  if (label.meaning == '?') label.meaning = axis_meaning(second);
  if (label.meaning == '?') label.meaning = axis_meaning(dimension);
  if (label.coordinates != nullptr) label.positions = unpacked_values(*label.coordinates);
  return label;
}

char letter_of(char meaning) {
  return meaning == 'u' || meaning == 't' ? 'z' : (meaning == 'l' ? '?' : meaning);
}

bool take_coordinates_beside(const VariableSet& set, const Variable& variable, const std::string& usual,
                             std::vector<AxisLabel>& labels) {
  bool is_certain = true;
  for (const Variable& other : set.variables) {
    const char meaning = meaning_of(other);
    const auto has_it = [&](const AxisLabel& label) {
      return label.coordinates != nullptr && letter_of(label.meaning) == letter_of(meaning);
    };
    if (!is_in_space(meaning) || group_of(other) != group_of(variable) || std::ranges::any_of(labels, has_it)) continue;
    const auto is_open = [&](std::size_t axis) {
      return labels[axis].coordinates == nullptr &&
             (labels[axis].meaning == '?' || letter_of(labels[axis].meaning) == letter_of(meaning));
    };
    if (other.shape == variable.shape && &other != &variable) {
      const auto found = along_one_axis(other);
      if (found && is_open(found->first)) labels[found->first] = {other.name, meaning, &other, found->second};
      if (found || set.attributes.number("dx")) continue;
      refuse("its coordinates {} change along more than one axis; resample it onto a rectangular grid",
             in_quotes(other.name));
    }
    std::vector<std::size_t> fitting;
    for (std::size_t axis = 0; other.rank() == 1 && axis < labels.size(); ++axis) {
      if (is_open(axis) && static_cast<double>(variable.shape[axis]) == count_of_values(other.shape))
        fitting.push_back(axis);
    }
    if (fitting.empty()) continue;
    auto chosen = std::ranges::find_if(fitting, [&](std::size_t axis) { return labels[axis].meaning != '?'; });
    is_certain = is_certain && (fitting.size() == 1 || chosen != fitting.end());
    if (chosen == fitting.end()) chosen = std::ranges::find(fitting, usual.find(letter_of(meaning)));
    labels[chosen == fitting.end() ? fitting.back() : *chosen] = {other.name, meaning, &other, unpacked_values(other)};
  }
  return is_certain;
}

bool describes_others(const VariableSet& set, const Variable& variable) {
  // To GMT, z is the value at x and y.
  const bool is_gmt_grid =
      variable.leaf() == "z" && variable.rank() == 2 && !variable.dimensions.empty() &&
      std::ranges::count_if(set.variables, [](const Variable& other) { return other.rank() > 1; }) == 1;
  if (is_gmt_grid) return false;
  if (variable.rank() == 0 || axis_meaning(variable.name) != '?') return true;
  if (variable.rank() == 1 && meaning_of(variable) != '?') return true;
  return std::ranges::any_of(set.variables, [&](const Variable& other) {
    return other.attributes.text("bounds") == variable.name || std::ranges::count(other.dimensions, variable.name) > 0;
  });
}

}  // namespace anisofwi
