#include "io/records/record_file.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "io/data_file.hpp"
#include "io/formats/array_file.hpp"
#include "io/records/components.hpp"
#include "io/records/trace_index.hpp"

namespace anisofwi {
namespace {

/// With the wanted components if it has them, since its shots need not share the others.
std::shared_ptr<const DataFiles> open_hdf5_data(const std::filesystem::path& path,
                                                const std::vector<Component>& wanted) {
  try {
    return std::make_shared<const DataFiles>(std::vector{path}, wanted, HUGE_VAL);
  } catch (const InputError&) {
    if (wanted.empty()) throw;
  }
  return std::make_shared<const DataFiles>(std::vector{path}, std::vector<Component>(), HUGE_VAL);
}

RecordFile hdf5_records(const std::filesystem::path& path, const RecordOptions& options) {
  const std::shared_ptr<const DataFiles> data = open_hdf5_data(path, options.components);
  RecordFile file;
  file.name = path.string();
  file.format = "HDF5";
  file.is_3d = data->is_3d();
  file.mechanism = data->mechanism();
  file.frequencies = data->frequencies();
  file.reader = [data](const RecordFile& /*file*/, int shot) { return data->read(shot); };

  const bool unlabelled = data->is_unlabelled();
  const auto located = [&](const Point& point, std::optional<double> stated_z) {
    return locate({point.x, point.y, -point.z}, options.metres_per_unit.value_or(1.0), options, stated_z);
  };
  const auto is_set = [](const Point& point) { return point.x != 0.0 || point.y != 0.0 || point.z != 0.0; };
  bool has_positions = false;
  for (const Shot& held : data->shots()) {
    StoredShot shot{data->place(count_of(file.shots)), located(held.source, options.source_z), held.time, {}};
    shot.time = {held.time.samples, options.dt.value_or(held.time.step), options.t0.value_or(held.time.start)};
    for (const Component component : data->components()) {
      TraceSamples samples{.count = held.time.samples, .gain = data->gain()};
      if (!unlabelled) set_component(samples, component);
      for (const Point& receiver : held.receivers)
        shot.channels.push_back({located(receiver, options.receiver_z), samples});
    }
    const auto is_finite = [](const Point& at) { return std::abs(at.x) + std::abs(at.y) + std::abs(at.z) < 1e19; };
    if (!is_finite(held.source) || !std::ranges::all_of(held.receivers, is_finite)) {
      refuse("{}: a position is not a finite number; mend it", shot.place);
    }
    has_positions = has_positions || is_set(held.source) || std::ranges::any_of(held.receivers, is_set);
    file.shots.push_back(std::move(shot));
  }
  if (!has_positions && (unlabelled || file.shots.front().channels.size() > data->components().size())) {
    file.geometry = Geometry::none;
  }
  return file;
}

RecordFile array_records(const std::filesystem::path& path, FileFormat format, const RecordOptions& options) {
  const auto array = std::make_shared<const Array>(read_stored_array(ByteSource(path), format, {}));
  const std::vector<ArrayAxis>& axes = array->axes;
  if (axes.size() > 3 || axes.back().count > most_trace_samples) {
    refuse("{}: its shape is {}; records are (traces, samples) or (shots, traces, samples)", path.string(),
           array->describe_shape());
  }
  RecordFile file;
  file.name = path.string();
  file.kind = format;
  file.format = array->format;
  file.geometry = Geometry::none;
  const ArrayAxis stated = array->in_time ? axes.back() : ArrayAxis{};
  const TimeAxis time{static_cast<int>(axes.back().count), options.dt.value_or(stated.step.value_or(0.0)),
                      options.t0.value_or(stated.origin.value_or(0.0))};
  const std::size_t traces = axes.size() > 1 ? axes[axes.size() - 2].count : 1;
  for (std::size_t first = 0; first < array->values.size(); first += time.samples) {
    if (first / time.samples % traces == 0) {
      file.shots.push_back({fmt::format("{}: shot {}", file.name, file.shots.size()), {}, time, {}});
    }
    file.shots.back().channels.push_back({{}, {.first_byte = first * sizeof(double), .count = time.samples}});
  }
  file.reader = [array](const RecordFile& self, int shot) {
    const std::vector<StoredTrace>& channels = self.shots[shot].channels;
    const auto values =
        std::span(array->values)
            .subspan(channels.front().samples.first_byte / sizeof(double), channels.size() * self.trace_length(shot));
    return std::vector<float>(values.begin(), values.end());
  };
  return file;
}

RecordFile stored_records(const std::filesystem::path& file, const RecordOptions& options) {
  const FileFormat format = format_of(file, options.encoding);
  if (format == FileFormat::hdf5) return hdf5_records(file, options);
  if (holds_traces(format)) return index_traces([file] { return std::make_unique<ByteSource>(file); }, format, options);
  if (format != FileFormat::raw) return array_records(file, format, options);
  refuse(
      "{}: it is not an HDF5 file, nor whole SEG-Y, SU or SEG-2; if it is one of those, state format = \"segy\" or the "
      "like to learn what is wrong",
      file.string());
}

}  // namespace

RecordFile open_record_file(const std::filesystem::path& file, const RecordOptions& options) {
  RecordFile records = stored_records(file, options);
  if (options.gain == GainUse::even) return records;
  for (StoredShot& shot : records.shots) {
    for (StoredTrace& channel : shot.channels) {
      const float gain = std::exchange(channel.samples.gain, 1.0F);
      channel.samples.factor = options.gain == GainUse::full ? gain * channel.samples.factor : 1.0F;
    }
  }
  return records;
}

}  // namespace anisofwi
