#include "io/formats/array_file.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/numbers.hpp"
#include "io/files.hpp"
#include "io/formats/array_shape.hpp"
#include "io/formats/fortran.hpp"
#include "io/formats/npy.hpp"
#include "io/formats/rsf.hpp"
#include "io/formats/text_array.hpp"
#include "io/formats/trace_array.hpp"

namespace anisofwi {
namespace {

/// Where the header says, relative to itself; or beside it, as after the two were moved.
std::unique_ptr<ByteSource> open_rsf_values(const std::filesystem::path& header, const std::filesystem::path& in) {
  std::error_code ignored;
  const std::filesystem::path named = header.parent_path() / in;
  const std::filesystem::path beside = header.parent_path() / in.filename();
  return std::make_unique<ByteSource>(!exists(named, ignored) && exists(beside, ignored) ? beside : named);
}

/// Floats in the wrong byte order take their exponents from their last digits.
void check_byte_order(const ByteSource& source, std::uint64_t skip, NumberType type) {
  if (type != NumberType::float32 && type != NumberType::float64) return;
  std::vector<double> values(std::min<std::uint64_t>((source.size() - skip) / stored_size(type), 1U << 18U));
  const std::string bytes = source.read(skip, stored_size(type, values.size()));
  const auto wild_values = [&](ByteOrder order) {
    decode(bytes, type, order, values);
    return std::ranges::count_if(values, is_wild);
  };
  const auto wild = wild_values(ByteOrder::little);
  if (20 * wild > std::ssize(values) && wild > 20 * wild_values(ByteOrder::big)) {
    refuse("{}: its values make sense as big-endian, not as little-endian {}; state byte_order = \"big\"",
           source.name(), number_type_names[type]);
  }
}

Array read_raw_array(const ByteSource& source, const ArrayLayout& layout) {
  const NumberType type = layout.encoding.type.value_or(NumberType::float32);
  if (source.size() <= layout.skip || (source.size() - layout.skip) % stored_size(type) != 0) {
    refuse("{}: its size is {} bytes, which is no whole number of {} values; it is truncated, or needs the key format",
           source.name(), source.size(), number_type_names[type]);
  }
  if (!layout.encoding.byte_order) check_byte_order(source, layout.skip, type);
  Array array{{{(source.size() - layout.skip) / stored_size(type)}}, {}, "raw"};
  read_values(source, layout.skip, type, layout.encoding.byte_order.value_or(ByteOrder::little), array);
  const auto huge = std::ranges::count_if(array.values, [](double value) { return std::abs(value) > 1e25; });
  if (!layout.encoding.format && 50 * huge > std::ssize(array.values)) {
    array.warnings.push_back(
        fmt::format("it has no signature, and is read as raw {}, but many values are beyond 1e25; check its format, "
                    "type and byte_order",
                    number_type_names[type]));
  }
  return array;
}

/// A user who states the order, or counts that the coordinates do not give, knows the traces as they are stored.
Array read_model_traces(const ByteSource& source, FileFormat format, const ArrayLayout& layout) {
  Array placed = read_trace_array(source, format, layout.encoding, !layout.order.empty());
  if (!layout.order.empty() || !layout.x.count || std::cmp_equal(*layout.x.count, placed.axes.front().count))
    return placed;
  Array stored = read_trace_array(source, format, layout.encoding, true);
  if (stored.describe_shape() != placed.describe_shape()) {
    stored.warnings.push_back(
        fmt::format("its coordinates give the shape {}, but nx is {}, so its traces lie as they are stored; "
                    "leave out nx to place them, or state order",
                    placed.describe_shape(), *layout.x.count));
  }
  return stored;
}

const ArrayLayout::AxisKeys& keys_of(const ArrayLayout& layout, char letter) {
  return letter == 'x' ? layout.x : (letter == 'y' ? layout.y : layout.z);
}

[[noreturn]] void refuse_size(const Array& flat, const ArrayLayout& layout, const std::vector<double>& counts) {
  double wanted = 1.0;
  std::string shape;
  for (const double count : counts) {
    wanted *= count;
    shape += fmt::format("{}{:.0f}", shape.empty() ? "" : " x ", count);
  }
  const auto held = static_cast<double>(flat.values.size());
  constexpr std::string_view remedy = "give the file's own nx, nz and dx in a table beside its name";
  if (!flat.format.starts_with("raw"))
    refuse("it holds {:.0f} values, but {} are {:.0f}; {}", held, shape, wanted, remedy);
  const NumberType type = layout.encoding.type.value_or(NumberType::float32);
  const auto size = static_cast<double>(stored_size(type));
  refuse("its size is {:.0f} bytes, but {} {} values take {:.0f}; {}", held * size + static_cast<double>(layout.skip),
         shape, number_type_names[type], wanted * size + static_cast<double>(layout.skip),
         held == 2.0 * wanted ? "if it holds float64, state type = \"float64\""
                              : (held < wanted ? "it is truncated, or else " : "") + std::string(remedy));
}

/// Cuts a run of values into the axes that `order` lists.
void give_shape(Array& flat, const ArrayLayout& layout, const std::string& order,
                const std::vector<std::size_t>& expected) {
  const auto held = static_cast<double>(flat.values.size());
  std::vector<double> counts;
  double known = 1.0;
  for (const char letter : order) {
    const std::size_t axis = letter == 'z' ? expected.size() - 1 : (letter == 'y' ? 1 : 0);
    const bool is_expected = expected.size() == 3 || (expected.size() == 2 && letter != 'y');
    counts.push_back(keys_of(layout, letter).count.value_or(is_expected ? static_cast<int>(expected[axis]) : 0));
    known *= std::max(counts.back(), 1.0);
  }
  if (std::ranges::count(counts, 0.0) > 1) return;
  std::ranges::replace(counts, 0.0, std::ceil(held / known));
  double total = 1.0;
  for (const double count : counts) total *= count;
  if (total != held) refuse_size(flat, layout, counts);
  flat.axes.clear();
  for (const double count : counts) flat.axes.push_back({static_cast<std::size_t>(count)});
  if (layout.order.empty() && has_other_row_length(flat.values, flat.axes.back().count, flat.axes.front().count)) {
    refuse(
        "it looks transposed: its values come in rows of {}, not of nz = {}; check nx and nz, or state order = \"{}\" "
        "if x "
        "is its fastest axis, or order = \"{}\" if it is right as it is",
        flat.axes.front().count, flat.axes.back().count, std::string(order.rbegin(), order.rend()), order);
  }
}

/// On a 3D grid a file may still be one section.
bool is_volume(const Array& flat, const ArrayLayout& layout, const std::vector<std::size_t>& expected) {
  if (layout.y.count || expected.size() != 3) return layout.y.count > 1;
  return flat.values.size() != product(layout.x.count.value_or(expected[0]), layout.z.count.value_or(expected[2]));
}

/// True if the keys cut the file's values into other axes than its own: traces into lines, or the lines of a text.
bool is_recut(const Array& array, const ArrayLayout& layout, const std::vector<std::size_t>& expected) {
  const bool is_cube = expected.size() == 3 && product(expected[0], expected[1], expected[2]) == array.values.size();
  if (array.has_loose_shape && is_cube) return true;
  if (!layout.x.count || !layout.z.count || array.axes.size() != 2) return false;
  const double total = 1.0 * *layout.x.count * layout.y.count.value_or(1) * *layout.z.count;
  const auto is_count = [&](int count) { return std::cmp_equal(array.axes.back().count, count); };
  return total == static_cast<double>(array.values.size()) &&
         (layout.y.count > 1 || (array.format == "text" && !is_count(*layout.x.count) && !is_count(*layout.z.count)));
}

void apply_keys(Array& array, const ArrayLayout& layout) {
  const std::string_view letters = array.axes.size() == 3 ? "xyz" : "xz";
  for (std::size_t i = 0; i < letters.size(); ++i) {
    const ArrayLayout::AxisKeys& keys = keys_of(layout, letters[i]);
    ArrayAxis& axis = array.axes[i];
    if (keys.count && std::cmp_not_equal(*keys.count, axis.count)) {
      const bool transposed = std::cmp_equal(*keys.count, array.axes[letters.size() - 1 - i].count);
      refuse("its shape is {}, but n{} is {}; {}", array.describe_shape(), letters[i], *keys.count,
             transposed ? "it looks transposed: state order = \"zx\"" : "leave the key out");
    }
    // As under [grid], a stated dx stands for the other steps, unless the file has them.
    const bool follows_dx = layout.x.step && (!axis.step || array.spacing_is_doubtful);
    if (keys.step || follows_dx) axis.step = keys.step ? keys.step : layout.x.step;
    if (keys.origin) axis.origin = keys.origin;
  }
}

}  // namespace

Array read_stored_array(const ByteSource& source, FileFormat format, const ArrayLayout& layout) {
  Array array;
  if (!layout.variable.empty())
    refuse("{}: only HDF5, NetCDF, MATLAB and .npz files have variables; leave out the key variable", source.name());
  if (holds_traces(format)) return read_model_traces(source, format, layout);
  if (holds_variables(format)) {
    refuse("{}: only models are read from NetCDF, MATLAB and .npz files; save traces as SEG-Y, or with numpy.save",
           source.name());
  }
  if (format == FileFormat::fortran) {
    array = read_fortran(source, layout.encoding);
  } else if (format == FileFormat::rsf) {
    array = read_rsf(source, [&](const std::string& in) { return open_rsf_values(source.name(), in); });
  } else if (format == FileFormat::npy) {
    array = read_npy(source);
  } else {
    array = format == FileFormat::text ? read_text_array(source, layout.field, layout.is_rescaled)
                                       : read_raw_array(source, layout);
  }
  std::erase_if(array.axes, [](const ArrayAxis& axis) { return axis.count == 1; });
  if (array.axes.empty()) array.axes = {{1}};
  if (array.order.size() != array.axes.size()) array.order.clear();
  return array;
}

std::string order_with_shape(const Array& array, const std::string& usual, const std::vector<std::size_t>& expected) {
  if (expected.size() < usual.size() || array.axes.size() != usual.size()) return usual;
  const auto fits = [&](const std::string& order) {
    return std::ranges::equal(order, array.axes, [&](char letter, const ArrayAxis& axis) {
      return axis.count == (letter == 'x' ? expected.front() : (letter == 'z' ? expected.back() : expected[1]));
    });
  };
  std::string reversed(usual.rbegin(), usual.rend());
  if (fits(usual)) return usual;
  if (fits(reversed)) return reversed;
  std::string order = usual;
  std::ranges::sort(order);
  while (!fits(order)) {
    if (!std::ranges::next_permutation(order).found) return usual;
  }
  return order;
}

Array arranged(Array array, const ArrayLayout& layout, const std::vector<std::size_t>& expected) {
  std::string order = layout.order.empty() ? array.order : layout.order;
  const bool is_named = !order.empty();
  const bool has_spacing = std::ranges::any_of(array.axes, [](const ArrayAxis& axis) { return axis.step.has_value(); });
  if (!is_named) order = has_spacing ? array.assumed_order : order_with_shape(array, array.assumed_order, expected);
  array.order.clear();
  if (is_recut(array, layout, expected)) array.axes = {{array.values.size()}};
  if (array.axes.size() == 1) {
    if (order.empty()) order = is_volume(array, layout, expected) ? "xyz" : "xz";
    give_shape(array, layout, order, expected);
  }
  if (array.axes.size() != 2 && array.axes.size() != 3) return array;

  array.assumed_order = is_named ? "" : (order.empty() ? (array.axes.size() == 3 ? "xyz" : "xz") : order);
  if (!order.empty()) {
    if (order.size() != array.axes.size()) {
      refuse("its shape is {}, but its order \"{}\" names {} axes; mend it", array.describe_shape(), order,
             order.size());
    }
    std::vector<std::size_t> from;
    for (const char letter : {'x', 'y', 'z'}) {
      if (order.find(letter) != std::string::npos) from.push_back(order.find(letter));
    }
    array = permuted(std::move(array), from);
  }
  apply_keys(array, layout);
  return array;
}

Array read_array(const std::filesystem::path& file, const ArrayLayout& layout,
                 const std::vector<std::size_t>& expected) {
  const FileFormat format = format_of(file, layout.encoding, layout.skip);
  const ByteSource source(file);
  Array array = read_stored_array(source, format, layout);
  const auto has_expected_shape = [&](const Array& cube) {
    return std::ranges::equal(cube.axes, expected, {}, &ArrayAxis::count);
  };
  if (array.turn && expected.size() == 3 && !has_expected_shape(array)) {
    // Either side of a turned cube can be x, and a grid of its stored shape says which.
    if (Array stored = read_trace_array(source, format, layout.encoding, true); has_expected_shape(stored)) {
      array = std::move(stored);
      array.warnings.emplace_back(
          "it is turned on the map, and lies on the grid as it is stored; state order = \"xyz\" if that is right");
    }
  }
  return at_place(file.string(), [&] { return arranged(std::move(array), layout, expected); });
}

std::filesystem::path rsf_values_file(const std::filesystem::path& header) {
  return header.string() + "@";
}

void write_array(const std::filesystem::path& file, FileFormat format, const Array& array, ByteOrder order) {
  if (format == FileFormat::rsf) {
    // A path that the header cannot quote is avoided by keeping the values in the header's own file.
    std::filesystem::path values = absolute(rsf_values_file(file)).lexically_normal();
    if (values.string().find_first_of("\"\n\r\f") != std::string::npos) values.clear();
    const auto write = [&](std::ostream& stream) { write_values(stream, array, ByteOrder::little); };
    return write_file(file, [&](std::ostream& stream) {
      stream << rsf_header(array, values);
      values.empty() ? write(stream) : write_file(values, write);
    });
  }
  write_file(file, [&](std::ostream& stream) {
    if (format == FileFormat::segy) return write_trace_array(stream, array, false, ByteOrder::big);
    if (format == FileFormat::su) return write_trace_array(stream, array, true, order);
    if (format == FileFormat::text) {
      return write_text_values(stream, array, lower_case(file.extension().string()) == ".csv" ? ',' : '\t');
    }
    if (format == FileFormat::npy) stream << npy_header(array.axes);
    write_values(stream, array, format == FileFormat::npy ? ByteOrder::little : order);
  });
}

}  // namespace anisofwi
