#include "io/formats/seg2.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "io/formats/header_findings.hpp"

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

/// Strings of a keyword and its value, each after a 16-bit count of the bytes to the next. A trace takes those that
/// it lacks from the file's.
class Keywords {
 public:
  Keywords(std::string place, const Header& block, char terminator, const Keywords* of_file = nullptr)
      : place_(std::move(place)), of_file_(of_file) {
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
    if (found != values_.end()) return lower_case(found->second);
    if (of_file_ == nullptr) return "";
    const auto shared = of_file_->values_.find(keyword);
    return shared == of_file_->values_.end() ? "" : lower_case(shared->second);
  }

  /// Three numbers; those that are left out are zero. Unless the keyword is `vital`, so is one that is no number.
  [[nodiscard]] std::array<double, 3> numbers(const std::string& keyword, bool vital = true) const {
    std::string text = word(keyword);
    std::ranges::replace(text, ',', text.find('.') == std::string::npos ? '.' : ' ');  // A decimal comma, or a list.
    std::vector<std::string_view> cells = split(text, ' ');
    std::erase(cells, "");
    std::array<double, 3> result{};
    for (std::size_t i = 0; i < std::min(cells.size(), result.size()); ++i) {
      const std::optional<double> value = parse_number(cells[i]);
      if (!value && i > 0) break;  // A unit.
      if (!value || !std::isfinite(*value)) {
        if (!vital || !values_.contains(keyword)) break;
        refuse("{}: its {} is {}, which is no number; export the record again", place_, keyword, in_quotes(text));
      }
      result.at(i) = *value;
    }
    return result;
  }

  [[nodiscard]] double hint(const std::string& keyword) const { return numbers(keyword, false)[0]; }

  [[nodiscard]] Station station(const std::string& keyword) const {
    const auto [x, y, elevation] = numbers(keyword);
    return {x, y, elevation};
  }

  std::vector<std::string> lines;

