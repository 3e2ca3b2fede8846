// The one way by which an array from a file, in any format, becomes a field of a job.

#include "plan/steps.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <utility>

#include "earth/plausibility.hpp"
#include "io/formats/array_shape.hpp"
#include "io/formats/coordinates.hpp"
#include "io/formats/units.hpp"
#include "io/text/heading.hpp"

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
  if (array.in_time)
    refuse("{}: its vertical axis is time; convert it to depth, or state dz if the axis is misnamed", file.string());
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

/// Coordinates that cannot be meant as the job's, on an array of the job's shape: the numbers of nodes, another unit
/// that is not named, or the map position of a model that the job has at its own origin.
void settle_coordinates(const std::filesystem::path& file, Array& array, const ArrayLayout& layout,
                        const Grid& job_grid, Progress& progress) {
  if (!has_shape_of(job_grid, array) || layout.x.step || layout.x.origin) return;
  const Grid own = placed_grid(array, job_grid);
  const auto is_near = [](double a, double b) { return std::abs(a / b - 1.0) < 1e-3; };
  const bool has_other_unit = array.lacks_length_unit && (suggests_other_unit(own.x.step, job_grid.x.step) ||
                                                          suggests_other_unit(own.z.step, job_grid.z.step));
  const bool is_elsewhere = is_near(own.x.step, job_grid.x.step) && is_near(own.z.step, job_grid.z.step) &&
                            (own.x.origin > job_grid.x.end() || own.x.end() < job_grid.x.origin);
  if (!is_elsewhere && !has_other_unit) return;
  progress.warn(fmt::format(
      "{}: its coordinates cover {}, but it has the grid's shape, and is put on the grid; {}", file.string(),
      own.describe_extent(),
      is_elsewhere ? "state x0 beside its name to place it" : "give them units, or state dx beside its name"));
  const ArrayAxis depth = array.axes.back();
  keep_stated_spacing(array, layout);
  if (is_elsewhere) array.axes.back() = depth;
}

/// Map coordinates say which way a section runs only if the grid is in them too.
void settle_direction(const std::filesystem::path& file, Array& array, const Grid& job_grid, Progress& progress) {
  const auto [low, high] = array.mirrored_between.value();
  if (array.axes.size() != 2 || (low < job_grid.x.end() && high > job_grid.x.origin)) return;
  std::vector<double> places(array.axes.front().count);
  std::iota(places.rbegin(), places.rend(), 0.0);
  const ArrayAxis x = array.axes.front();
  place_on_axis(array, 0, places);
  array.axes.front() = x;
  progress.warn(
      fmt::format("{}: its coordinates fall from {:.10g} to {:.10g} m, beside the grid, so x runs as its traces are "
                  "stored; state order = \"xz\" if that is right",
                  file.string(), high, low));
}

/// Those of the middle section, if it is a cube.
bool varies_mostly_with_x(const Array& array) {
  const std::size_t nz = array.axes.back().count;
  if (array.axes.size() == 2) return varies_mostly_across_rows(array.values, nz);
  const std::size_t ny = array.axes[1].count;
  std::vector<double> section;
  for (std::size_t first = ny / 2 * nz; first < array.values.size(); first += ny * nz)
    section.insert(section.end(), &array.values[first], &array.values[first] + nz);
  return varies_mostly_across_rows(section, nz);
}

void check_orientation(const std::filesystem::path& file, const Array& array, const Grid& job_grid, Property property,
                       Progress& progress) {
  // Programs label the axes of RSF by habit, so those labels are no proof.
  if (array.assumed_order.empty() && !(array.format.starts_with("RSF") && array.axes.size() == 2)) return;
  const std::string taken =
      !array.assumed_order.empty() ? array.assumed_order : (array.axes.size() == 3 ? "xyz" : "xz");
  const std::string turned(taken.rbegin(), taken.rend());
  const bool swapped = std::cmp_equal(array.axes.front().count, job_grid.z.count) &&
                       std::cmp_equal(array.axes.back().count, job_grid.x.count) &&
                       job_grid.x.count != job_grid.z.count;
  if (swapped && !array.axes.front().step) {
    refuse("{}: it looks transposed: its shape is {}, and the grid is {}; state order = \"{}\" beside its name",
           file.string(), array.describe_shape(), job_grid.describe_shape(), turned);
  }
  const bool is_cube_of_traces =
      array.axes.size() == 3 && (array.format.starts_with("SEG") || array.format.starts_with("SU"));
  if (is_velocity(property) && !is_cube_of_traces && varies_mostly_with_x(array)) {
    progress.warn(fmt::format(
        "{}: it changes far more with x than with depth, so it may be transposed; state order = \"{}\" if it "
        "is, and \"{}\" if not",
        file.string(), turned, taken));
  }
}

