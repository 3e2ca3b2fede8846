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

/// Whether a word of revision 1, which is signed and has 16 bits, holds it.
bool fits_short(double value) {
  return std::abs(value) <= largest_int16 && is_whole(value);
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
  choose_position_words(headers);
  Precision delays;
  std::optional<double> first;
  bool shared = true;
  headers([&](const Trace& trace) {
    delays.admit(1e3 * trace.start);
    if (!first) first = trace.start;
    shared = shared && trace.start == *first;
    if (!fits_short(1e3 * trace.start)) odd_start_ = trace.start;
  });
  if (plan_.su) return;
  time_factor_ = delays.factor(largest_int16);
  if (shared && first && *first != std::round(1e3 * *first * time_factor_) / time_factor_ / 1e3)
    remarked_start_ = first;
  write_file_headers();
}

/// The scalars end at 0.1 mm, which is too coarse for a laboratory. Its positions are in millimetres or micrometres.
void SegyWriter::choose_position_words(const std::function<void(const TraceVisitor&)>& headers) {
  const auto each_length = [&](const auto& visit) {
    headers([&](const Trace& trace) {
      for (const Station& station : {trace.source, trace.receiver}) {
        for (const double across : {station.x, station.y}) visit(across * units_per_metre_, true);
        for (const double down : {station.elevation, station.depth}) visit(down * units_per_metre_, false);
      }
    });
  };
  for (;; units_per_metre_ *= 1e3) {
    Precision coordinates;
    Precision elevations;
    each_length([&](double value, bool across) { (across ? coordinates : elevations).admit(value); });
    const double largest = std::max(coordinates.largest(), elevations.largest());
    headers([&](const Trace& trace) {
      for (const double value : {trace.midpoint.x, trace.midpoint.y}) coordinates.admit(value * units_per_metre_);
    });
    coordinate_factor_ = coordinates.factor(largest_int32);
    elevation_factor_ = elevations.factor(largest_int32);
    position_rounding_ = 0.0;
    if (plan_.tolerance == 0.0) return;
    each_length([&](double value, bool across) {
      const double factor = across ? coordinate_factor_ : elevation_factor_;
      position_rounding_ =
          std::max(position_rounding_, std::abs(std::round(value * factor) / factor - value) / units_per_metre_);
    });
    const bool has_room = 10.0 * largest * finest_factor < largest_int32 && units_per_metre_ < 1e9;
    if (position_rounding_ <= plan_.tolerance || !has_room) return;
  }
}

