#include "io/records/trace_index.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <map>
#include <utility>

namespace anisofwi {
namespace {

/// Collects traces, and then works out what their headers are good for.
class TraceSorter {
 public:
  explicit TraceSorter(const RecordOptions& options) : options_(options) {}

  void add(const Trace& trace) {
    const Station& from = trace.source;
    const TimeAxis time{0, options_.dt.value_or(trace.step), options_.t0.value_or(trace.start)};
    const Key key{trace.record, from.x, from.y, from.elevation, from.depth, time.step, time.start};
    const auto [found, is_new] = numbers_.try_emplace(key, groups_.size());
    if (is_new) groups_.push_back({trace.record, from, time, {}});
    groups_[found->second].members.push_back({trace.receiver, trace.offset, trace.samples});

    if (traces_++ == 0) first_ = trace;
    const Station& to = trace.receiver;
    has_sources_ = has_sources_ || from.x != 0.0 || from.y != 0.0;
    has_receivers_ = has_receivers_ || to.x != 0.0 || to.y != 0.0;
    has_offsets_ = has_offsets_ || (trace.offset != first_.offset && trace.record == first_.record);
    has_depths_ = has_depths_ || to.elevation != 0.0 || to.depth != 0.0;
    depths_vary_ = depths_vary_ || to.depth - to.elevation != first_.receiver.depth - first_.receiver.elevation;
    stated_offsets_ += std::abs(trace.offset);
    distances_ += std::hypot(to.x - from.x, to.y - from.y);
  }

  void finish(RecordFile& file, const TraceFile& header) {
    const bool is_stack = traces_ > 1 && groups_.size() == traces_ && !has_depths_ && stated_offsets_ == 0.0 &&
                          (!has_receivers_ || distances_ == 0.0);
    if (is_stack) regroup_by_record();
    const bool by_offsets = !has_receivers_ && has_offsets_ && !depths_vary_;
    if (is_stack || !(has_sources_ || has_receivers_ || by_offsets || depths_vary_)) {
      file.geometry = Geometry::none;
    } else if (header.geographic) {
      file.geometry = Geometry::angles;
    } else if (by_offsets && !has_sources_) {
      file.geometry = Geometry::offsets;
    }
    if (file.geometry == Geometry::positions) check_offsets(file, by_offsets);

    const double unit = options_.metres_per_unit.value_or(header.metres_per_unit);
    for (Group& group : groups_) {
      StoredShot shot{fmt::format("{}: shot {} (record {:.0f})", file.name, file.shots.size(), group.record),
                      locate(group.source, unit, options_, options_.source_z),
                      group.time,
                      {}};
      shot.channels.reserve(group.members.size());
      for (Member& member : std::exchange(group.members, {})) {
        if (by_offsets) member.station = {group.source.x + member.offset, group.source.y, member.station.elevation};
        shot.channels.push_back({locate(member.station, unit, options_, options_.receiver_z), member.samples});
        shot.time.samples = std::max(shot.time.samples, member.samples.count);
      }
      file.shots.push_back(std::move(shot));
    }
  }

 private:
  using Key = std::array<double, 7>;
  struct Member {
    Station station;
    double offset;
    TraceSamples samples;
  };
  struct Group {
    double record;
    Station source;
    TimeAxis time;
    std::vector<Member> members;
  };

  /// In a stacked section each trace has a position of its own, and there are no shots.
  void regroup_by_record() {
    numbers_.clear();
    for (Group& single : std::exchange(groups_, {})) {
      const auto [found, is_new] =
          numbers_.try_emplace({single.record, single.time.step, single.time.start}, groups_.size());
      if (is_new) groups_.push_back({single.record, single.source, single.time, {}});
      groups_[found->second].members.push_back({single.source, 0.0, single.members.front().samples});
    }
  }

  /// The offset word takes no scalar, so it is a check on the coordinates.
  void check_offsets(RecordFile& file, bool by_offsets) const {
    const auto traces = static_cast<double>(traces_);
    if (by_offsets) {
      file.warnings.emplace_back(
          "it has no receiver coordinates, so each receiver is put at its source's x plus its offset");
    } else if (has_offsets_ && !depths_vary_ && std::abs(stated_offsets_ - distances_) > 0.2 * distances_ + traces) {
      file.warnings.push_back(fmt::format(
          "its coordinates, which are used, give a mean offset of {:.6g}, but its offset words give {:.6g}; if the "
          "coordinates are wrong, state coordinate_scale or headers",
          distances_ / traces, stated_offsets_ / traces));
    }
  }

