#include "io/formats/segy_writer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/formats/segy_words.hpp"

namespace anisofwi {
namespace {

constexpr double largest_int16 = 32767.0;
constexpr double largest_uint16 = 65535.0;
constexpr double largest_int32 = 2147483647.0;
constexpr double finest_factor = 1e4;

bool is_whole(double value) {
  return std::abs(value - std::round(value)) < 1e-6;
}

double scalar_for(double factor) {
  return factor > 1.0 ? -factor : std::round(1.0 / factor);
}

/// Zero, which means "not stated", for what an unsigned 16-bit word cannot hold.
double if_short(double value) {
  return value <= largest_uint16 ? value : 0.0;
}

int kind_code(const TraceSamples& samples) {
  namespace code = segy::code;
  if (samples.dead) return code::dead;
  if (samples.sensor == Sensor::pressure) return code::pressure;
  if (samples.sensor == Sensor::vertical) return code::vertical;
  if (samples.sensor == Sensor::cross_line) return code::cross_line;
  return samples.sensor == Sensor::in_line ? code::in_line : code::seismic;
}

int unit_code(const TraceSamples& samples) {
  if (samples.sensor == Sensor::pressure) return segy::code::pascal;
  if (samples.motion == Motion::displacement) return segy::code::metres;
  return samples.motion == Motion::velocity ? segy::code::metres_per_second : 0;
}

}  // namespace

void SegyWriter::Precision::admit(double value) {
  largest_ = std::max(largest_, std::abs(value));
  while (exact_ < finest_factor && !is_whole(value * exact_)) exact_ *= 10.0;
}

double SegyWriter::Precision::factor(double limit) const {
  if (largest_ > limit * finest_factor) refuse("a position or time of {:g} is too large for its header word", largest_);
  double factor = exact_;
  while (largest_ * factor > limit) factor /= 10.0;
  return factor;
}

SegyWriter::SegyWriter(std::ostream& stream, Plan plan, const std::function<void(const TraceVisitor&)>& headers)
    : stream_(stream), plan_(std::move(plan)) {
  if (plan_.su && plan_.samples > largest_uint16) {
    refuse("SU holds at most 65535 samples in a trace, and there are {}; write SEG-Y", plan_.samples);
  }
  Precision coordinates;
  Precision elevations;
  Precision delays;
  headers([&](const Trace& trace) {
    for (const Station& station : {trace.source, trace.receiver, trace.midpoint}) {
      coordinates.admit(station.x);
      coordinates.admit(station.y);
      elevations.admit(station.elevation);
      elevations.admit(station.depth);
    }
    delays.admit(1e3 * trace.start);
  });
  coordinate_factor_ = coordinates.factor(largest_int32);
  elevation_factor_ = elevations.factor(largest_int32);
  if (plan_.su) return;
  time_factor_ = delays.factor(largest_int16);
  write_file_headers();
}

void SegyWriter::write_file_headers() {
  namespace file = segy::file;
  const double interval = 1e6 * plan_.step;
  const bool needs_revision_2 = plan_.samples > largest_int16 || interval > largest_int16 || !is_whole(interval);

  std::vector<std::string> lines = {"WRITTEN BY ANISOFWI. IEEE FLOATS, SI UNITS, DEPTH = -ELEVATION",
                                    "BYTES: RECORD 9, SOURCE X 73 Y 77 DEPTH 49, RECEIVER X 81 Y 85 ELEVATION 41"};
  for (const std::string& remark : plan_.remarks) lines.push_back(fmt::format("{} {}", segy::remark_prefix, remark));
  lines.resize(segy::text_size / segy::line_length - 2);
  lines.insert(lines.end(), {needs_revision_2 ? "SEG-Y_REV2.0" : "SEG Y REV1", "END TEXTUAL HEADER"});
  for (std::size_t i = 0; i < lines.size(); ++i) {
    stream_ << segy::to_ebcdic(fmt::format("C{:2} {:<76.76}", i + 1, plain_ascii(lines[i])));
  }

  Header binary{std::string(segy::binary_size, '\0'), plan_.order, file::first_byte};
  const auto per_record = static_cast<double>(plan_.traces_per_record);
  binary.set(file::traces_per_ensemble, per_record <= largest_int16 ? per_record : 0.0);
  binary.set(file::interval, if_short(interval));
  binary.set(file::samples, if_short(plan_.samples));
  binary.set(file::format, 5);
  binary.set(file::sorting, 1);
  binary.set(file::length_unit, 1);
  binary.set(file::major_revision, needs_revision_2 ? 2 : 1);
  binary.set(file::fixed_length, 1);
  if (needs_revision_2) {
    binary.set(file::long_samples, plan_.samples);
    binary.set(file::long_interval, interval);
    binary.set(file::byte_order, segy::byte_order_mark);
    binary.set(file::traces, static_cast<double>(plan_.traces));
  }
  stream_ << binary.bytes;
}

void SegyWriter::set_times(Header& header, const Trace& trace) {
  header.set(segy::trace::samples, if_short(plan_.samples));
  header.set(segy::trace::interval, if_short(1e6 * plan_.step));
  const double delay = std::round(1e3 * trace.start * time_factor_);
  header.set(segy::trace::delay, std::abs(delay) <= largest_int16 ? delay : 0.0);
  if (plan_.su) {
    header.set(segy::su::step, plan_.step);
    header.set(segy::su::start, trace.start);
    return;
  }
  header.set(segy::trace::time_scalar, scalar_for(time_factor_));
  start_rounding_ = std::max(start_rounding_, std::abs(delay / time_factor_ / 1e3 - trace.start));
}

void SegyWriter::write(const Trace& trace, std::span<const float> samples) {
  namespace word = segy::trace;
  channel_ = trace.record == record_ ? channel_ + 1.0 : 1.0;
  record_ = trace.record;
  Header header{std::string(segy::trace_header_size, '\0'), plan_.order};
  header.set(word::number_in_line, ++written_);
  header.set(word::number_in_file, written_);
  header.set(word::record, trace.record);
  header.set(word::channel, channel_);
  header.set(word::kind, kind_code(trace.samples));
  header.set(word::offset, std::clamp(trace.offset, -largest_int32, largest_int32));
  header.set(word::receiver_elevation, (trace.receiver.elevation - trace.receiver.depth) * elevation_factor_);
  header.set(word::source_elevation, trace.source.elevation * elevation_factor_);
  header.set(word::source_depth, trace.source.depth * elevation_factor_);
  header.set(word::elevation_scalar, scalar_for(elevation_factor_));
  header.set(word::coordinate_scalar, scalar_for(coordinate_factor_));
  header.set(word::source_x, trace.source.x * coordinate_factor_);
  header.set(word::source_y, trace.source.y * coordinate_factor_);
  header.set(word::receiver_x, trace.receiver.x * coordinate_factor_);
  header.set(word::receiver_y, trace.receiver.y * coordinate_factor_);
  header.set(word::coordinate_unit, 1);
  if (trace.in_line != 0.0) header.set(word::ensemble, written_);
  set_times(header, trace);
  if (plan_.su) {
    header.set(segy::su::own_mark, segy::su::own_mark_value);
    header.set(segy::su::value_unit, unit_code(trace.samples));
  } else {
    header.set(word::midpoint_x, trace.midpoint.x * coordinate_factor_);
    header.set(word::midpoint_y, trace.midpoint.y * coordinate_factor_);
    header.set(word::in_line, trace.in_line);
    header.set(word::cross_line, trace.cross_line);
    header.set(word::value_unit, unit_code(trace.samples));
  }
  stream_ << header.bytes << encode(samples, plan_.order)
          << std::string(sizeof(float) * (plan_.samples - samples.size()), '\0');
}

}  // namespace anisofwi
