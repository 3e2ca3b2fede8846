#include "api/arrays.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <ranges>
#include <utility>

#include "core/error.hpp"
#include "core/text.hpp"

namespace anisofwi {

namespace {

constexpr std::string_view looks_transposed = "; it looks transposed";

void append_coordinates(std::vector<double>& to, const Point& point, bool in_3d) {
  to.push_back(point.x);
  if (in_3d) to.push_back(point.y);
  to.push_back(point.z);
}

}  // namespace

std::vector<std::size_t> component_shape(const Shot& shot, std::size_t frequencies) {
  if (frequencies > 0) return {shot.receivers.size(), frequencies, 2};
  return {shot.receivers.size(), product(shot.time.samples)};
}

ShotData silent_shot(const Shot& shot, const std::vector<Component>& components, std::size_t frequencies, bool in_3d) {
  ShotData result{.t0 = shot.time.start};
  append_coordinates(result.source, shot.source, in_3d);
  result.receivers.shape = {shot.receivers.size(), result.source.size()};
  for (const Point& at : shot.receivers) append_coordinates(result.receivers.values, at, in_3d);
  const std::size_t size = shot.receivers.size() * (frequencies > 0 ? 2 * frequencies : product(shot.time.samples));
  for (const Component component : components)
    result.components[std::string(component_names[component])] = {component_shape(shot, frequencies),
                                                                  std::vector<double>(size)};
  return result;
}

NdArrays to_arrays(const Grid& grid, Fields fields) {
  NdArrays arrays;
  for (auto& [property, field] : fields)
    arrays[std::string(property_names[property])] = {grid.shape(), std::move(field)};
  return arrays;
}

GridData to_grid_data(const Model& model) {
  const Grid& grid = model.grid;
  GridData data{to_arrays(grid, model.fields())};
  for (const Axis* axis : {&grid.x, &grid.y, &grid.z}) {
    if (axis == &grid.y && !grid.is_3d()) continue;
    data.spacing.push_back(axis->step);
    data.origin.push_back(axis->origin);
  }
  return data;
}

void require_shape(std::string_view name, const NdArray& array, const std::vector<std::size_t>& shape) {
  if (array.shape != shape) {
    refuse("{} has the shape ({}); it must be ({}){}", printable(name), fmt::join(array.shape, ", "),
           fmt::join(shape, ", "), std::ranges::equal(std::views::reverse(array.shape), shape) ? looks_transposed : "");
  }
  const std::size_t size = std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies<>());
  if (array.values.size() != size || size == 0)
    refuse("{} has {} values; it needs as many as its shape says, and at least one", printable(name),
           array.values.size());
}

void require_record_shape(std::string_view name, const NdArray& array, const Shot& shot, std::size_t frequencies) {
  std::vector<std::size_t> given = array.shape;
  if (frequencies > 0 && given.size() > 1 && given.back() == 2) given.pop_back();  // The two parts of a complex value.
  const std::size_t rows = shot.receivers.size();
  if (given.size() != 2 || given[0] != rows || (frequencies > 0 && given[1] != frequencies)) {
    refuse("{} has the shape ({}); it must be ({}, {}), a row for each receiver{}{}", printable(name),
           fmt::join(given, ", "), rows, frequencies > 0 ? std::to_string(frequencies) : "samples",
           frequencies > 0 ? " and a column for each frequency" : "",
           given.size() == 2 && given[0] != rows && given[1] == rows ? looks_transposed : "");
  }
  require_shape(name, array, component_shape(shot, frequencies));
}

}  // namespace anisofwi