void SegyWriter::write_file_headers() {
  namespace file = segy::file;
  const double interval = 1e6 * plan_.step;
  const bool needs_revision_2 = plan_.samples > largest_int16 || !fits_short(interval);

  std::vector<std::string> lines = {"WRITTEN BY ANISOFWI. IEEE FLOATS, SI UNITS, DEPTH = -ELEVATION",
                                    "BYTES: RECORD 9, SOURCE X 73 Y 77 DEPTH 49, RECEIVER X 81 Y 85 ELEVATION 41"};
  if (units_per_metre_ != 1.0)
    plan_.remarks.push_back(fmt::format("METRES_PER_UNIT {} IN POSITIONS", 1.0 / units_per_metre_));
  if (plan_.gain != 1.0F) plan_.remarks.push_back(fmt::format("GAIN {} LEADS TO THE RECORDER'S UNIT", plan_.gain));
  if (remarked_start_) plan_.remarks.push_back(fmt::format("START {} S", *remarked_start_));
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
    const double scale = plan_.columns ? segy::metres_per_second_of_depth : 1.0;
    header.set(segy::su::step, scale * plan_.step);
    header.set(segy::su::start, scale * trace.start);
    return;
  }
  header.set(segy::trace::time_scalar, scalar_for(time_factor_));
  if (!remarked_start_) start_rounding_ = std::max(start_rounding_, std::abs(delay / time_factor_ / 1e3 - trace.start));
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
  const double across = units_per_metre_ * coordinate_factor_;
  const double down = units_per_metre_ * elevation_factor_;
  header.set(word::offset, std::clamp(trace.offset * units_per_metre_, -largest_int32, largest_int32));
  header.set(word::receiver_elevation, (trace.receiver.elevation - trace.receiver.depth) * down);
  header.set(word::source_elevation, trace.source.elevation * down);
  header.set(word::source_depth, trace.source.depth * down);
  header.set(word::elevation_scalar, scalar_for(elevation_factor_));
  header.set(word::coordinate_scalar, scalar_for(coordinate_factor_));
  header.set(word::source_x, trace.source.x * across);
  header.set(word::source_y, trace.source.y * across);
  header.set(word::receiver_x, trace.receiver.x * across);
  header.set(word::receiver_y, trace.receiver.y * across);
  header.set(word::coordinate_unit, 1);
  if (trace.in_line != 0.0) header.set(word::ensemble, written_);
  set_times(header, trace);
  if (plan_.su) {
    header.set(segy::su::own_mark, segy::su::own_mark_value);
    header.set(segy::su::value_unit, unit_code(trace.samples));
    header.set(segy::su::length_exponent, -std::log10(units_per_metre_));
    if (plan_.gain != 1.0F) header.set(segy::su::gain, plan_.gain);
    if (plan_.columns) {
      header.set(word::kind, segy::su::depth_kind);
      header.set(segy::su::column_step, plan_.columns->step);
      header.set(segy::su::first_column, plan_.columns->origin);
    }
  } else {
    header.set(word::midpoint_x, trace.midpoint.x * across);
    header.set(word::midpoint_y, trace.midpoint.y * across);
    header.set(word::in_line, trace.in_line);
    header.set(word::cross_line, trace.cross_line);
    header.set(word::value_unit, unit_code(trace.samples));
  }
  stream_ << header.bytes << encode(samples, plan_.order)
          << std::string(sizeof(float) * (plan_.samples - samples.size()), '\0');
}

std::vector<std::string> SegyWriter::warnings() const {
  std::vector<std::string> found = sampling_warnings(plan_.su, plan_.samples, plan_.step, odd_start_, false);
  if (start_rounding_ > 1e-3 * plan_.step)
    found.push_back(fmt::format("its headers round t0 by {:.2g} s", start_rounding_));
  if (position_rounding_ > 10.0 * plan_.tolerance)
    found.push_back(fmt::format("its headers round positions by {:.2g} m; .h5 keeps them", position_rounding_));
  if (units_per_metre_ != 1.0) {
    found.push_back(
        fmt::format("its headers cannot hold these positions in metres, so they are in units of {:g} m; this program "
                    "reads them rightly, and others take them for metres",
                    1.0 / units_per_metre_));
  }
  return found;
}

std::vector<std::string> sampling_warnings(bool su, std::size_t samples, double step, double start, bool in_depth) {
  constexpr std::string_view readers = "readers of revision 1, such as segyio and ObsPy,";
  const std::string_view unit = in_depth ? "m" : "s";
  const double milli = in_depth ? 1.0 : 1e3;
  const std::string_view detection = su ? "" : ", and ObsPy knows revision 2 only with format=\"SEGY\"";
  std::vector<std::string> found;
  if (!fits_short(1e3 * milli * step)) {
    found.push_back(fmt::format(
        "its sample interval of {:g} {} is no whole number of {} up to 32767; this program reads it rightly, but {} "
        "will see another interval{}",
        step, unit, in_depth ? "millimetres" : "microseconds", readers, detection));
  }
  if (static_cast<double>(samples) > largest_int16) {
    found.push_back(
        fmt::format("its traces have {} samples, and {} may not read more than 32767{}", samples, readers, detection));
  }
  if (!fits_short(milli * start)) {
    found.push_back(fmt::format(
        "its first sample is at {:g} {}, which is no whole number of {} up to 32767; programs that ignore {} will see "
        "another delay",
        start, unit, in_depth ? "metres" : "milliseconds", su ? "f1" : "the scalar in bytes 215-216"));
  }
  return found;
}

}  // namespace anisofwi
