#include "io/formats/seg2.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace anisofwi {
namespace seg2 {
namespace {

using enum NumberType;

constexpr std::uint64_t descriptor_size = 32;
constexpr std::uint64_t longest_strings = 65535;
constexpr double file_mark = 0x3A55;
constexpr double trace_mark = 0x4422;

// Bytes count from 0 here, as in the standard.
constexpr Word mark{0, uint16};
constexpr Word revision{2, uint16};
constexpr Word pointer_bytes{4, uint16};
constexpr Word trace_count{6, uint16};
constexpr Word terminator_size{8, uint8};
constexpr int terminator_byte = 9;
constexpr Word block_size{2, uint16};
constexpr Word sample_count{8, uint32};
constexpr Word format_code{12, uint8};

Header file_descriptor(const ByteSource& source) {
  Header header{source.read(0, descriptor_size), ByteOrder::little, 0};
  if (header[mark] != file_mark) header.order = ByteOrder::big;
  return header;
}

/// Strings of a keyword and its value, each after a 16-bit count of the bytes to the next.
class Keywords {
 public:
  Keywords(std::string place, const Header& block, char terminator) : place_(std::move(place)) {
    const std::string_view bytes = block.bytes;
    for (std::size_t at = 0; at + 2 <= bytes.size();) {
      const auto length = static_cast<std::size_t>(block[{static_cast<int>(at), uint16}]);
      if (length < 2 || at + length > bytes.size()) break;
      const std::string_view stored = bytes.substr(at + 2, length - 2);
      const std::string line(trim(plain_ascii(stored.substr(0, terminator == ' ' ? length : stored.find(terminator)))));
      const std::size_t blank = std::min(line.find(' '), line.size());
      values_[lower_case(line.substr(0, blank))] = trim(std::string_view(line).substr(blank));
      lines.push_back(line);
      at += length;
    }
  }

  [[nodiscard]] std::string word(const std::string& keyword) const {
    const auto found = values_.find(keyword);
    return found == values_.end() ? "" : lower_case(found->second);
  }

  /// Three numbers; those that are left out are zero.
  [[nodiscard]] std::array<double, 3> numbers(const std::string& keyword) const {
    std::string text = word(keyword);
    std::ranges::replace(text, ',', text.find('.') == std::string::npos ? '.' : ' ');  // A decimal comma, or a list.
    std::vector<std::string_view> cells = split(text, ' ');
    std::erase(cells, "");
    std::array<double, 3> result{};
    for (std::size_t i = 0; i < std::min(cells.size(), result.size()); ++i) {
      const std::optional<double> value = parse_number(cells[i]);
      if (!value && i > 0) break;  // A unit.
      if (!value || !std::isfinite(*value)) {
        refuse("{}: its {} is {}, which is no number; export the record again", place_, keyword, in_quotes(text));
      }
      result.at(i) = *value;
    }
    return result;
  }

  [[nodiscard]] Station station(const std::string& keyword) const {
    const auto [x, y, elevation] = numbers(keyword);
    return {x, y, elevation};
  }

  std::vector<std::string> lines;

