#pragma once

// What SEG-Y, SU and SEG-2 have in common: a file is a run of traces, each with its own header.

#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/formats/file_format.hpp"

namespace anisofwi {

inline constexpr int most_trace_samples = 10'000'000;
inline constexpr double metres_per_foot = 0.3048;

enum class Sensor : std::uint8_t { unstated, pressure, vertical, in_line, cross_line, auxiliary };
enum class Motion : std::uint8_t { unstated, displacement, velocity };

/// Where a source or receiver is, in the file's unit of length: `depth` below a surface at `elevation`.
struct Station {
  double x = 0.0;
  double y = 0.0;
  double elevation = 0.0;
  double depth = 0.0;
};

/// Where a trace's samples are, and what they measure.
struct TraceSamples {
  std::uint64_t first_byte = 0;
  int count = 0;
  float gain = 1.0F;    ///< Turns them into the recorder's unit. Only its ratio to other traces' counts.
  float factor = 1.0F;  ///< Always applied: a polarity, or the constant that leads to a physical unit.
  NumberType type = NumberType::float32;
  Sensor sensor = Sensor::unstated;
  Motion motion = Motion::unstated;
  bool dead = false;
};

/// Beyond this range a header's number is no gain, and would take samples out of the range of float32.
inline bool is_plausible_gain(double gain) {
  return std::abs(gain) > 1e-30 && std::abs(gain) < 1e30;
}

struct Trace {
  TraceSamples samples;
  double step = 0.0;   ///< In seconds; zero if the file does not say.
  double start = 0.0;  ///< The time of sample 0.
  double record = 0.0;
  Station source;
  Station receiver;
  double offset = 0.0;
  Station midpoint;
  double in_line = 0.0;
  double cross_line = 0.0;
};

/// The least and the greatest value that a header word has in a file.
struct SettingRange {
  double low = 0.0;
  double high = 0.0;
};

/// What holds for all traces of a file.
struct TraceFile {
  std::string format;  ///< "SEG-Y rev 1, big-endian ibm32"
  ByteOrder order = ByteOrder::big;
  std::vector<std::string> text;  ///< The lines of its textual header, in printable ASCII.
  double metres_per_unit = 1.0;
  bool geographic = false;  ///< Its coordinates are angles.
  std::vector<std::string> warnings;
  std::vector<std::string> stack_warnings{};       ///< They matter only if its traces are taken for shots.
  std::string unknown_unit{};                      ///< What it gives as its unit of length, if that is not understood.
  std::map<std::string, SettingRange> settings{};  ///< The recorder's, which are not applied.

  /// The words after `key` on a line of the textual header that this program wrote, if there is such a line.
  [[nodiscard]] std::optional<std::vector<std::string>> remark(std::string_view key) const;
};

enum class HeaderField : std::uint8_t {
  shot,
  source_x,
  source_y,
  source_elevation,
  source_depth,
  receiver_x,
  receiver_y,
  receiver_elevation,
  receiver_depth,
  offset,
  trace_kind
};

inline constexpr Names<HeaderField, 11> header_field_names{
    "header field",
    {"shot", "source_x", "source_y", "source_elevation", "source_depth", "receiver_x", "receiver_y",
     "receiver_elevation", "receiver_depth", "offset", "trace_kind"}};

/// Where the headers of a SEG-Y or SU file depart from the standard.
struct HeaderOverrides {
  std::map<HeaderField, Word> words;  ///< Byte 0 stands for a field that is not to be read.
  std::optional<double> coordinate_scale;
  std::optional<double> elevation_scale;
};

using TraceVisitor = std::function<void(const Trace&)>;

/// Reads the headers of a file that `holds_traces`, and visits its traces in order. There is at least one, each has
/// samples that lie within the source, and every number is finite.
TraceFile scan_traces(const ByteSource& source, FileFormat format, const Encoding& encoding,
                      const HeaderOverrides& overrides, const TraceVisitor& visit);

/// Fills the start of `values` with a trace's samples, as they are stored.
template <class Real>
void read_trace(const ByteSource& source, ByteOrder order, const TraceSamples& samples, std::span<Real> values) {
  decode(source.read(samples.first_byte, stored_size(samples.type, samples.count)), samples.type, order,
         values.first(samples.count));
}

}  // namespace anisofwi
