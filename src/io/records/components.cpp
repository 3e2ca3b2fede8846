#include "io/records/components.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace anisofwi {

std::optional<Component> component_of(const TraceSamples& samples) {
  const bool displacement = samples.motion == Motion::displacement;
  if (samples.sensor == Sensor::vertical) return displacement ? Component::uz : Component::vz;
  if (samples.sensor == Sensor::in_line) return displacement ? Component::ux : Component::vx;
  if (samples.sensor == Sensor::cross_line || samples.sensor == Sensor::auxiliary) return std::nullopt;
  return Component::p;
}

void set_component(TraceSamples& samples, Component component) {
  using enum Component;
  samples.sensor = component == ux || component == vx ? Sensor::in_line : Sensor::vertical;
  samples.motion = component == ux || component == uz ? Motion::displacement : Motion::velocity;
  if (component != p) return;
  samples.sensor = Sensor::pressure;
  samples.motion = Motion::unstated;
}

std::vector<Component> components_of(const StoredShot& shot) {
  std::set<Component> found;
  for (const StoredTrace& channel : shot.channels) {
    const std::optional<Component> component = component_of(channel.samples);
    if (component && !channel.samples.dead) found.insert(*component);
  }
  return {found.begin(), found.end()};
}

bool has_unlabelled_traces(const RecordFile& file) {
  return std::ranges::any_of(file.shots, [](const StoredShot& shot) {
    return std::ranges::any_of(shot.channels, [](const StoredTrace& channel) {
      return channel.samples.sensor == Sensor::unstated && !channel.samples.dead;
    });
  });
}

void label_traces(RecordFile& file, const std::vector<Component>& labels) {
  std::set<Component> kinds;
  for (const StoredShot& shot : file.shots) {
    for (const Component component : components_of(shot)) kinds.insert(component);
  }
  for (StoredShot& shot : file.shots) {
    std::map<std::array<double, 3>, std::size_t> seen;
    for (StoredTrace& channel : shot.channels) {
      if (!component_of(channel.samples) || (channel.samples.sensor != Sensor::unstated && kinds.size() > 1)) continue;
      set_component(channel.samples, labels[seen[position_key(channel.position)]++ % labels.size()]);
    }
    for (const auto& [position, count] : seen) {
      if (count % labels.size() == 0) continue;
      refuse(
          "{}: it does not say which trace is which of {}, and has {} at x = {:g} m; set component to the one that it "
          "holds, or list a file for each",
          shot.place, component_names.list(labels), count == 1 ? "one trace" : fmt::format("{} traces", count),
          position[0] / 1000.0);
    }
  }
}

void assume_motion(RecordFile& file, const std::vector<Component>& wanted) {
  const auto is_wanted = [&](const TraceSamples& samples) {
    return std::ranges::find(wanted, component_of(samples)) != wanted.end();
  };
  for (StoredShot& shot : file.shots) {
    for (StoredTrace& channel : shot.channels) {
      TraceSamples assumed = channel.samples;
      if (assumed.motion == Motion::unstated) assumed.motion = Motion::displacement;
      if (!is_wanted(channel.samples) && is_wanted(assumed)) channel.samples = assumed;
    }
  }
}

std::array<double, 3> position_key(const Point& point) {
  return {std::round(1000.0 * point.x), std::round(1000.0 * point.y), std::round(1000.0 * point.z)};
}

}  // namespace anisofwi
