#include "io/formats/array.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/machine.hpp"
#include "core/numbers.hpp"

namespace anisofwi {
namespace {

constexpr std::size_t values_at_a_time = std::size_t{1} << 16U;

}  // namespace

std::string Array::describe_shape() const {
  std::string counts;
  for (const ArrayAxis& axis : axes) counts += fmt::format("{}{}", counts.empty() ? "" : ", ", axis.count);
  return "(" + counts + ")";
}

std::string MapTurn::describe() const {
  constexpr double length = 10000.0;
  return fmt::format(
      "it is turned by {:.4g} degrees on the map, so x and y count along its sides, from its corner; records in map "
      "coordinates need line = [[{:.2f}, {:.2f}], [{:.2f}, {:.2f}]] under [data]",
      angle * 180.0 / pi, easting, northing, easting + length * std::cos(angle), northing + length * std::sin(angle));
}

void check_array_size(const std::string& file, double values) {
  constexpr double bytes_per_value = 2 * sizeof(double);  // With room to reorder them.
  if (values <= 1e7 || (values <= most_array_values && values * bytes_per_value <= available_memory())) return;
  refuse("{}: its {:.3g} values are too large for memory, or beyond the limit of {:g}; cut out a part of it", file,
         values, most_array_values);
}

void read_values(const ByteSource& source, std::uint64_t offset, NumberType type, ByteOrder order, Array& array) {
  double count = 1.0;
  for (const ArrayAxis& axis : array.axes) count *= static_cast<double>(axis.count);
  if (count == 0.0) refuse("{}: it holds no values", source.name());
  const double needed = count * static_cast<double>(stored_size(type));
  const double held = static_cast<double>(source.size()) - static_cast<double>(offset);
  if (held != needed) {
    refuse("{}: it is {}: {} {} values take {:.0f} bytes, and it has {:.0f}; write it again", source.name(),
           held < needed ? "truncated" : "longer than its header says", array.describe_shape(), number_type_names[type],
           needed, held);
  }
  check_array_size(source.name(), count);
  array.values.resize(static_cast<std::size_t>(count));
  for (std::size_t first = 0; first < array.values.size(); first += values_at_a_time) {
    const auto part = std::span(array.values).subspan(first, std::min(values_at_a_time, array.values.size() - first));
    decode(source.read(offset + stored_size(type, first), stored_size(type, part.size())), type, order, part);
  }
  array.format += fmt::format(", {}-endian {}", byte_order_names[order], number_type_names[type]);
}

Array permuted(Array array, const std::vector<std::size_t>& from) {
  if (std::ranges::is_sorted(from)) return array;
  const std::vector<ArrayAxis> axes = array.axes;
  std::vector<std::size_t> strides(axes.size(), 1);
  for (std::size_t axis = axes.size() - 1; axis > 0; --axis) strides[axis - 1] = strides[axis] * axes[axis].count;
  for (std::size_t axis = 0; axis < axes.size(); ++axis) array.axes[axis] = axes[from[axis]];

  const std::vector<double> stored = std::exchange(array.values, std::vector<double>(array.values.size()));
  for (std::size_t i = 0; i < stored.size(); ++i) {
    std::size_t rest = i;
    std::size_t at = 0;
    for (std::size_t axis = axes.size(); axis-- > 0; rest /= array.axes[axis].count) {
      at += rest % array.axes[axis].count * strides[from[axis]];
    }
    array.values[i] = stored[at];
  }
  return array;
}

void write_values(std::ostream& stream, const Array& array, ByteOrder order) {
  for (std::size_t first = 0; first < array.values.size(); first += values_at_a_time) {
    const auto part = std::span(array.values).subspan(first, std::min(values_at_a_time, array.values.size() - first));
    stream << encode(std::vector<float>(part.begin(), part.end()), order);
  }
}

}  // namespace anisofwi
