#include "io/formats/segy.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/formats/segy_layout.hpp"
#include "io/formats/segy_meaning.hpp"
#include "io/formats/segy_words.hpp"

namespace anisofwi {
namespace segy {
namespace {

/// A negative scalar divides, and zero stands for one.
double scaled(double value, double scalar) {
  return scalar < 0.0 ? value / -scalar : value * std::max(scalar, 1.0);
}

Sensor sensor_of(double kind) {
  if (kind == code::pressure) return Sensor::pressure;
  if (kind == code::vertical || kind == code::rotated_vertical) return Sensor::vertical;
  if (kind == code::in_line || kind == code::radial) return Sensor::in_line;
  if (kind == code::cross_line || kind == code::transverse) return Sensor::cross_line;
  return kind > code::dummy && kind <= code::last_auxiliary ? Sensor::auxiliary : Sensor::unstated;
}

/// The number that this program has noted under `key` in the textual header, or zero.
double remarked_number(const TraceFile& file, std::string_view key) {
  const auto words = file.remark(key);
  const double value = words ? parse_number(words->front()).value_or(0.0) : 0.0;
  return is_plausible_gain(value) ? value : 0.0;
}

/// Gives the headers of each trace their meaning.
class Interpreter {
 public:
  /// `interval` is the file's, in microseconds.
  Interpreter(const Layout& layout, const HeaderOverrides& overrides, bool is_su, double interval, Meaning meaning,
              TraceFile& file)
      : layout_(layout),
        overrides_(overrides),
        is_su_(is_su),
        interval_(interval),
        meaning_(std::move(meaning)),
        file_(file),
        remarked_gain_(remarked_number(file, "GAIN")),
        remarked_start_(remarked_number(file, "START")) {
    file.order = layout.order;
    file.format += fmt::format(", {}-endian {}", byte_order_names[layout.order], number_type_names[layout.type]);
  }

  void visit_all(const ByteSource& source, const TraceVisitor& visit) {
    walk(source, layout_, [&](const TraceHeaders& headers) { visit(read(headers)); });
    meaning_.report(file_);
  }

 private:
  Trace read(const TraceHeaders& headers) {
    headers_ = &headers;
    double kind = field(HeaderField::trace_kind, trace::kind, {});
    if (kind > code::interpolated && kind <= code::interpolated + code::last_defined) kind -= code::interpolated;
    Trace result;
    result.samples = {.first_byte = headers.first_sample,
                      .count = headers.samples,
                      .type = layout_.type,
                      .sensor = sensor_of(kind),
                      .dead = kind == code::dead || kind == code::dummy};
    read_times(result);
    read_positions(result);
    meaning_.read(headers.standard, kind, scaled(1.0, time_scalar()),
                  overrides_.elevation_scale.value_or(scaled(1.0, standard(trace::elevation_scalar))), result);
    read_own_words(result);
    first_ = false;
    return result;
  }

  [[nodiscard]] double standard(Word word) const { return word.byte == 0 ? 0.0 : headers_->standard[word]; }
  [[nodiscard]] double extended(Word word) const { return headers_->extension ? (*headers_->extension)[word] : 0.0; }

  /// From where the user says, else from the extension, else from the standard header.
  [[nodiscard]] double field(std::optional<HeaderField> name, Word usual, Word wide, double scalar = 1.0,
                             std::optional<double> scale = {}) const {
    const auto moved = name ? overrides_.words.find(*name) : overrides_.words.end();
    if (moved == overrides_.words.end() && wide.byte != 0 && extended(wide) != 0.0) return extended(wide);
    const double value = standard(moved == overrides_.words.end() ? usual : moved->second);
    return scale ? value * *scale : scaled(value, scalar);
  }

  [[nodiscard]] double time_scalar() const {
    const double scalar = is_su_ ? 1.0 : standard(trace::time_scalar);  // Unassigned before revision 1.
    const double size = std::abs(scalar);
    return size == 10 || size == 100 || size == 1000 || size == 10000 ? scalar : 1.0;
  }

  /// What this program wrote where the standard has no word for it.
  void read_own_words(Trace& result) {
    // The delay's word is at best in tenths of a microsecond. If it has been changed since, it counts.
    if (remarked_start_ != 0.0 && std::abs(remarked_start_ - result.start) <= 1e-3 * scaled(1.0, time_scalar()))
      result.start = remarked_start_;
    double gain = remarked_gain_;
    if (is_su_ && standard(su::own_mark) == su::own_mark_value) {
      gain = standard(su::gain);
      const double exponent = standard(su::length_exponent);
      if (exponent < 0 && exponent > -20) file_.metres_per_unit = 1.0 / std::pow(10.0, -exponent);
      const auto depth = [&](Word word) {
        return shortest_decimal(static_cast<float>(standard(word))) / metres_per_second_of_depth;
      };
      if (standard(trace::kind) == su::depth_kind && standard(su::step) > 0.0 &&
          std::isfinite(standard(su::step) + standard(su::start))) {
        result.step = depth(su::step);
        result.start = depth(su::start);
      }
    }
    if (is_plausible_gain(gain)) result.samples.gain = static_cast<float>(gain);
  }

