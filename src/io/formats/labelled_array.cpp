#include "io/formats/labelled_array.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <limits>
#include <numeric>

#include "io/formats/axis_labels.hpp"
#include "io/formats/axis_names.hpp"
#include "io/formats/coordinates.hpp"

namespace anisofwi {
namespace {

/// The letter of each stored axis by the user's word, or else with z fastest. An axis of one node has a blank.
std::string usual_letters(const VariableSet& set, const Variable& variable, std::string stated) {
  if (set.column_major) std::ranges::reverse(stated);
  if (stated.size() != variable.rank()) stated = variable.rank() == 3 ? "xyz" : "xz";
  std::string letters;
  std::size_t next = 0;
  for (const std::size_t count : variable.shape) letters += count > 1 && next < stated.size() ? stated[next++] : ' ';
  return letters;
}

/// A number such as dx: an attribute of the file or of the variable, or a variable of its own.
std::optional<double> number_beside(const VariableSet& set, const Variable& variable, const std::string& name) {
  std::optional<double> number;
  const std::string capitals = {static_cast<char>(std::toupper(name[0])), static_cast<char>(std::toupper(name[1]))};
  for (const std::string& spelt : {name, capitals}) {
    if (!number) number = set.attributes.number(spelt);
    if (!number) number = variable.attributes.number(spelt);
    const Variable* own = set.find(group_of(variable) + spelt);
    if (!number && own != nullptr && count_of_values(own->shape) == 1.0) number = own->read().front();
  }
  const bool is_there = set.attributes.numbers.contains(name) || !set.attributes.text(name).empty();
  if (number ? !(std::abs(*number) < 1e15) : is_there && name.starts_with('d'))
    refuse("its '{}' must be one finite number", name);
  return number;
}

/// A unit of length that the file states for all that it holds.
std::optional<double> metres_in_file(const VariableSet& set) {
  for (const char* name : {"units", "unit", "length_unit", "length_units"}) {
    if (const std::optional<double> metres = metres_in(set.attributes.text(name))) return metres;
  }
  return std::nullopt;
}

/// Returns whether the coordinates were taken to be in metres for lack of a unit.
bool take_positions_of(const VariableSet& set, AxisLabel label, char letter, const ArrayLayout& layout, Array& array,
                       std::size_t axis) {
  const Attributes& attributes = label.coordinates->attributes;
  const std::string unit = unit_of_variable(set, *label.coordinates);
  std::optional<double> metres = metres_in(unit);
  for (const std::string& name : {label.coordinates->name, attributes.text("long_name")}) {
    if (unit.empty() && !metres) metres = metres_in_name(name);
  }
  if (label.meaning == 't') metres = unit.starts_with("ms") || unit.starts_with("milli") ? 1e-3 : 1.0;
  if (label.meaning == '?' && !metres) {
    const auto skips = [](double a, double b) { return b - a != 1.0; };  // The numbers of nodes or in-lines do not.
    if (std::ranges::adjacent_find(label.positions, skips) != label.positions.end()) {
      array.warnings.push_back(
          fmt::format("the coordinate {} is not used, and runs along {}; name it x, y or z, or give it units",
                      in_quotes(label.name), letter));
    }
    return false;
  }
  if (unit.empty() && !metres) metres = metres_in_file(set);
  const bool is_no_length = label.meaning == 'l' || (!unit.empty() && unit != "1" && !metres);
  if (is_no_length && !layout.x.step) {
    refuse("its unit {} is no length that is known; give it in m, km or ft, or state dx and dz", in_quotes(unit));
  }
  std::vector<double>& positions = label.positions;
  const bool may_be_up = letter == 'z' && label.meaning != 't' && attributes.text("positive").empty();
  const bool is_up = label.meaning == 'u' || (may_be_up && are_elevations(positions));
  if (is_up && label.meaning != 'u' && std::ranges::max(positions) < 0.0) {
    array.warnings.push_back(fmt::format(
        "{} is negative throughout, and is taken as elevation; give it the attribute positive = \"up\" or \"down\"",
        in_quotes(label.name)));
  }
  for (double& position : positions) {
    const bool is_float =
        std::abs(position) < std::numeric_limits<float>::max() && static_cast<float>(position) == position;
    position = (is_float ? shortest_decimal(static_cast<float>(position)) : position) * metres.value_or(1.0) *
               (is_up ? -1.0 : 1.0);
  }
  place_on_axis(array, axis, positions);
  const std::optional<double> dx = set.attributes.number("dx");
  const double step = set.attributes.number(fmt::format("d{}", letter)).value_or(dx.value_or(0.0));
  if (is_no_length || (dx && !metres && suggests_other_unit(*array.axes[axis].step, step))) {
    array.axes[axis] = {array.axes[axis].count};
    return false;
  }
  array.has_coordinates = true;
  array.lacks_length_unit = array.lacks_length_unit || !metres;
  return !metres;
}

void take_spacing_beside(const VariableSet& set, const Variable& variable, char letter, ArrayAxis& axis) {
  if (axis.step) return;
  axis.step = number_beside(set, variable, fmt::format("d{}", letter));
  if (!axis.step) axis.step = number_beside(set, variable, "dx");
  if (!axis.step) return;
  if (axis.step <= 0.0) refuse("its 'd{}' is {:g}; a spacing must be positive", letter, *axis.step);
  axis.origin = number_beside(set, variable, fmt::format("{}0", letter));
  if (!axis.origin && set.attributes.number("dx")) axis.origin = 0.0;
  const double metres = metres_in_file(set).value_or(1.0);
  *axis.step *= metres;
  if (axis.origin) *axis.origin *= metres;
}

/// In the program's own layout the attributes give the grid, and vectors beside a field may be anything.
void warn_of_unused_coordinates(const VariableSet& set, const Variable& variable, const std::string& usual,
                                std::vector<AxisLabel> labels, Array& array) {
  take_coordinates_beside(set, variable, usual, labels);
  for (std::size_t axis = 0; axis < labels.size(); ++axis) {
    const std::vector<double>& positions = labels[axis].positions;
    if (positions.size() < 2) continue;
    ArrayAxis own;
    take_spacing_beside(set, variable, usual[axis], own);
    const double step = own.step.value_or(0.0);
    const double first = own.origin.value_or(0.0);
    const bool agrees =
        letter_of(labels[axis].meaning) == usual[axis] && std::abs(positions.front() - first) < 0.01 * step &&
        std::abs(positions.back() - first - step * static_cast<double>(positions.size() - 1)) < 0.01 * step;
    if (agrees) continue;
    array.warnings.push_back(
        fmt::format("{} is not taken as coordinates, since the attribute dx gives the grid; remove that to use it",
                    in_quotes(labels[axis].name)));
  }
}

void check_axis_meanings(const std::vector<AxisLabel>& labels, const ArrayLayout& layout) {
  const auto has = [&](std::string_view meanings) {
    return std::ranges::any_of(
        labels, [&](const AxisLabel& label) { return meanings.find(label.meaning) != std::string_view::npos; });
  };
  if (has("l") && (!layout.x.step || layout.order.empty())) {
    refuse(
        "its coordinates are longitude and latitude; project it onto x and y in metres, as with pyproj, or state "
        "order, dx and dz");
  }
  if (has("t") && has("zu")) refuse("it has an axis of time beside that of depth; select one time, and save that");
}

/// Reverses the axes, so that they are listed as MATLAB lists them.
Array as_matlab_shows(Array array) {
  std::vector<std::size_t> from(array.axes.size());
  std::iota(from.rbegin(), from.rend(), std::size_t{0});
  std::ranges::reverse(array.order);
  std::ranges::reverse(array.assumed_order);
  return permuted(std::move(array), from);
}

Array described_array(const VariableSet& set, const Variable& variable, const ArrayLayout& layout,
                      const std::vector<std::size_t>& expected, Array array) {
  const std::string usual = usual_letters(set, variable, layout.order);
  std::vector<AxisLabel> all(variable.shape.size());
  for (std::size_t axis = 0; axis < all.size(); ++axis) {
    if (variable.shape[axis] > 1) all[axis] = named_axis(set, variable, axis);
  }
  const bool has_own_layout = set.format == "HDF5" && set.attributes.number("dx") &&
                              std::ranges::all_of(all, [](const AxisLabel& label) { return label.name.empty(); });
  if (has_own_layout) warn_of_unused_coordinates(set, variable, usual, all, array);
  const bool is_certain = has_own_layout || take_coordinates_beside(set, variable, usual, all);
  std::vector<AxisLabel> labels;
  std::string letters;
  for (std::size_t axis = 0; axis < all.size(); ++axis) {
    if (variable.shape[axis] == 1) continue;
    array.order += letter_of(all[axis].meaning);
    letters += usual[axis];
    labels.push_back(std::move(all[axis]));
  }
  check_axis_meanings(labels, layout);
  complete_order(array.order, letters.size() == 3 ? "xyz" : "xz");
  if (layout.order.size() != letters.size()) {
    const bool is_free = array.order.empty() && set.column_major;
    letters = !array.order.empty() ? array.order : (is_free ? order_with_shape(array, letters, expected) : letters);
  }
  if (!is_certain || array.order.empty()) {
    array.order.clear();
    array.assumed_order = letters;
  }
  std::vector<std::size_t> without_unit;
  for (std::size_t axis = 0; axis < labels.size(); ++axis) {
    array.in_time = array.in_time || labels[axis].meaning == 't';
    if (labels[axis].coordinates != nullptr) {
      at_place(in_quotes(labels[axis].coordinates->name), [&] {
        if (take_positions_of(set, labels[axis], letters[axis], layout, array, axis)) without_unit.push_back(axis);
      });
    }
    take_spacing_beside(set, variable, letters[axis], array.axes[axis]);
  }
  if (const std::size_t x = letters.find('x'); layout.x.step && std::ranges::count(without_unit, x) > 0) {
    // A stated dx tells the unit of the coordinates that name none.
    const double factor = *layout.x.step / *array.axes[x].step;
    for (const std::size_t axis : without_unit) {
      ArrayAxis& scaled = array.axes[axis];
      const bool counts_from_one = scaled.step == 1.0 && scaled.origin == 1.0 && factor != 1.0;
      scaled = {scaled.count, *scaled.step * factor, counts_from_one ? 0.0 : *scaled.origin * factor};
    }
  }
  return array;
}

}  // namespace

Array labelled_array(const VariableSet& set, const Variable& variable, const ArrayLayout& layout,
                     const std::vector<std::size_t>& expected) {
  const std::string place = set.file + ": " + printable(variable.name);
  if (count_of_values(variable.shape) == 0.0) refuse("{}: it holds no values", place);
  Array array{{}, unpacked_values(variable), set.format, variable.leaf(), unit_of_variable(set, variable)};
  for (const std::size_t count : variable.shape) {
    if (count > 1) array.axes.push_back({count});
  }
  if (array.axes.empty()) array.axes = {{1}};
  if (array.axes.size() != 2 && array.axes.size() != 3) return array;
  array = at_place(place, [&] { return described_array(set, variable, layout, expected, std::move(array)); });
  return set.column_major ? as_matlab_shows(std::move(array)) : array;
}

}  // namespace anisofwi
