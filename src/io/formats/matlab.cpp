#include "io/formats/matlab.hpp"

#include <algorithm>
#include <array>
#include <memory>

#include "core/numbers.hpp"
#include "io/formats/compression.hpp"

namespace anisofwi {
namespace {

constexpr std::uint64_t mat_header_size = 128;

// The types of elements and the classes of matrices, by their numbers in "MAT-File Format".
constexpr std::uint64_t mat_matrix = 14;
constexpr std::uint64_t mat_compressed = 15;
constexpr unsigned mat_struct = 2;
constexpr unsigned mat_char = 4;
constexpr unsigned mat_first_number = 6;
constexpr unsigned mat_last_number = 15;
constexpr unsigned mat_complex_flag = 0x800;
constexpr unsigned mat_logical_flag = 0x200;

struct MatElement {
  std::uint64_t type;
  std::uint64_t offset;
  std::uint64_t size;
  std::uint64_t next;
};

/// The bytes of the file, or those of one compressed variable, which the readers of its values keep alive.
struct MatBytes {
  std::shared_ptr<const ByteSource> unpacked;
  const ByteSource* source;
  ByteOrder order;

  [[noreturn]] void damaged() const { refuse("{}: a variable in it is damaged; save it again", source->name()); }

  [[nodiscard]] MatElement element(std::uint64_t at) const {
    const Header tag{source->read(at, 8), order, 0};
    const auto type = static_cast<std::uint64_t>(tag[{0, NumberType::uint32}]);
    // Up to four bytes share their tag with their count.
    if (type > 0xFFFFU) return {type & 0xFFFFU, at + 4, std::min<std::uint64_t>(type >> 16U, 4), at + 8};
    const auto size = static_cast<std::uint64_t>(tag[{4, NumberType::uint32}]);
    return {type, at + 8, size, at + 8 + (type == mat_compressed ? size : round_up<std::uint64_t>(size, 8))};
  }

  /// MATLAB stores doubles in the smallest type that holds them all.
  [[nodiscard]] std::vector<double> numbers(const MatElement& element, double count) const {
    using enum NumberType;
    constexpr std::array<std::optional<NumberType>, 14> types = {
        {{}, int8, uint8, int16, uint16, int32, uint32, float32, {}, float64, {}, {}, int64, uint64}};
    const std::optional<NumberType> type = element.type < types.size() ? types[element.type] : std::nullopt;
    if (!type || count * static_cast<double>(stored_size(*type)) != static_cast<double>(element.size)) damaged();
    return read_numbers(*source, element.offset, count, *type, order);
  }

  /// A short list of 32-bit numbers, whatever its tag says.
  [[nodiscard]] std::vector<std::size_t> words(const MatElement& element) const {
    if (element.size < 4 || element.size > 128) damaged();
    const std::uint64_t count = element.size / 4;
    const auto values = read_numbers(*source, element.offset, static_cast<double>(count), NumberType::uint32, order);
    return {values.begin(), values.end()};
  }

  [[nodiscard]] std::string text(std::uint64_t offset, std::uint64_t size) const {
    const std::string stored = source->read(offset, std::min<std::uint64_t>(size, 64));
    return stored.substr(0, stored.find('\0'));
  }
};

struct MatMatrix {
  unsigned flags = 0;
  std::vector<std::size_t> shape;  ///< The slowest axis first.
  std::string name;
  std::uint64_t contents = 0;

