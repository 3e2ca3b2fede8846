#include "io/contents/hdf5_arrays.hpp"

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

}  // namespace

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
