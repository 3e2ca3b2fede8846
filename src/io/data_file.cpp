#include "io/data_file.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/error.hpp"
#include "io/formats/traces.hpp"

namespace anisofwi {
namespace {

std::string name_of(Component component) {
  return std::string(component_names[component]);
}

/// A source is (x, z) or (x, y, z), and receivers are rows of that.
std::vector<Point> read_points(const hdf5::Group& group, const std::string& name, bool single, bool in_3d) {
  const hdf5::Shape shape = group.shape(name);
  const std::vector<double> values = group.read_doubles(name);
  const std::size_t width = in_3d ? 3 : 2;
  if (single ? values.size() != width : shape.size() != 2 || shape[0] == 0 || shape[1] != width) {
    refuse("{}: '{}' has the shape {}; in {}D it must be ({}{}), holding {} and z", group.place(), name,
           hdf5::describe(shape), width, single ? "" : "count, ", width, in_3d ? "x, y" : "x");
  }
  std::vector<Point> points;
  for (std::size_t i = 0; i < values.size(); i += width)
    points.push_back({values[i], in_3d ? values[i + 1] : 0.0, values[i + width - 1]});
  return points;
}

std::vector<Component> components_in(const hdf5::Group& group) {
  std::vector<Component> found;
  for (const Component component : component_names.values()) {
    if (group.has(name_of(component))) found.push_back(component);
  }
  if (found.empty()) refuse("{}: it has no records; name them from {}", group.place(), join(component_names.all()));
  return found;
}

std::optional<Mechanism> mechanism_in(const hdf5::Group& root) {
  if (root.attribute("explosion").value_or(0.0) != 0.0) return Mechanism{.explosion = true};
  const double x = root.attribute("force_x").value_or(0.0);
  const double z = root.attribute("force_z").value_or(0.0);
  const double length = std::hypot(x, z);
  return length > 0.0 ? std::optional(Mechanism{false, x / length, z / length}) : std::nullopt;
}

std::vector<double> frequencies_in(const hdf5::Group& root) {
  if (!root.has("frequencies")) return {};
  std::vector<double> frequencies = root.read_doubles("frequencies");
  const auto is_frequency = [](double value) { return value >= 0.0 && std::isfinite(value); };
  if (frequencies.empty() || !std::ranges::all_of(frequencies, is_frequency)) {
    refuse("{}: 'frequencies' must list one or more in Hz, none of them negative", root.place());
  }
  std::vector<double> sorted = frequencies;
  std::ranges::sort(sorted);
  if (const auto twice = std::ranges::adjacent_find(sorted); twice != sorted.end()) {
    refuse("{}: 'frequencies' lists {:g} Hz twice; keep one of the columns", root.place(), *twice);
  }
  return frequencies;
}

}  // namespace

DataFiles::DataFiles(const std::vector<std::filesystem::path>& files, std::vector<Component> components,
                     double duration)
    : components_(std::move(components)) {
  for (const std::filesystem::path& file : files) add_file(file, duration);
}

void DataFiles::add_file(const std::filesystem::path& file, double duration) {
  const hdf5::Group root = hdf5::Group::open_file(file);
  const hdf5::Group all = root.group("shots");
  if (shots_.empty()) frequencies_ = frequencies_in(root);
  if (frequencies_in(root) != frequencies_) {
    refuse("{}: its frequencies are not those of {}; all files must have the same", root.place(),
           locations_.front().file.string());
  }
  const double step = frequencies_.empty() ? root.attribute("dt").value_or(0.0) : 0.0;
  if (frequencies_.empty() && step <= 0.0)
    refuse("{}: it needs a root attribute 'dt', the sample interval in seconds", root.place());
  if (!shots_.empty() && step != shots_.front().time.step) {
    refuse("{}: its dt is {:g} s, but that of {} is {:g} s; resample them alike", root.place(), step,
           locations_.front().file.string(), shots_.front().time.step);
  }

  if (shots_.empty()) {
    mechanism_ = mechanism_in(root);
    is_unlabelled_ = root.attribute("unlabelled").value_or(0.0) != 0.0;
    const double gain = root.attribute("recorder_gain").value_or(1.0);
    if (!is_plausible_gain(gain))
      refuse("{}: its attribute 'recorder_gain' is {:g}, which is no gain; remove it", root.place(), gain);
    gain_ = static_cast<float>(gain);
  }

  std::vector<std::string> names = all.members();
  if (names.empty()) refuse("{}: it holds no shots", all.place());
  std::ranges::stable_sort(names, {}, &std::string::size);  // Numerical order, with or without leading zeros.
  for (const std::string& name : names) {
    const hdf5::Group group = all.group(name);
    if (components_.empty()) components_ = components_in(group);
    if (shots_.empty()) is_3d_ = group.read_doubles("source").size() == 3;
    Shot shot{read_points(group, "source", true, is_3d_).front(), read_points(group, "receivers", false, is_3d_), {}};
    const int stored = stored_samples(group, shot.receivers.size());
    if (frequencies_.empty()) {
      const double start = group.attribute("t0").value_or(0.0);
      const double wanted = std::round((duration - start) / step) + 1.0;
      shot.time = {static_cast<int>(std::clamp<double>(wanted, 1.0, stored)), step, start};
    }
    shots_.push_back(std::move(shot));
    locations_.push_back({file, name, stored});
  }
}

int DataFiles::stored_samples(const hdf5::Group& group, std::size_t receivers) const {
  std::size_t samples = 0;
  for (const Component component : components_) {
    if (!group.has(name_of(component))) {
      refuse("{}: it has no component {}; set survey.record to those that every shot has ({} here)", group.place(),
             name_of(component), component_names.list(components_in(group)));
    }
    const hdf5::Shape shape = group.shape(name_of(component), numbers());
    if (!frequencies_.empty() && shape != hdf5::Shape{receivers, frequencies_.size()}) {
      refuse("{}: {} has the shape {}; it must be ({}, {}), a row for each receiver and a column for each frequency",
             group.place(), name_of(component), hdf5::describe(shape), receivers, frequencies_.size());
    }
    if (shape.size() != 2 || shape[0] != receivers || shape[1] == 0 || (samples != 0 && shape[1] != samples)) {
      refuse("{}: {} has the shape {}; it must be ({}, samples), one row for each receiver, like the other components",
             group.place(), name_of(component), hdf5::describe(shape), receivers);
    }
    samples = shape[1];
  }
  return static_cast<int>(frequencies_.empty() ? samples : 2 * samples);
}

std::string DataFiles::place(int shot) const {
  return locations_[shot].file.string() + ": /shots/" + locations_[shot].group;
}

Record DataFiles::read(int shot) const {
  const Location& location = locations_[shot];
  const hdf5::Group root = hdf5::Group::open_file(location.file);
  const hdf5::Group group = root.group("shots").group(location.group);
  const std::size_t receivers = shots_[shot].receivers.size();
  const int samples = frequencies_.empty() ? shots_[shot].time.samples : location.stored_samples;
  std::vector<float> stored(product(receivers, location.stored_samples));
  Record record;
  record.reserve(product(components_.size(), receivers, samples));
  for (const Component component : components_) {
    group.read(name_of(component), stored, numbers());
    for (std::size_t receiver = 0; receiver < receivers; ++receiver) {
      const float* trace = &stored[receiver * location.stored_samples];
      record.insert(record.end(), trace, trace + samples);
    }
  }
  return record;
}

DataFileWriter::DataFileWriter(const std::filesystem::path& file, const Survey& survey, bool in_3d, Unknowns unknowns)
    : survey_(survey), in_3d_(in_3d), pending_(file), root_(hdf5::Group::create_file(pending_.path(), file)) {
  if (survey.frequencies.empty()) {
    root_.set_attribute("dt", survey.shots.front().time.step);
  } else {
    root_.write("frequencies", {survey.frequencies.size()}, survey.frequencies);
  }
  if (survey.mechanism.explosion) {
    root_.set_attribute("explosion", 1.0);
  } else if (!unknowns.mechanism) {
    root_.set_attribute("force_x", survey.mechanism.x);
    root_.set_attribute("force_z", survey.mechanism.z);
  }
  if (unknowns.component) root_.set_attribute("unlabelled", 1.0);
  static_cast<void>(root_.create_group("shots"));
}

void DataFileWriter::set_gain(float gain) const {
  if (gain != 1.0F) root_.set_attribute("recorder_gain", shortest_decimal(gain));
}

void DataFileWriter::write(int shot, const Record& record) const {
  const Shot& geometry = survey_.shots[shot];
  const hdf5::Group group = root_.create_group(fmt::format("shots/{:05}", shot));
  if (geometry.time.start != 0.0) group.set_attribute("t0", geometry.time.start);
  const auto coordinates = [&](std::span<const Point> points) {
    std::vector<double> values;
    for (const Point& point : points) {
      values.push_back(point.x);
      if (in_3d_) values.push_back(point.y);
      values.push_back(point.z);
    }
    return values;
  };
  const std::size_t width = in_3d_ ? 3 : 2;
  group.write("source", {width}, coordinates({&geometry.source, 1}));
  group.write("receivers", {geometry.receivers.size(), width}, coordinates(geometry.receivers));

  const bool in_time = survey_.frequencies.empty();
  const hdf5::Shape shape{geometry.receivers.size(),
                          in_time ? product(geometry.time.samples) : survey_.frequencies.size()};
  const std::size_t size = record.size() / survey_.components.size();
  for (std::size_t i = 0; i < survey_.components.size(); ++i) {
    group.write(name_of(survey_.components[i]), shape, std::span(record).subspan(i * size, size),
                in_time ? hdf5::Numbers::real : hdf5::Numbers::complex);
  }
}

void DataFileWriter::commit() {
  root_.close();
  pending_.commit();
}

}  // namespace anisofwi
