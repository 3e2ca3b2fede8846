#include "io/model_file.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "core/vectors.hpp"
#include "io/files.hpp"
#include "io/hdf5.hpp"

namespace anisofwi {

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

void write_arrays(const std::filesystem::path& file, const Grid& grid, const NamedArrays& arrays,
                  const std::map<std::string, double>& attributes) {
  PendingFile pending(file);
  hdf5::Group root = hdf5::Group::create_file(pending.path(), file);
  const auto describe_axis = [&](const std::string& name, const Axis& axis) {
    root.set_attribute("d" + name, axis.step);
    root.set_attribute(name + "0", axis.origin);
  };
  describe_axis("x", grid.x);
  if (grid.is_3d()) describe_axis("y", grid.y);
  describe_axis("z", grid.z);
  for (const auto& [name, value] : attributes) root.set_attribute(name, value);
  for (const auto& [name, field] : arrays) {
    std::vector<float> values(field->size());
    std::ranges::transform(*field, values.begin(), [](double value) { return static_cast<float>(value); });
    if (!all_finite(values)) {
      fail("{}: {} is not finite in float32, so the file was not written", file.string(), name);
    }
    hdf5::Shape shape = grid.shape();
    if (values.size() != grid.size()) shape.insert(shape.begin(), values.size() / grid.size());
    root.write(std::string(name), shape, values);
  }
  root.close();
  pending.commit();
}

void write_model_file(const std::filesystem::path& file, const Grid& grid, const Fields& fields) {
  NamedArrays arrays;
  for (const auto& [property, field] : fields) arrays.emplace_back(property_names[property], &field);
  write_arrays(file, grid, arrays);
}

}  // namespace anisofwi
