#include "io/contents/hdf5_arrays.hpp"

#include <algorithm>

#include "earth/property.hpp"
#include "io/files.hpp"
#include "io/hdf5.hpp"

namespace anisofwi {
namespace {

/// The letter of each axis, with a blank for one that is not in space.
std::string axis_letters(const Array& array) {
  const std::size_t others = array.name == "gathers" ? 1 : 0;
  const std::size_t in_space = array.axes.size() - others;
  if (in_space == 2 || in_space == 3) return std::string(others, ' ') + (in_space == 2 ? "xz" : "xyz");
  return std::string(array.axes.size(), ' ');
}

Array read_dataset(const hdf5::Group& root, const std::string& name) {
  Array array{{}, {}, "HDF5", name};
  for (const std::size_t count : root.shape(name)) array.axes.push_back({count});
  array.values = root.read_doubles(name);
  if (array.axes.empty() || array.values.empty()) refuse("{}: {} is no array", root.place(), in_quotes(name));
  const std::string letters = axis_letters(array);
  const std::optional<double> dx = root.attribute("dx");
  for (std::size_t i = 0; dx > 0.0 && i < letters.size(); ++i) {
    if (letters[i] == ' ') continue;
    const std::string letter(1, letters[i]);
    const double step = root.attribute("d" + letter).value_or(*dx);
    if (step > 0.0) array.axes[i] = {array.axes[i].count, step, root.attribute(letter + "0").value_or(0.0)};
  }
  if (name == "gathers") array.axes[0] = {array.axes[0].count, root.attribute("doffset"), root.attribute("offset0")};
  return array;
}

}  // namespace

std::vector<Array> read_hdf5_arrays(const std::filesystem::path& file, const std::string& only, Progress& progress) {
  const hdf5::Group root = hdf5::Group::open_file(file);
  std::vector<std::string> names = root.members();
  std::ranges::stable_sort(names, {}, [](const std::string& name) {
    const std::optional<Property> property = property_names.find(name);
    return property ? static_cast<std::size_t>(*property) : property_names.words.size() + (name == "image" ? 0 : 1);
  });
  if (!only.empty()) {
    if (std::ranges::find(names, only) != names.end()) return {read_dataset(root, only)};
    for (const std::string& name : names) {
      if (same_name(name, only)) return {read_dataset(root, name)};
    }
    refuse("{}: it has no {}; it has {}", root.place(), in_quotes(only), printable(join({names.begin(), names.end()})));
  }
  std::vector<Array> arrays;
  for (const std::string& name : names) {
    try {
      arrays.push_back(read_dataset(root, name));
    } catch (const InputError& error) {
      if (property_names.find(name)) throw;
      progress.warn(fmt::format("{} is left out: {}", in_quotes(name), error.what()));
    }
  }
  if (arrays.empty()) refuse("{}: it holds neither arrays nor /shots; docs/formats.md gives the layouts", root.place());
  return arrays;
}

void write_hdf5_arrays(const std::filesystem::path& file, const std::vector<Array>& arrays) {
  PendingFile pending(file);
  hdf5::Group root = hdf5::Group::create_file(pending.path(), file);
  const std::vector<ArrayAxis>& axes = arrays.front().axes;
  const std::string letters = axis_letters(arrays.front());
  for (std::size_t i = 0; i < letters.size(); ++i) {
    const std::string letter(1, letters[i]);
    if (letter == " " || !axes[i].step) continue;
    root.set_attribute("d" + letter, *axes[i].step);
    root.set_attribute(letter + "0", axes[i].origin.value_or(0.0));
  }
  for (const Array& array : arrays) {
    if (const ArrayAxis& offsets = array.axes.front(); array.name == "gathers" && offsets.step) {
      root.set_attribute("doffset", *offsets.step);
      root.set_attribute("offset0", offsets.origin.value_or(0.0));
    }
    hdf5::Shape shape;
    for (const ArrayAxis& axis : array.axes) shape.push_back(axis.count);
    root.write(array.name, shape, std::vector<float>(array.values.begin(), array.values.end()));
  }
  root.close();
  pending.commit();
}

}  // namespace anisofwi
