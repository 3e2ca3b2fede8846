#include "io/formats/npy.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/numbers.hpp"

namespace anisofwi {
namespace {

constexpr double longest_npy_header = 65535;

/// The text of a dictionary from the value of `key` on.
std::string_view npy_entry(std::string_view dictionary, const std::string& key) {
  const std::size_t at = dictionary.find("'" + key + "':");
  if (at == std::string_view::npos) refuse("its header has no '{}'; save it again with numpy.save", key);
  return dictionary.substr(at + key.size() + 3);
}

/// From a description such as '<f4'.
std::optional<std::pair<NumberType, ByteOrder>> npy_type(std::string_view entry) {
  const std::string_view code = entry.substr(0, entry.find(','));
  if (code.size() == 5 && code[3] >= '1' && code[3] <= '8') {
    const std::string_view kind = code[2] == 'f' ? "float" : (code[2] == 'i' ? "int" : (code[2] == 'u' ? "uint" : ""));
    if (const std::optional<NumberType> type = number_type_names.find(fmt::format("{}{}", kind, 8 * (code[3] - '0')))) {
      return std::pair(*type, code[1] == '>' ? ByteOrder::big : ByteOrder::little);
    }
  }
  return std::nullopt;
}

std::vector<ArrayAxis> npy_shape(std::string_view entry) {
  const std::size_t end = entry.find(')');
  if (!entry.starts_with('(') || end == std::string_view::npos) refuse("its shape is damaged; save it again");
  std::vector<ArrayAxis> axes;
  for (std::string_view cell : split(entry.substr(1, end - 1), ',')) {
    if (cell.ends_with('L')) cell.remove_suffix(1);  // As Python 2 wrote long integers.
    if (cell.empty()) continue;
    const double count = parse_number(cell).value_or(-1.0);
    if (!(count >= 0.0 && count <= most_array_values) || count != std::floor(count)) {
      refuse("its shape holds {}, which is no count up to {:g}; save it again", in_quotes(cell), most_array_values);
    }
    axes.push_back({static_cast<std::size_t>(count)});
  }
  if (axes.empty()) axes = {{1}};
  if (axes.size() > most_array_axes) {
    refuse("it has {} axes, and 1 to {} are read; save an array of shape (nx, nz)", axes.size(), most_array_axes);
  }
  return axes;
}

/// The dictionary without its blanks, and the offset of the values.
std::pair<std::string, std::uint64_t> npy_dictionary(const ByteSource& source) {
  if (source.start(npy_signature.size()) != npy_signature) {
    refuse("{}: it is not a .npy file; save one array with numpy.save", source.name());
  }
  const Header start{source.read(0, 12), ByteOrder::little, 0};
  const double version = start[{6, NumberType::uint8}];
  const Word length{8, version == 1 ? NumberType::uint16 : NumberType::uint32};
  if (version < 1 || version > 3 || start[length] > longest_npy_header) {
    refuse("{}: only versions 1 to 3, with a header of up to 64 kB, are read; save it again", source.name());
  }
  const std::uint64_t dictionary_start = length.byte + stored_size(length.type);
  std::string dictionary = plain_ascii(source.read(dictionary_start, static_cast<std::uint64_t>(start[length])));
  const std::uint64_t values_start = dictionary_start + dictionary.size();
  std::erase(dictionary, ' ');
  std::ranges::replace(dictionary, '"', '\'');
  return {dictionary, values_start};
}

}  // namespace

NpyPreview preview_npy(const ByteSource& start) {
  const auto header = npy_dictionary(start);
  return at_place(start.name(), [&]() -> NpyPreview {
    const std::string_view type = npy_entry(header.first, "descr");
    if (npy_type(type)) {
      std::vector<std::size_t> shape;
      for (const ArrayAxis& axis : npy_shape(npy_entry(header.first, "shape"))) shape.push_back(axis.count);
      return {shape, ""};
    }
    if (type.size() < 3 || (type[2] != 'U' && type[2] != 'S') || start.size() > header.second + 128) return {};
    std::string text = start.read(header.second, start.size() - header.second);
    std::erase(text, '\0');
    return {std::nullopt, text};
  });
}

Array read_npy(const ByteSource& source) {
  const auto header = npy_dictionary(source);
  const std::string& dictionary = header.first;
  Array array{{}, {}, "NumPy"};
  bool fortran_order = false;
  const auto [type, order] = at_place(source.name(), [&] {
    array.axes = npy_shape(npy_entry(dictionary, "shape"));
    fortran_order = npy_entry(dictionary, "fortran_order").starts_with("True");
    const std::string_view entry = npy_entry(dictionary, "descr");
    if (const auto known = npy_type(entry)) return *known;
    refuse("its type is {}, and only real numbers are read; save it with astype(\"float32\")",
           printable(entry.substr(0, entry.find(','))));
  });
  std::vector<std::size_t> from(array.axes.size());
  std::iota(from.begin(), from.end(), std::size_t{0});
  if (fortran_order) {
    std::ranges::reverse(array.axes);
    std::ranges::reverse(from);
  }
  read_values(source, header.second, type, order, array);
  return permuted(std::move(array), from);
}

std::string npy_header(const std::vector<ArrayAxis>& axes) {
  constexpr std::size_t alignment = 64;
  std::string shape = Array{axes, {}}.describe_shape();
  if (axes.size() == 1) shape.insert(shape.size() - 1, ",");
  Header header{std::string(npy_signature) + '\1' + std::string(3, '\0'), ByteOrder::little, 0};
  const std::size_t start = header.bytes.size();
  header.bytes += fmt::format("{{'descr': '<f4', 'fortran_order': False, 'shape': {}, }}", shape);
  header.bytes.resize(round_up(header.bytes.size() + 1, alignment), ' ');
  header.bytes.back() = '\n';
  header.set({8, NumberType::uint16}, static_cast<double>(header.bytes.size() - start));
  return header.bytes;
}

}  // namespace anisofwi