  [[nodiscard]] unsigned kind() const { return flags & 0xFFU; }
};

MatMatrix mat_matrix_in(const MatBytes& bytes, const MatElement& element) {
  if (element.type != mat_matrix) bytes.damaged();
  if (element.size == 0) return {};
  const MatElement flags = bytes.element(element.offset);
  MatMatrix matrix{static_cast<unsigned>(bytes.words(flags).front()), {}, {}};
  if (matrix.kind() > mat_last_number) return {};  // Objects and handles have a layout of their own.
  const MatElement sizes = bytes.element(flags.next);
  const MatElement name = bytes.element(sizes.next);
  matrix.shape = bytes.words(sizes);
  std::ranges::reverse(matrix.shape);
  matrix.name = bytes.text(name.offset, name.size);
  matrix.contents = name.next;
  return matrix;
}

void add_mat_array(const MatBytes& bytes, const MatMatrix& matrix, const std::string& name, VariableSet& set) {
  if (matrix.name.empty() && name.empty()) return;  // MATLAB's own store for objects.
  if (matrix.kind() == mat_char && count_of_values(matrix.shape) < 32) {
    const MatElement letters = bytes.element(matrix.contents);
    std::string text = bytes.source->read(letters.offset, std::min<std::uint64_t>(letters.size, 64));
    std::erase(text, '\0');
    set.attributes.texts[name] = text;
  } else if ((matrix.flags & mat_complex_flag) != 0) {
    set.unreadable[name] = "complex";
  } else if (matrix.kind() < mat_first_number || (matrix.flags & mat_logical_flag) != 0) {
    set.unreadable[name] = "no full matrix of numbers";
  } else {
    set.variables.push_back({name, matrix.shape, [bytes, matrix] {
                               return bytes.numbers(bytes.element(matrix.contents), count_of_values(matrix.shape));
                             }});
  }
}

void add_mat_variable(const MatBytes& bytes, const MatElement& element, VariableSet& set) {
  const MatMatrix matrix = mat_matrix_in(bytes, element);
  if (matrix.kind() != mat_struct || count_of_values(matrix.shape) != 1.0) {
    return add_mat_array(bytes, matrix, matrix.name, set);
  }
  const MatElement length = bytes.element(matrix.contents);
  const std::size_t width = bytes.words(length).front();
  const MatElement names = bytes.element(length.next);
  if (width == 0 || names.size / width > 4096) bytes.damaged();
  std::uint64_t at = names.next;
  for (std::uint64_t field = 0; field < names.size / width; ++field) {
    const MatElement value = bytes.element(std::min(at, element.next));
    const std::string name = matrix.name + "/" + bytes.text(names.offset + field * width, width);
    add_mat_array(bytes, mat_matrix_in(bytes, value), name, set);
    at = value.next;
  }
}

}  // namespace

bool is_matlab5(const ByteSource& source) {
  const std::string start = source.start(mat_header_size);
  using namespace std::string_view_literals;
  return start.size() == mat_header_size && (start.ends_with("\0\1IM"sv) || start.ends_with("\1\0MI"sv));
}

VariableSet matlab5_variables(const ByteSource& source) {
  if (!is_matlab5(source)) refuse("{}: it is not a MATLAB file of version 5 or later; save it with -v7", source.name());
  const MatBytes file{{}, &source, source.read(mat_header_size - 1, 1) == "M" ? ByteOrder::little : ByteOrder::big};
  const auto stream_of = [](const MatElement& element) {
    return Deflated{element.offset, element.size, Wrapper::zlib};
  };
  std::vector<std::pair<MatElement, std::uint64_t>> elements;
  std::uint64_t total = 0;
  for (std::uint64_t at = mat_header_size; at + 8 <= source.size(); at = elements.back().first.next) {
    const MatElement element = file.element(at);
    if (element.offset + element.size > source.size()) refuse("{}: it is truncated; copy it again", source.name());
    if (elements.size() > 100'000) file.damaged();
    const bool is_packed = element.type == mat_compressed;
    elements.emplace_back(element,
                          is_packed ? unpacked_size(source, stream_of(element), most_unpacked_bytes - total) : 0);
    total += elements.back().second;
    check_unpacked_size(source.name(), static_cast<double>(total));
  }

  VariableSet set{.file = source.name(), .format = "MATLAB 5", .column_major = true};
  for (const auto& [element, size] : elements) {
    if (element.type != mat_compressed) {
      add_mat_variable(file, element, set);
      continue;
    }
    const auto unpacked = std::make_shared<const ByteSource>(
        source.name(), std::make_shared<const std::string>(unpack_start(source, stream_of(element), size)));
    const MatBytes bytes{unpacked, unpacked.get(), file.order};
    add_mat_variable(bytes, bytes.element(0), set);
  }
  return set;
}

}  // namespace anisofwi