void convert_to_si(const std::filesystem::path& file, Array& array, Property property, Progress& progress) {
  const std::optional<Unit> unit = find_unit(array.unit);
  if (unit && unit->own == unit_of(property)) {
    for (double& value : array.values) value *= unit->factor;
    return;
  }
  if (unit && unit->own == "s/m" && is_velocity(property)) {
    for (double& value : array.values) value = 1.0 / (value * unit->factor);
    return;
  }
  if (array.unit.empty() && is_velocity(property) && Heading(array.name).has({"slowness"}))
    refuse("{}: {} is a slowness; give it units, such as s/km or us/ft", file.string(), in_quotes(array.name));
  if (!array.unit.empty() && !unit_of(property).empty()) {
    progress.warn(fmt::format("{}: {} is no known unit of {}, so the values are taken as {}; state unit to be sure",
                              file.string(), in_quotes(array.unit), property_names[property], unit_of(property)));
  }
  if (const std::string feet = likely_feet(property, array.values); !feet.empty())
    progress.warn(fmt::format("{}: {}; state unit = \"ft/s\" if they are, and \"m/s\" if not", file.string(), feet));
}

/// A turned cube at the x and y of the job's grid, if those are map coordinates within it.
std::optional<StoredField> on_map_grid(const StoredField& cube, const MapTurn& turn, const Grid& job_grid) {
  const Grid& own = cube.grid;
  StoredField placed{{job_grid.x, job_grid.y, own.z}, {}};
  for (int ix = 0; ix < job_grid.x.count; ++ix) {
    for (int iy = 0; iy < job_grid.y.count; ++iy) {
      const std::complex<double> local =
          std::complex(job_grid.x.at(ix) - turn.easting, job_grid.y.at(iy) - turn.northing) *
          std::polar(1.0, -turn.angle);
      const double u = local.real() / own.x.step;
      const double v = local.imag() / own.y.step;
      if (!(u > -0.5 && u < own.x.count - 0.5 && v > -0.5 && v < own.y.count - 0.5)) return std::nullopt;
      const int i = std::clamp(static_cast<int>(u), 0, own.x.count - 2);
      const int j = std::clamp(static_cast<int>(v), 0, own.y.count - 2);
      for (int iz = 0; iz < own.z.count; ++iz) {
        const auto along_y = [&](int at) {
          return between(cube.values[own.index(at, j, iz)], cube.values[own.index(at, j + 1, iz)],
                         std::clamp(v - j, 0.0, 1.0));
        };
        placed.values.push_back(between(along_y(i), along_y(i + 1), std::clamp(u - i, 0.0, 1.0)));
      }
    }
  }
  return placed;
}

}  // namespace

StoredField checked_field(Array array, const FieldSpec& spec, Property property, const Grid& job_grid,
                          Progress& progress) {
  const auto& source = std::get<FieldSpec::File>(spec.source);
  const std::filesystem::path& file = source.path;
  const ArrayLayout& layout = source.layout;
  array.in_time = array.in_time && !layout.z.step;
  check_is_grid(file, array);
  for (const std::string& warning : array.warnings) progress.warn(file.string() + ": " + warning);
  if (layout.order.empty()) check_orientation(file, array, job_grid, property, progress);
  if (!array.axes.front().step && !layout.x.count && !layout.z.count && !has_shape_of(job_grid, array)) {
    refuse("{}: its shape is {} and the grid's {}, but it gives no spacing; state dx (and dz) beside its name",
           file.string(), array.describe_shape(), job_grid.describe_shape());
  }
  if (array.mirrored_between) settle_direction(file, array, job_grid, progress);
  const Grid by_headers = placed_grid(array, job_grid);
  if (array.spacing_is_doubtful) settle_spacing(file, array, layout, job_grid, progress);
  if (array.has_coordinates) settle_coordinates(file, array, layout, job_grid, progress);
  if (!source.is_scaled) convert_to_si(file, array, property, progress);
  for (double& value : array.values) value = spec.scale * value + spec.add;

  StoredField stored{placed_grid(array, job_grid), std::move(array.values)};
  at_place(file.string(), [&] { check_field(stored.grid, property, stored.values); });
  if (const std::string null = likely_null(stored.grid, property, stored.values); !null.empty())
    progress.warn(file.string() + ": " + null);
  if (!array.turn || layout.x.origin || layout.y.origin) return stored;
  const StoredField cube{{by_headers.x, by_headers.y, stored.grid.z}, stored.values};
  if (std::optional<StoredField> placed = on_map_grid(cube, *array.turn, job_grid)) return *std::move(placed);
  progress.warn(file.string() + ": " + array.turn->describe());
  return stored;
}

std::optional<Grid> grid_of_array(const std::filesystem::path& file, Array array, const ArrayLayout& layout) {
  if (array.axes.size() == 1) return std::nullopt;
  array.in_time = array.in_time && !layout.z.step;
  check_is_grid(file, array);
  if (array.spacing_is_doubtful && layout.x.step) keep_stated_spacing(array, layout);
  const bool complete = std::ranges::all_of(array.axes, [](const ArrayAxis& axis) { return axis.step.has_value(); });
  return complete ? std::optional(placed_grid(array, {})) : std::nullopt;
}

}  // namespace anisofwi
