#include "io/formats/netcdf.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/numbers.hpp"

namespace anisofwi {
namespace {

/// Where a variable's values are. One along the unlimited dimension has a slab in each record.
struct NetcdfSlabs {
  std::uint64_t begin;
  double values;
  std::optional<NumberType> type;  ///< Empty for text.
  bool in_records;

  [[nodiscard]] double bytes() const { return values * static_cast<double>(type ? stored_size(*type) : 1); }
};

/// Reads the header in order. Every number is big-endian, and every item is padded to four bytes.
class NetcdfHeader {
 public:
  explicit NetcdfHeader(const ByteSource& source) : source_(source), version_(source.read(3, 1).front()) {}

  std::uint64_t count() { return number(version_ == 5 ? NumberType::uint64 : NumberType::uint32); }
  std::uint64_t offset() { return number(version_ == 1 ? NumberType::uint32 : NumberType::uint64); }
  std::string name() { return bytes(count()); }

  /// The length of a list, after its tag.
  std::uint64_t list() {
    constexpr std::uint64_t longest = 8192;
    number(NumberType::uint32);
    const std::uint64_t length = count();
    if (length > longest) damaged();
    return length;
  }

  std::optional<NumberType> type() {
    using enum NumberType;
    constexpr std::array<std::optional<NumberType>, 11> types = {int8,  std::nullopt, int16,  int32, float32, float64,
                                                                 uint8, uint16,       uint32, int64, uint64};
    const std::uint64_t code = number(uint32);
    if (code < 1 || code > types.size()) damaged();
    return types[code - 1];
  }

  Attributes attributes() {
    Attributes found;
    for (std::uint64_t left = list(); left > 0; --left) {
      const std::string key = name();
      const std::optional<NumberType> kind = type();
      const std::uint64_t length = count();
      const std::string stored = bytes(kind ? stored_size(*kind, length) : length);
      if (!kind) {
        found.texts[key] = stored;
        continue;
      }
      std::vector<double>& values = found.numbers[key] = std::vector<double>(length);
      decode(stored, *kind, ByteOrder::big, values);
      if (kind == NumberType::float32 && length == 1) values[0] = shortest_decimal(static_cast<float>(values[0]));
    }
    return found;
  }

  [[noreturn]] void damaged() const {
    refuse("{}: its NetCDF header is damaged before byte {}; copy it again", source_.name(), at_);
  }

 private:
  std::string bytes(std::uint64_t size) {
    std::string found = source_.read(at_, size);
    at_ += round_up<std::uint64_t>(size, 4);
    return found;
  }

  std::uint64_t number(NumberType kind) {
    const double value = Header{bytes(stored_size(kind)), ByteOrder::big, 0}[{0, kind}];
    if (value > 1e15) damaged();
    return static_cast<std::uint64_t>(value);
  }

  const ByteSource& source_;
  char version_;
  std::uint64_t at_ = 4;
};

/// Slabs are padded to four bytes, unless there is only one in a record.
double netcdf_record_size(const std::vector<NetcdfSlabs>& all) {
  const bool is_padded = std::ranges::count(all, true, &NetcdfSlabs::in_records) > 1;
  double size = 0.0;
  for (const NetcdfSlabs& slabs : all) {
    if (slabs.in_records) size += is_padded ? 4.0 * std::ceil(slabs.bytes() / 4.0) : slabs.bytes();
  }
  return size;
}

std::vector<double> read_slabs(const ByteSource& source, const NetcdfSlabs& slabs, double count, double stride) {
  if (count * slabs.values == 0.0) return {};
  const double end = static_cast<double>(slabs.begin) + (count - 1.0) * stride + slabs.bytes();
  if (end > static_cast<double>(source.size())) {
    refuse("{}: it is truncated: it has {} bytes, but its header needs {:.0f}; copy it again", source.name(),
           source.size(), end);
  }
  check_array_size(source.name(), count * slabs.values);
  std::vector<double> values;
  for (std::uint64_t i = 0; i < static_cast<std::uint64_t>(count); ++i) {
    const auto offset = slabs.begin + static_cast<std::uint64_t>(static_cast<double>(i) * stride);
    const std::vector<double> slab = read_numbers(source, offset, slabs.values, *slabs.type, ByteOrder::big);
    values.insert(values.end(), slab.begin(), slab.end());
  }
  return values;
}

}  // namespace

bool is_netcdf3(const ByteSource& source) {
  const std::string start = source.start(4);
  return start == "CDF\1" || start == "CDF\2" || start == "CDF\5";
}

VariableSet netcdf3_variables(const ByteSource& source) {
  if (!is_netcdf3(source)) refuse("{}: it is not a NetCDF file; check the path and the key format", source.name());
  NetcdfHeader header(source);
  const std::uint64_t records = header.count();
  std::vector<std::pair<std::string, std::uint64_t>> dimensions(header.list());
  for (auto& [name, length] : dimensions) {
    name = header.name();
    length = header.count();
    if (name.size() > 256) header.damaged();
  }
  VariableSet set{.file = source.name(), .format = "NetCDF-3", .attributes = header.attributes()};
  std::vector<Variable> variables(header.list());
  std::vector<NetcdfSlabs> places;
  for (Variable& variable : variables) {
    variable.name = header.name();
    std::vector<std::size_t> slab;
    for (std::uint64_t left = header.count(); left > 0; --left) {
      const std::uint64_t id = header.count();
      if (id >= dimensions.size() || variable.shape.size() > 32) header.damaged();
      const auto& [name, length] = dimensions[id];
      if (length == 0 && !variable.shape.empty()) header.damaged();  // Only the first can be unlimited.
      if (length > 0) slab.push_back(length);
      variable.shape.push_back(length > 0 ? length : records);
      variable.dimensions.push_back(name);
    }
    variable.attributes = header.attributes();
    const std::optional<NumberType> type = header.type();
    header.count();  // The size, which is wrong for a large variable.
    places.push_back({header.offset(), count_of_values(slab), type, slab.size() < variable.shape.size()});
  }

  const double stride = netcdf_record_size(places);
  for (std::size_t i = 0; i < variables.size(); ++i) {
    const NetcdfSlabs slabs = places[i];
    if (!slabs.type) continue;
    const double count = slabs.in_records ? static_cast<double>(records) : 1.0;
    variables[i].read = [&source, slabs, count, stride] { return read_slabs(source, slabs, count, stride); };
    if (number_type_names[*slabs.type].starts_with("int"))
      variables[i].signed_bits = static_cast<int>(8 * stored_size(*slabs.type));
    set.variables.push_back(std::move(variables[i]));
  }
  return set;
}

}  // namespace anisofwi
