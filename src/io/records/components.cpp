#include "io/records/components.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "io/records/positions.hpp"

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
  const double tolerance = position_tolerance({&file, 1});
  std::set<std::pair<Motion, Component>> contradictions;
  for (StoredShot& shot : file.shots) {
    PositionKeys key_of(tolerance);
    std::map<PositionKeys::Key, std::size_t> seen;
    for (StoredTrace& channel : shot.channels) {
      if (!component_of(channel.samples) || (channel.samples.sensor != Sensor::unstated && kinds.size() > 1)) continue;
      const Motion stated = channel.samples.motion;
      const Component label = labels[labels.size() == 1 ? 0 : seen[key_of(channel.position)]++ % labels.size()];
      set_component(channel.samples, label);
      if (stated != Motion::unstated && stated != channel.samples.motion) contradictions.emplace(stated, label);
    }
    for (const auto& [position, count] : seen) {
      if (count % labels.size() == 0) continue;
      refuse(
          "{}: it does not say which trace is which of {}, and has {} at x = {:g} m; set component to the one that it "
          "holds, or list a file for each",
          shot.place, component_names.list(labels), count == 1 ? "one trace" : fmt::format("{} traces", count),
          position[0]);
    }
  }
  if (file.kind == FileFormat::hdf5) return;  // Its names may come from a conversion that had to assume them.
  for (const auto& [stated, label] : contradictions) {
    file.warnings.push_back(
        fmt::format("it says that its samples are {}, but they are taken as {}; check the key component",
                    stated == Motion::velocity ? "velocity, in m/s" : "displacement, in m", component_names[label]));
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

float even_out_gains(RecordFile& file, std::optional<Component> only) {
  float unit = 0.0F;
  for (const StoredShot& shot : file.shots) {
    for (const StoredTrace& channel : shot.channels) {
      const std::optional<Component> component = component_of(channel.samples);
      if (unit == 0.0F && !channel.samples.dead && component && (!only || only == component))
        unit = std::abs(channel.samples.gain);
    }
  }
  if (unit == 0.0F) unit = 1.0F;
  for (StoredShot& shot : file.shots) {
    for (StoredTrace& channel : shot.channels)
      channel.samples.factor *= std::exchange(channel.samples.gain, unit) / unit;
  }
  return unit;
}

}  // namespace anisofwi