  void read_times(Trace& result) {
    const double own = field({}, trace::interval, extension::interval);
    // The file's interval may have decimals that the trace's lacks, or be too long for it.
    const bool refines = interval_ > 0.0 && (std::abs(own - interval_) < 1.0 || interval_ > 65535.0);
    result.step = (own > 0.0 && !refines ? own : interval_) / 1e6;
    if (first_ && own > 0.0 && interval_ > 0.0 && !refines) {
      file_.warnings.push_back(
          fmt::format("its file header gives a sample interval of {:g} s, but its traces' {:g} s is used; the key dt "
                      "overrides both",
                      interval_ / 1e6, result.step));
    }
    result.start = scaled(standard(trace::delay), time_scalar()) / 1e3;
    if (!is_su_) return;
    // SU's floats count if they agree with the whole microseconds and milliseconds of the standard words.
    const double step = standard(su::step);
    const double start = standard(su::start);
    if (step >= 1e-12 && step < 1e6 && (own == 0.0 || std::abs(step - result.step) < 1e-6)) {
      result.step = shortest_decimal(static_cast<float>(step));
      if (std::abs(start) >= 1e-15 && std::abs(start) < 1e9 &&
          (result.start == 0.0 || std::abs(start - result.start) < 1e-3)) {
        result.start = shortest_decimal(static_cast<float>(start));
      }
    }
  }

  void read_positions(Trace& result) {
    const auto across = [&](std::optional<HeaderField> name, Word usual, Word wide) {
      return field(name, usual, wide, standard(trace::coordinate_scalar), overrides_.coordinate_scale);
    };
    const auto down = [&](HeaderField name, Word usual, Word wide) {
      return field(name, usual, wide, standard(trace::elevation_scalar), overrides_.elevation_scale);
    };
    using enum HeaderField;
    result.record = field(shot, trace::record, extension::record);
    result.offset = field(offset, trace::offset, extension::offset);
    result.source = {across(source_x, trace::source_x, extension::source_x),
                     across(source_y, trace::source_y, extension::source_y),
                     down(source_elevation, trace::source_elevation, extension::source_elevation),
                     down(source_depth, trace::source_depth, extension::source_depth)};
    result.receiver = {across(receiver_x, trace::receiver_x, extension::receiver_x),
                       across(receiver_y, trace::receiver_y, extension::receiver_y),
                       down(receiver_elevation, trace::receiver_elevation, extension::receiver_elevation),
                       down(receiver_depth, {}, extension::receiver_depth)};
    if (!is_su_) {
      result.midpoint = {across({}, trace::midpoint_x, extension::midpoint_x),
                         across({}, trace::midpoint_y, extension::midpoint_y)};
      result.in_line = standard(trace::in_line);
      result.cross_line = standard(trace::cross_line);
    }
    const double unit = standard(trace::coordinate_unit);
    if (unit >= 2 && unit <= 4) file_.geographic = true;

    // Some writers give the source's own elevation beside its depth, where the standard has the surface's.
    const bool mirrored = result.source.depth > 0.0 && result.source.elevation == -result.source.depth;
    if (first_ && mirrored) {
      depth_is_given_twice_ = true;
      file_.warnings.emplace_back("its source elevation is minus its source depth, so the depth is counted once");
    }
    if (depth_is_given_twice_ && mirrored) result.source.elevation = 0.0;
  }

  const Layout& layout_;
  const HeaderOverrides& overrides_;
  bool is_su_;
  double interval_;
  Meaning meaning_;
  TraceFile& file_;
  double remarked_gain_;
  double remarked_start_;
  const TraceHeaders* headers_ = nullptr;
  bool first_ = true;
  bool depth_is_given_twice_ = false;
};

template <class Test>
bool passes_unrefused(const Test& test) {
  try {
    return test();
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace
}  // namespace segy

bool is_segy(const ByteSource& source) {
  return segy::passes_unrefused([&] { return segy::segy_layout(source, {}).end > 0; });
}

bool is_su(const ByteSource& source) {
  // A constant raw model can have the size of whole traces by chance, but it has no unused header words.
  const std::string header = source.start(segy::trace_header_size);
  if (header.find(std::string(16, '\0')) == std::string::npos) return false;
  return segy::passes_unrefused([&] {
    double first = 0.0;
    bool alike = true;
    segy::walk(source, segy::su_layout(source, {}), [&](const segy::TraceHeaders& headers) {
      if (first == 0.0) first = headers.samples;
      alike = alike && headers.samples == first;
    });
    return alike;
  });
}

TraceFile scan_segy(const ByteSource& source, const Encoding& encoding, const HeaderOverrides& overrides,
                    const TraceVisitor& visit) {
  const segy::Layout layout = segy::segy_layout(source, encoding);
  const Header binary = segy::binary_header(source, encoding);
  TraceFile file;
  file.format = fmt::format("SEG-Y rev {}", layout.revision);
  if (binary[segy::file::length_unit] == 2) file.metres_per_unit = metres_per_foot;
  const std::string text = segy::decode_text_header(source.read(0, segy::text_size));
  for (std::size_t at = 0; at < text.size(); at += segy::line_length) {
    file.text.emplace_back(trim(std::string_view(text).substr(at, segy::line_length)));
  }

  const double exact = binary[segy::file::long_interval];
  const double interval = layout.revision == 2 && exact > 1e-6 && exact < 1e12 ? exact : binary[segy::file::interval];
  if (const double unit = segy::remarked_number(file, "METRES_PER_UNIT"); unit > 0.0 && unit < 1.0)
    file.metres_per_unit = unit;
  segy::Interpreter(layout, overrides, false, interval, {source, layout, binary}, file).visit_all(source, visit);
  return file;
}

TraceFile scan_su(const ByteSource& source, const Encoding& encoding, const HeaderOverrides& overrides,
                  const TraceVisitor& visit) {
  const segy::Layout layout = segy::su_layout(source, encoding);
  TraceFile file;
  file.format = "SU";
  segy::Interpreter(layout, overrides, true, 0.0, {}, file).visit_all(source, visit);
  return file;
}

}  // namespace anisofwi