 private:
  std::string place_;
  std::map<std::string, std::string> values_;
};

Sensor sensor_of(const Keywords& keywords) {
  const std::string kind = keywords.word("trace_type");
  if (kind.starts_with("uphole") || kind.starts_with("test")) return Sensor::auxiliary;
  const std::string receiver = keywords.word("receiver");
  if (receiver.starts_with("vertical")) return Sensor::vertical;
  if (receiver.starts_with("sv_")) return Sensor::in_line;
  if (receiver.starts_with("sh_")) return Sensor::cross_line;
  return receiver.starts_with("hydrophone") ? Sensor::pressure : Sensor::unstated;
}

double metres_per(const std::string& unit) {
  if (unit.starts_with("feet")) return metres_per_foot;
  if (unit.starts_with("inch")) return metres_per_foot / 12.0;
  return unit.starts_with("centimet") ? 0.01 : 1.0;
}

Trace read_descriptor(const ByteSource& source, std::uint64_t at, int number, const Header& file) {
  const std::string place = fmt::format("{}: trace {}", source.name(), number);
  const Header block{source.read(at, descriptor_size), file.order, 0};
  constexpr std::array types = {int16, int32, packed20, float32, float64};
  const auto size = static_cast<std::uint64_t>(block[block_size]);
  const auto code = static_cast<std::size_t>(block[format_code]);
  if (block[mark] != trace_mark || size < descriptor_size || code < 1 || code > types.size()) {
    refuse("{}: its descriptor is damaged; copy the file again", place);
  }
  if (block[sample_count] < 1 || block[sample_count] > most_trace_samples) {
    refuse("{}: it claims {:.0f} samples, and 1 to {} are read", place, block[sample_count], most_trace_samples);
  }
  const Keywords keywords(place, {source.read(at + descriptor_size, size - descriptor_size), file.order, 0},
                          file.bytes[terminator_byte]);

  Trace trace;
  trace.samples = {.first_byte = at + size,
                   .count = static_cast<int>(block[sample_count]),
                   .type = types.at(code - 1),
                   .sensor = sensor_of(keywords),
                   .dead = keywords.word("trace_type").starts_with("dead")};
  if (at + size + stored_size(trace.samples.type, trace.samples.count) > source.size()) {
    refuse("{}: the file is truncated within its samples; copy it again", place);
  }
  // Samples are the sum of `stack` blows.
  const double gain = keywords.numbers("descaling_factor")[0] / std::max(keywords.numbers("stack")[0], 1.0);
  if (std::abs(gain) > 1e-15 && std::abs(gain) < 1e15) trace.samples.gain = static_cast<float>(gain);
  trace.step = std::max(keywords.numbers("sample_interval")[0], 0.0);
  trace.start = keywords.numbers("delay")[0];
  trace.record = keywords.numbers("shot_sequence_number")[0];
  trace.source = keywords.station("source_location");
  trace.receiver = keywords.station("receiver_location");
  return trace;
}

TraceFile scan(const ByteSource& source, const TraceVisitor& visit) {
  const Header header = file_descriptor(source);
  if (header[mark] != file_mark) refuse("{}: it is not SEG-2: it does not start with 3A55 (hex)", source.name());
  const auto count = static_cast<int>(header[trace_count]);
  if (count == 0 || 4.0 * count > header[pointer_bytes]) {
    refuse("{}: it counts {} traces, with room for {:.0f}; copy it again", source.name(), count,
           std::floor(header[pointer_bytes] / 4));
  }
  const Header pointers{source.read(descriptor_size, stored_size(uint32, count)), header.order, 0};
  std::vector<std::uint64_t> starts(count);
  for (int i = 0; i < count; ++i) starts[i] = static_cast<std::uint64_t>(pointers[{4 * i, uint32}]);

  const std::uint64_t strings = descriptor_size + static_cast<std::uint64_t>(header[pointer_bytes]);
  const std::uint64_t strings_end = std::clamp(std::ranges::min(starts), strings, strings + longest_strings);
  const Keywords keywords(source.name(), {source.read(strings, strings_end - strings), header.order, 0},
                          header.bytes[terminator_byte]);
  TraceFile file{"", header.order, keywords.lines, metres_per(keywords.word("units")), false, {}};
  std::uint64_t taken = 0;
  for (int i = 0; i < count; ++i) {
    const Trace trace = read_descriptor(source, starts[i], i + 1, header);
    taken += trace.samples.first_byte - starts[i] + stored_size(trace.samples.type, trace.samples.count);
    if (taken > source.size()) refuse("{}: its traces overlap; copy it again", source.name());
    file.format =
        fmt::format("SEG-2, {}-endian {}", byte_order_names[file.order], number_type_names[trace.samples.type]);
    visit(trace);
  }
  return file;
}

}  // namespace
}  // namespace seg2

bool is_seg2(const ByteSource& source) {
  if (source.size() < seg2::descriptor_size) return false;
  const Header header = seg2::file_descriptor(source);
  return header[seg2::mark] == seg2::file_mark && header[seg2::revision] <= 256 && header[seg2::terminator_size] <= 2;
}

TraceFile scan_seg2(const ByteSource& source, const TraceVisitor& visit) {
  return seg2::scan(source, visit);
}

}  // namespace anisofwi