  const RecordOptions& options_;
  std::map<Key, std::size_t> numbers_;
  std::vector<Group> groups_;
  Trace first_;
  std::size_t traces_ = 0;
  bool has_sources_ = false;
  bool has_receivers_ = false;
  bool has_offsets_ = false;
  bool has_depths_ = false;
  bool depths_vary_ = false;
  double stated_offsets_ = 0.0;
  double distances_ = 0.0;
};

/// What this program's own files say in their textual header.
void read_remarks(const TraceFile& header, RecordFile& file) {
  const auto number = [&](std::string_view key, std::size_t word) {
    const auto words = header.remark(key);
    const double value = words && word < words->size() ? parse_number((*words)[word]).value_or(0.0) : 0.0;
    return std::abs(value) < 1e19 ? value : 0.0;
  };
  file.is_3d = header.remark("3D").has_value();
  const double length = std::hypot(number("FORCE", 0), number("FORCE", 1));
  if (length > 0.0) file.mechanism = Mechanism{false, number("FORCE", 0) / length, number("FORCE", 1) / length};
  if (header.remark("EXPLOSION")) file.mechanism = Mechanism{.explosion = true};
  double traces = 0.0;
  for (const StoredShot& shot : file.shots) traces += static_cast<double>(shot.channels.size());
  if (number("TRACES", 0) > traces) {
    file.warnings.push_back(fmt::format("it was written with {:.0f} traces and now has {:.0f}, so it may be truncated",
                                        number("TRACES", 0), traces));
  }
}

/// Short traces are padded to their shot's longest, which must not multiply the file's size.
void check_padding(const RecordFile& file, std::uint64_t bytes) {
  double values = 0.0;
  for (const StoredShot& shot : file.shots) values += static_cast<double>(shot.channels.size()) * shot.time.samples;
  if (values <= 16.0 * static_cast<double>(bytes)) return;
  refuse("{}: the traces of a shot differ too much in length; cut them to one length", file.name);
}

}  // namespace

RecordFile index_traces(const std::function<std::unique_ptr<ByteSource>()>& open, FileFormat format,
                        const RecordOptions& options) {
  const std::unique_ptr<ByteSource> source = open();
  TraceSorter sorter(options);
  const TraceFile header =
      scan_traces(*source, format, options.encoding, options.headers, [&](const Trace& trace) { sorter.add(trace); });

  RecordFile file;
  file.name = source->name();
  file.kind = format;
  file.format = header.format + (header.metres_per_unit == metres_per_foot ? ", in feet" : "");
  file.text = header.text;
  file.warnings = header.warnings;
  file.settings = header.settings;
  sorter.finish(file, header);
  std::ranges::copy(header.stack_warnings,
                    std::back_inserter(file.geometry == Geometry::none ? file.job_warnings : file.warnings));
  if (!header.unknown_unit.empty() && !options.metres_per_unit && file.geometry != Geometry::none) {
    file.warnings.push_back(fmt::format("its UNITS is {}, so its positions are taken as metres; state length_unit",
                                        in_quotes(header.unknown_unit)));
  }
  check_padding(file, source->size());
  read_remarks(header, file);
  file.reader = [open, order = header.order](const RecordFile& self, int shot) {
    const std::unique_ptr<ByteSource> bytes = open();
    const std::vector<StoredTrace>& channels = self.shots[shot].channels;
    const std::size_t length = self.trace_length(shot);
    std::vector<float> values(channels.size() * length);
    for (std::size_t i = 0; i < channels.size(); ++i) {
      read_trace(*bytes, order, channels[i].samples, std::span(values).subspan(i * length));
    }
    return values;
  };
  return file;
}

Point locate(const Station& station, double metres_per_unit, const RecordOptions& options,
             std::optional<double> stated_z) {
  // A source whose depth is in both words has it once.
  const double stated_depth = station.elevation == station.depth ? station.depth : station.depth + station.elevation;
  const double depth = options.elevations_are_depths ? stated_depth : station.depth - station.elevation;
  return {station.x * metres_per_unit, station.y * metres_per_unit,
          stated_z.value_or(depth * metres_per_unit + options.datum)};
}

std::vector<float> RecordFile::read(int shot) const {
  std::vector<float> values = reader(*this, shot);
  const std::size_t length = trace_length(shot);
  for (std::size_t i = 0; i < shots[shot].channels.size(); ++i) {
    const float factor = shots[shot].channels[i].samples.factor;
    if (factor == 1.0F) continue;
    for (float& value : std::span(values).subspan(i * length, length)) value *= factor;
  }
  return values;
}

std::size_t RecordFile::trace_length(int shot) const {
  return frequencies.empty() ? product(shots[shot].time.samples) : 2 * frequencies.size();
}

}  // namespace anisofwi
