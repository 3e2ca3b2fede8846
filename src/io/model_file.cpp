#include "io/model_file.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "core/vectors.hpp"
#include "io/files.hpp"
#include "io/hdf5.hpp"

namespace anisofwi {
namespace {

Grid grid_of(const hdf5::Group& root, const hdf5::Shape& shape, const std::optional<Grid>& assumed) {
  const std::optional<double> dx = root.attribute("dx");
  if (!dx) {
    if (assumed && assumed->shape() == shape) return *assumed;
    refuse(
        "{}: it has no attribute 'dx', so its arrays of shape {} cannot be placed; add the root attributes dx and dz",
        root.place(), hdf5::describe(shape));
  }
  const auto axis = [&](const std::string& name, std::size_t count) {
    const double step = root.attribute("d" + name).value_or(*dx);
    if (step <= 0.0) refuse("{}: the attribute 'd{}' is {:g}; a spacing must be positive", root.place(), name, step);
    return Axis{static_cast<int>(count), step, root.attribute(name + "0").value_or(0.0)};
  };
  return {axis("x", shape.front()), shape.size() == 3 ? axis("y", shape[1]) : Axis{}, axis("z", shape.back())};
}

}  // namespace

ModelFile read_model_file(const std::filesystem::path& file, const std::optional<Grid>& assumed) {
  const hdf5::Group root = hdf5::Group::open_file(file);
  ModelFile result;
  for (const std::string& name : root.members()) {
    const std::optional<Property> property = property_names.find(name);
    if (!property) {
      result.ignored.push_back(name);
      continue;
    }
    const hdf5::Shape shape = root.shape(name);
    if (shape.size() < 2 || shape.size() > 3 || *std::ranges::min_element(shape) < 2) {
      refuse("{}: {} has the shape {}; it must be (nx, nz), with at least 2 nodes each way", root.place(), name,
             hdf5::describe(shape));
    }
    if (result.fields.empty()) result.grid = grid_of(root, shape, assumed);
    if (shape != result.grid.shape()) {
      refuse("{}: {} has the shape {} but {} has {}; all fields must have the same", root.place(), name,
             hdf5::describe(shape), property_names[result.fields.begin()->first], hdf5::describe(result.grid.shape()));
    }
    result.fields[*property] = root.read_doubles(name);
  }
  if (result.fields.empty()) {
    refuse("{}: it holds no model; name its datasets, at the root, from {}", root.place(), join(property_names.all()));
  }
  return result;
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
