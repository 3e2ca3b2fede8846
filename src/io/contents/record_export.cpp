#include "io/contents/record_export.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/data_file.hpp"
#include "io/files.hpp"
#include "io/formats/segy_writer.hpp"
#include "io/records/components.hpp"
#include "io/records/observations.hpp"
#include "io/records/positions.hpp"
#include "io/records/resampler.hpp"

namespace anisofwi {
namespace {

template <class Test>
std::size_t count_channels(const RecordFile& records, const Test& test) {
  std::size_t count = 0;
  for (const StoredShot& shot : records.shots) {
    count += std::ranges::count_if(shot.channels, [&](const StoredTrace& channel) { return test(channel.samples); });
  }
  return count;
}

/// Formats of records need a sample interval, and Seismic Unix assumes this one.
void assume_step(RecordFile& records, Progress& progress) {
  constexpr double usual_step = 0.004;
  for (StoredShot& shot : records.shots) {
    if (shot.time.step > 0.0 || !records.frequencies.empty()) continue;
    shot.time.step = usual_step;
    progress.warn(fmt::format("{}: it gives no sample interval, so {:g} s is written; --set dt=… states it",
                              records.name, usual_step));
  }
}

/// Positions become those of a 2D line where they form one, or where the user gives it.
void choose_dimensions(RecordFile& records, const FrameChoice& choice, Progress& progress) {
  constexpr double widest_line = 0.05;  // Of its length.
  const std::span<RecordFile> files(&records, 1);
  const Extent box = extent_of(files);
  if (choice.is_stated()) {
    const bool projects = choice.fit || choice.direction || (!choice.none && !records.is_3d && box.width() == 0.0);
    move_into(files, frame_for(files, choice), projects);
    records.is_3d = !projects;
  } else if (!records.is_3d && box.width() > 0.0) {
    const MapFrame frame = frame_for(files, {.fit = true});
    const Extent extent = extent_of(files, frame);
    records.is_3d = records.geometry != Geometry::positions || extent.width() > widest_line * extent.length();
    if (records.is_3d) return;
    // Local coordinates along x keep their x.
    const bool along_x = flattening_error(files, {}) < 1e-3 && std::abs(box.low.y) < box.length();
    move_into(files, along_x ? MapFrame{} : frame, true);
    progress.note(fmt::format("positions are projected onto {}; --set line=none keeps their y",
                              along_x ? "the x axis" : frame.describe()));
  }
}

void export_hdf5(RecordFile records, const std::filesystem::path& file, const FileKeys& keys, Progress& progress) {
  const std::string name = records.name;
  choose_dimensions(records, keys.frame, progress);
  if (records.geometry != Geometry::positions) {
    progress.warn(
        fmt::format("{}: {}, so a job must give them under [survey]", name, geometry_defect(records.geometry)));
  } else if (records.kind != FileFormat::hdf5 && extent_of({&records, 1}).low.z < 0.0) {
    progress.warn(
        fmt::format("{}: its elevations put positions above z = 0; if they are depths add --set elevation=down, "
                    "and if they are heights --set datum=…",
                    name));
  }
  if (const std::size_t count = count_channels(records, [](const TraceSamples& s) { return !component_of(s); })) {
    progress.warn(fmt::format("{}: {} auxiliary or cross-line traces are left out", name, count));
  }
  const auto lacks_direction = [](const TraceSamples& s) {
    return s.sensor == Sensor::unstated && s.motion != Motion::unstated;
  };
  if (count_channels(records, lacks_direction) > 0) {
    progress.warn(fmt::format(
        "{}: its samples are in m or m/s, of no stated direction, and are written as p; --set component=… names them",
        name));
  }

  const float gain = records.shots.front().channels.front().samples.gain;
  const bool is_3d = records.is_3d;
  const bool unlabelled = count_channels(records, [](const TraceSamples& s) {
                            return s.sensor != Sensor::unstated && component_of(s);
                          }) == 0;
  Observations::Request request{.purpose = Observations::Purpose::copying, .stack = false};
  if (!keys.field.empty()) request.components = {component_names.parse(keys.field)};
  std::vector<RecordFile> files;
  files.push_back(std::move(records));
  const Observations data(std::move(files), request);
  if (data.tally().dead > 0) {
    progress.warn(fmt::format("{}: {} traces that are flagged as dead are written as zeros", name, data.tally().dead));
  }
  std::size_t rows = 0;
  for (const Shot& shot : data.shots()) rows += shot.receivers.size() * data.components().size();
  if (rows > data.tally().traces) {
    progress.warn(fmt::format("{}: {} traces that its receivers lack are written as zeros; --field takes one component",
                              name, rows - data.tally().traces));
  }
  if (data.tally().resampled_shots > 0) {
    progress.warn(fmt::format("{}: {} shots are resampled to the others' {:g} s", name, data.tally().resampled_shots,
                              data.shots().front().time.step));
  }

  const Survey survey{data.shots(), data.components(), data.mechanism().value_or(Mechanism{}), data.frequencies()};
  DataFileWriter writer(file, survey, is_3d, {!data.mechanism(), unlabelled});
  writer.set_gain(gain);
  for (int shot = 0; shot < count_of(survey.shots); ++shot) writer.write(shot, data.read(shot));
  writer.commit();
}

/// The textual header's account of what SEG-Y has no words for.
std::vector<std::string> remarks_on(const RecordFile& records, std::size_t traces) {
  std::vector<std::string> remarks = {fmt::format("TRACES {}", traces)};
  if (records.is_3d) remarks.emplace_back("3D");
  if (const std::optional<Mechanism>& source = records.mechanism) {
    remarks.push_back(source->explosion ? "EXPLOSION" : fmt::format("FORCE {} {}", source->x, source->z));
  }
  return remarks;
}

Trace header_of(const RecordFile& records, int shot, const StoredTrace& channel) {
  const StoredShot& stored = records.shots[shot];
  const Point& from = stored.source;
  const Point& to = channel.position;
  Trace trace;
  trace.samples = channel.samples;
  trace.start = stored.time.start;
  trace.record = shot + 1.0;
  trace.source = {from.x, from.y, std::max(-from.z, 0.0), std::max(from.z, 0.0)};
  trace.receiver = {to.x, to.y, -to.z};
  trace.offset = std::copysign(std::hypot(to.x - from.x, to.y - from.y), to.x - from.x);
  trace.midpoint = {0.5 * (from.x + to.x), 0.5 * (from.y + to.y)};
  if (records.geometry == Geometry::offsets) trace.receiver.x = trace.midpoint.x = 0.0;
  if (records.geometry == Geometry::none) {
    trace.source = trace.receiver = trace.midpoint = {to.x, to.y};
    trace.offset = 0.0;
  }
  return trace;
}

/// Visits the wanted traces, with their samples if `with_samples` is set.
template <class Visit>
void each_trace(const RecordFile& records, std::optional<Component> only, bool with_samples, const Visit& visit) {
  for (int shot = 0; shot < count_of(records.shots); ++shot) {
    const std::vector<float> values = with_samples ? records.read(shot) : std::vector<float>();
    const std::vector<StoredTrace>& channels = records.shots[shot].channels;
    const std::size_t length = values.size() / channels.size();
    for (std::size_t i = 0; i < channels.size(); ++i) {
      if (!only || component_of(channels[i].samples) == only)
        visit(shot, channels[i], std::span(values).subspan(i * length, length));
    }
  }
}

/// An axis as long as any shot's, at the step that all must share.
TimeAxis shared_axis(const RecordFile& records, Progress& progress) {
  TimeAxis time = records.shots.front().time;
  for (const StoredShot& shot : records.shots) {
    if (!same_step(time.step, shot.time.step)) {
      refuse("{}: its dt is {:g} s, and the first shot's {:g} s; convert the file to .h5 first, which resamples it",
             shot.place, shot.time.step, time.step);
    }
    if (shot.time.samples != time.samples) progress.warn(records.name + ": shorter shots are padded with zeros");
    time.samples = std::max(time.samples, shot.time.samples);
  }
  return time;
}

void export_traces(const RecordFile& records, const std::filesystem::path& file, SegyWriter::Plan plan,
                   std::optional<Component> only, Progress& progress) {
  if (records.geometry == Geometry::angles)
    progress.warn(records.name + ": its coordinates are angles, but are marked as metres");
  if (plan.su && records.mechanism && !records.mechanism->is_like({})) {
    progress.warn(fmt::format("{}: SU does not keep the source's force; give it under [survey]", file.string()));
  }
  const TimeAxis time = shared_axis(records, progress);
  plan.samples = time.samples;
  plan.step = time.step;
  plan.gain = records.shots.front().channels.front().samples.gain;
  plan.tolerance = 1e-3 * survey_spacing({&records, 1});
  each_trace(records, only, false, [&](int shot, const StoredTrace&, auto) {
    ++plan.traces;
    plan.traces_per_record += shot == 0 ? 1 : 0;
  });
  plan.remarks = remarks_on(records, plan.traces);
  write_file(file, [&](std::ostream& stream) {
    SegyWriter writer(stream, plan, [&](const TraceVisitor& visit) {
      each_trace(records, only, false,
                 [&](int shot, const StoredTrace& channel, auto) { visit(header_of(records, shot, channel)); });
    });
    each_trace(records, only, true, [&](int shot, const StoredTrace& channel, std::span<const float> samples) {
      writer.write(header_of(records, shot, channel), samples);
    });
    for (const std::string& warning : writer.warnings()) progress.warn(file.string() + ": " + warning);
  });
}

Array as_array(const RecordFile& records, std::optional<Component> only, Progress& progress) {
  const std::vector<Component> held = components_of(records.shots.front());
  if (!only && held.size() > 1) {
    only = held.front();
    progress.note(
        fmt::format("of {}, {} is written; --field takes another", component_names.list(held), component_names[*only]));
  }
  const TimeAxis time = shared_axis(records, progress);
  std::size_t traces = 0;
  each_trace(records, only, false, [&](int, const StoredTrace&, auto) { ++traces; });
  check_array_size(records.name, static_cast<double>(traces) * time.samples);
  Array array{{{traces}, {product(time.samples)}}, {}};
  if (time.step > 0.0) array.axes.back() = {product(time.samples), time.step, time.start};
  if (only || !held.empty()) array.name = component_names[only ? *only : held.front()];
  array.in_time = true;
  array.values.reserve(product(traces, time.samples));
  each_trace(records, only, true, [&](int, const StoredTrace&, std::span<const float> samples) {
    array.values.insert(array.values.end(), samples.begin(), samples.end());
    array.values.resize(array.values.size() + time.samples - samples.size());
  });
  progress.note(
      fmt::format("the array has the shape {}, a row for each trace, and no positions", array.describe_shape()));
  return array;
}

/// Afterwards every trace has one gain. The formats of records keep that, so that a job can join several files.
void settle_gains(RecordFile& records, std::optional<Component> only, bool is_kept, Progress& progress) {
  const float first = records.shots.front().channels.front().samples.gain;
  const bool differ = count_channels(records, [&](const TraceSamples& samples) { return samples.gain != first; }) > 0;
  const float gain = even_out_gains(records, only);
  if (differ) progress.note("its traces differ in gain, and are scaled to that of the first");
  if (gain == 1.0F) return;
  if (is_kept) {
    progress.note(fmt::format(
        "the samples lack the recorder's gain of {:g}, which the file keeps for jobs; --set gain=full applies it",
        gain));
  } else {
    progress.warn(fmt::format(
        "{}: its gain of {:g} is not kept in an array, which matters beside other files; --set gain=full applies it",
        records.name, gain));
  }
}

}  // namespace

void export_records(RecordFile records, const std::filesystem::path& file, FileFormat format, ByteOrder order,
                    const FileKeys& keys, Progress& progress) {
  const std::optional<Component> only = component_names.find(keys.field);
  const bool keeps_headers = format == FileFormat::hdf5 || holds_traces(format);
  if (keeps_headers) assume_step(records, progress);
  if (keeps_headers || records.frequencies.empty()) settle_gains(records, only, keeps_headers, progress);
  if (format == FileFormat::hdf5) return export_hdf5(std::move(records), file, keys, progress);
  if (!records.frequencies.empty()) {
    refuse("{}: it holds spectra, which only HDF5 keeps; simulate in time to get SEG-Y or SU", records.name);
  }
  if (!holds_traces(format)) return write_array(file, format, as_array(records, only, progress), order);
  if (keys.frame.is_stated()) choose_dimensions(records, keys.frame, progress);
  const bool su = format == FileFormat::su;
  export_traces(records, file, {.su = su, .order = su ? order : ByteOrder::big, .remarks = {}}, only, progress);
}

}  // namespace anisofwi