 private:
  std::string place_;
  const Keywords* of_file_;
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

std::optional<double> metres_per(const std::string& unit) {
  constexpr std::array<std::pair<std::string_view, double>, 13> units = {{{"met", 1.0},
                                                                          {"m ", 1.0},
                                                                          {"feet", metres_per_foot},
                                                                          {"foot", metres_per_foot},
                                                                          {"ft", metres_per_foot},
                                                                          {"inch", metres_per_foot / 12.0},
                                                                          {"in ", metres_per_foot / 12.0},
                                                                          {"centimet", 0.01},
                                                                          {"cm", 0.01},
                                                                          {"millimet", 0.001},
                                                                          {"mm", 0.001},
                                                                          {"kilomet", 1000.0},
                                                                          {"km", 1000.0}}};
  for (const auto& [start, metres] : units) {
    if ((unit + " ").starts_with(start)) return metres;
  }
  return std::nullopt;
}

/// Samples are the sum of STACK blows. A descaling factor includes the fixed gain; without one, whole numbers are the
/// recorder's counts and hold that gain, while floats may have been corrected for it.
void read_gain(const Keywords& keywords, TraceSamples& samples, HeaderFindings& findings) {
  double gain = keywords.numbers("descaling_factor")[0];
  const double stack = std::max(keywords.numbers("stack")[0], 1.0);
  const double decibels = keywords.hint("fixed_gain");
  if (gain == 0.0 && samples.type > ibm32) gain = std::pow(10.0, -decibels / 20.0);
  if (is_plausible_gain(gain / stack)) {
    samples.gain = static_cast<float>(gain / stack);
  } else if (!samples.dead && samples.sensor != Sensor::auxiliary) {
    findings.add_setting("FIXED_GAIN", decibels);
    findings.add_setting("STACK", stack);
  }
  if (keywords.hint("polarity") < 0.0) samples.factor = -1.0F;
}

bool is_switched_off(std::string_view word) {
  return word == "none" || word == "off" || word == "no" || word == "false" || parse_number(word) == 0.0;
}

/// Notes are free text. Recorders put the settings of their display there, such as AGC_WINDOW, which change no sample.
bool tells_of_processing(std::string note) {
  constexpr std::array<std::string_view, 6> steps = {"agc", "nmo", "normalized", "normalised", "deconvolved", "muted"};
  std::ranges::replace_if(note, [](char letter) { return std::string_view(":=,;").find(letter) < 4; }, ' ');
  std::vector<std::string_view> words = split(note, ' ');
  std::erase(words, "");
  for (std::size_t i = 0; i < words.size(); ++i) {
    const bool denied = (i > 0 && (words[i - 1] == "no" || words[i - 1] == "not" || words[i - 1] == "display")) ||
                        (i + 1 < words.size() && is_switched_off(words[i + 1]));
    if (!denied && std::ranges::find(steps, words[i]) != steps.end()) return true;
  }
  return false;
}

void note_processing(const Keywords& keywords, double step, HeaderFindings& findings) {
  using enum Caveat;
  const std::string recovery = keywords.word("amplitude_recovery");
  findings.add_if(!recovery.empty() && !is_switched_off(split(recovery, ' ').front()), time_varying_gain,
                  "AMPLITUDE_RECOVERY");
  findings.add_if(keywords.word("trace_sort").starts_with("cdp_stack"), stacked, "TRACE_SORT");
  findings.add_if(tells_of_processing(keywords.word("note")), processed, "NOTE");
  const auto [source, receiver, total] = keywords.numbers("static_corrections", false);
  findings.add_if(total != 0.0, statics_applied, "STATIC_CORRECTIONS", 1e3 * total);
  findings.add_if(total == 0.0 && (source != 0.0 || receiver != 0.0), statics_stated, "STATIC_CORRECTIONS",
                  1e3 * std::max(std::abs(source), std::abs(receiver)));
  findings.add_if(keywords.hint("datum") != 0.0, datum, "DATUM", keywords.hint("datum"));
  constexpr std::array<std::pair<std::string_view, Caveat>, 8> filters = {{{"ALIAS_FILTER", high_cut},
                                                                           {"HIGH_CUT_FILTER", high_cut},
                                                                           {"DIGITAL_HIGH_CUT_FILTER", high_cut},
                                                                           {"LOW_CUT_FILTER", low_cut},
                                                                           {"DIGITAL_LOW_CUT_FILTER", low_cut},
                                                                           {"NOTCH_FREQUENCY", notch},
                                                                           {"BAND_REJECT_FILTER", notch},
                                                                           {"DIGITAL_BAND_REJECT_FILTER", notch}}};
  for (const auto& [word, kind] : filters) findings.add_filter(kind, word, keywords.hint(lower_case(word)), step);
}

/// Of an element of an array: its number, as in "[2]" or "2/4", may stand before its place.
bool is_off_centre(std::string geometry) {
  if (const std::size_t end = geometry.find(']'); end != std::string::npos) geometry.erase(0, end + 1);
  std::ranges::replace(geometry, ',', ' ');  // In a list or as a decimal mark, a digit that is not zero stays so.
  return std::ranges::any_of(split(geometry, ' '),
                             [](std::string_view word) { return parse_number(word).value_or(0.0) != 0.0; });
}

void note_instruments(const Keywords& keywords, HeaderFindings& findings) {
  using enum Caveat;
  const std::string receiver = keywords.word("receiver");
  findings.add_if(receiver.find("accel") != std::string::npos, acceleration, "RECEIVER");
  findings.add_if(receiver.starts_with("horizontal"), horizontal_sensor, "RECEIVER");
  findings.add_if(keywords.word("trace_type").starts_with("radar"), not_seismic, "TRACE_TYPE");
  findings.add_if(parse_number(split(receiver, ' ').back()) > 1.0, group, "RECEIVER");
  for (const std::string_view word : {"RECEIVER_GEOMETRY", "SOURCE_GEOMETRY"})
    findings.add_if(is_off_centre(keywords.word(lower_case(word))), group, word);
}

/// What the traces of a file have said so far.
struct Seen {
  const Header& descriptor;
  const Keywords& keywords;
  HeaderFindings findings{};
  std::optional<double> first_skew{};
  std::string unit{};
};

void note_meaning(const Keywords& keywords, const Trace& trace, Seen& seen) {
  seen.findings.next_trace();
  if (trace.samples.dead || trace.samples.sensor == Sensor::auxiliary) return;
  note_processing(keywords, trace.step, seen.findings);
  note_instruments(keywords, seen.findings);
  // Recorders note where within one interval the trigger fell, and differ in whether DELAY includes that.
  const double skew = keywords.hint("skew");
  if (!seen.first_skew) seen.first_skew = skew;
  seen.findings.add_if(std::abs(skew) > 0.999 * trace.step || std::abs(skew - *seen.first_skew) > 0.1 * trace.step,
                       Caveat::skew, "SKEW", skew);
}

Trace read_descriptor(const ByteSource& source, std::uint64_t at, int number, Seen& seen) {
  const Header& file = seen.descriptor;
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
                          file.bytes[terminator_byte], &seen.keywords);

  Trace trace;
  trace.samples = {.first_byte = at + size,
                   .count = static_cast<int>(block[sample_count]),
                   .type = types.at(code - 1),
                   .sensor = sensor_of(keywords),
                   .dead = keywords.word("trace_type").starts_with("dead")};
  if (at + size + stored_size(trace.samples.type, trace.samples.count) > source.size()) {
    refuse("{}: the file is truncated within its samples; copy it again", place);
  }
  read_gain(keywords, trace.samples, seen.findings);
  trace.step = std::max(keywords.numbers("sample_interval")[0], 0.0);
  trace.start = keywords.numbers("delay")[0];
  trace.record = keywords.numbers("shot_sequence_number")[0];
  trace.source = keywords.station("source_location");
  trace.receiver = keywords.station("receiver_location");
  if (seen.unit.empty()) seen.unit = keywords.word("units");
  note_meaning(keywords, trace, seen);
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
  TraceFile file{"", header.order, keywords.lines, 1.0, false, {}};
  Seen seen{header, keywords};
  std::uint64_t taken = 0;
  for (int i = 0; i < count; ++i) {
    const Trace trace = read_descriptor(source, starts[i], i + 1, seen);
    taken += trace.samples.first_byte - starts[i] + stored_size(trace.samples.type, trace.samples.count);
    if (taken > source.size()) refuse("{}: its traces overlap; copy it again", source.name());
    file.format =
        fmt::format("SEG-2, {}-endian {}", byte_order_names[file.order], number_type_names[trace.samples.type]);
    visit(trace);
  }
  file.metres_per_unit = metres_per(seen.unit).value_or(1.0);
  if (!metres_per(seen.unit)) file.unknown_unit = seen.unit;
  seen.findings.report(file);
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
