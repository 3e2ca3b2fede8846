#include "plan/steps.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/formats/array_shape.hpp"
#include "io/formats/units.hpp"

namespace anisofwi {
namespace {

/// A section has the shape of a 3D grid if it has that of the grid's sections.
bool has_shape_of(const Grid& grid, const Array& array) {
  return std::cmp_equal(array.axes.front().count, grid.x.count) &&
         std::cmp_equal(array.axes.back().count, grid.z.count) &&
         (array.axes.size() == 2 || std::cmp_equal(array.axes[1].count, grid.y.count));
}

void check_is_grid(const std::filesystem::path& file, const Array& array) {
  const bool has_single_node = std::ranges::any_of(array.axes, [](const ArrayAxis& axis) { return axis.count < 2; });
  if (array.axes.size() < 2 || array.axes.size() > 3 || has_single_node) {
    refuse("{}: its shape is {}; it must be (nx, nz) or (nx, ny, nz), with at least 2 nodes each way", file.string(),
           array.describe_shape());
  }
  if (array.in_time) refuse("{}: its first axis is time; convert it to depth, or mend its label1", file.string());
}

/// The file's axes, completed by `fallback`.
Grid placed_grid(const Array& array, const Grid& fallback) {
  const bool is_3d = array.axes.size() == 3;
  const auto axis = [](const ArrayAxis& stored, const Axis& other) {
    return Axis{static_cast<int>(stored.count), stored.step.value_or(other.step)};
  };
  Grid grid{axis(array.axes.front(), fallback.x), is_3d ? axis(array.axes[1], fallback.y) : Axis{},
            axis(array.axes.back(), fallback.z)};
  const auto alike = [](const Axis& a, const Axis& b) { return a.count == b.count && a.step == b.step; };
  if (alike(grid.x, fallback.x) && alike(grid.z, fallback.z) && (!is_3d || alike(grid.y, fallback.y))) {
    grid = {fallback.x, is_3d ? fallback.y : Axis{}, fallback.z};
  }
  grid.x.origin = array.axes.front().origin.value_or(grid.x.origin);
  if (is_3d) grid.y.origin = array.axes[1].origin.value_or(grid.y.origin);
  grid.z.origin = array.axes.back().origin.value_or(grid.z.origin);
  return grid;
}

void keep_stated_spacing(Array& array, const ArrayLayout& layout) {
  const auto by_keys = [&](ArrayAxis& axis, const ArrayLayout::AxisKeys& keys) {
    axis = {axis.count, keys.step ? keys.step : layout.x.step, keys.origin};
  };
  by_keys(array.axes.front(), layout.x);
  if (array.axes.size() == 3) by_keys(array.axes[1], layout.y);
  by_keys(array.axes.back(), layout.z);
}

/// The headers of a SEG-Y model are trusted only where the job has nothing better.
void settle_spacing(const std::filesystem::path& file, Array& array, const ArrayLayout& layout, const Grid& job_grid,
                    Progress& progress) {
  const bool has_job_shape = has_shape_of(job_grid, array);
  if (!has_job_shape && !layout.x.step) {
    const Grid grid = placed_grid(array, job_grid);
    progress.warn(
        fmt::format("{}: its spacing is taken as dx = {:g} m and dz = {:g} m; state them beside its name to be sure",
                    file.string(), grid.x.step, grid.z.step));
    return;
  }
  const std::optional<double> own = array.axes.front().step;
  if (has_job_shape && !layout.x.step && own && std::abs(*own / job_grid.x.step - 1.0) > 0.01) {
    progress.warn(fmt::format(
        "{}: its traces are {:g} m apart, but it has the grid's shape, and is put on the grid; state dx and "
        "dz beside its name to keep its own",
        file.string(), *own));
  }
  keep_stated_spacing(array, layout);
}

void check_orientation(const std::filesystem::path& file, const Array& array, const Grid& job_grid, Property property,
                       Progress& progress) {
  const std::string order = array.axes.size() == 3 ? "zyx" : "zx";
  const bool swapped = std::cmp_equal(array.axes.front().count, job_grid.z.count) &&
                       std::cmp_equal(array.axes.back().count, job_grid.x.count) &&
                       job_grid.x.count != job_grid.z.count;
  if (swapped && !array.axes.front().step) {
    refuse("{}: it looks transposed: its shape is {}, and the grid is {}; state order = \"{}\" beside its name",
           file.string(), array.describe_shape(), job_grid.describe_shape(), order);
  }
  if (is_velocity(property) && array.axes.size() == 2 &&
      varies_mostly_across_rows(array.values, array.axes.back().count)) {
    progress.warn(fmt::format(
        "{}: it changes far more with x than with depth, so it may be transposed; state order = \"zx\" if it "
        "is, and \"xz\" if not",
        file.string()));
  }
}

}  // namespace

StoredField read_field_file(const std::filesystem::path& file, const ArrayLayout& layout, Property property,
                            bool as_stored, const Grid& job_grid, Progress& progress) {
  Array array = read_array(file, layout, job_grid.shape());
  array.in_time = array.in_time && !layout.z.step;
  check_is_grid(file, array);
  if (layout.order.empty()) check_orientation(file, array, job_grid, property, progress);
  if (!array.axes.front().step && !layout.x.count && !layout.z.count && !has_shape_of(job_grid, array)) {
    refuse("{}: its shape is {} and the grid's {}, but it gives no spacing; state dx (and dz) beside its name",
           file.string(), array.describe_shape(), job_grid.describe_shape());
  }
  if (array.spacing_is_doubtful) settle_spacing(file, array, layout, job_grid, progress);

  if (const std::optional<Unit> unit = find_unit(array.unit); unit && !as_stored && unit->own == unit_of(property)) {
    for (double& value : array.values) value *= unit->factor;
  }
  constexpr double water_in_feet_per_second = 4700.0;
  constexpr double fastest_crust = 8500.0;
  if (is_velocity(property) && !as_stored && std::ranges::min(array.values) > water_in_feet_per_second &&
      std::ranges::max(array.values) > fastest_crust) {
    progress.warn(fmt::format(
        "{}: its velocities look like ft/s; state unit = \"ft/s\" if they are, and \"m/s\" if not", file.string()));
  }
  const Grid grid = placed_grid(array, job_grid);
  return {grid, std::move(array.values)};
}

std::optional<Grid> grid_of_field_file(const std::filesystem::path& file, const ArrayLayout& layout) {
  Array array = read_array(file, layout);
  if (array.axes.size() == 1) return std::nullopt;
  array.in_time = array.in_time && !layout.z.step;
  check_is_grid(file, array);
  if (array.spacing_is_doubtful && layout.x.step) keep_stated_spacing(array, layout);
  const bool complete = std::ranges::all_of(array.axes, [](const ArrayAxis& axis) { return axis.step.has_value(); });
  return complete ? std::optional(placed_grid(array, {})) : std::nullopt;
}

Property property_of_field_file(const std::filesystem::path& file) {
  const std::optional<Property> own = property_in_name(read_stored_array(ByteSource(file), format_of(file), {}).name);
  return own.value_or(property_in_name(file.filename().string()).value_or(Property::vp));
}

}  // namespace anisofwi
