// The pass in which `Observations` reads every trace once.

#include <algorithm>
#include <utility>

#include "io/records/components.hpp"
#include "io/records/observations.hpp"
#include "io/records/trace_shape.hpp"

namespace anisofwi {
namespace {

/// Whether a channel is stuck at one value. That of a spectrum is two numbers.
bool is_stuck(std::span<const float> values, bool is_spectrum) {
  constexpr std::size_t least_of_spectrum = 6;
  const std::size_t width = is_spectrum ? 2 : 1;
  return values.size() >= (is_spectrum ? least_of_spectrum : TraceShape::least_samples) &&
         std::ranges::equal(values.subspan(width), values.first(values.size() - width));
}

}  // namespace

void Observations::screen(std::vector<Gather>& gathers) {
  DefectFinder finder;
  bool any_sound = false;
  for (Gather& gather : gathers) {
    for (Part& part : gather) {
      screen_shot(part, finder);
      any_sound = any_sound || std::ranges::count(part.health, Health::sound) > 0;
    }
  }
  for (Gather& gather : gathers) {
    for (Part& part : gather) {
      for (std::size_t i = 0; i < part.health.size(); ++i) {
        if (part.health[i] != Health::stuck) continue;
        part.health[i] = Health::sound;
        tally_.all_constant = !any_sound;
        if (any_sound) drop(part, i, tally_.dead);
      }
    }
  }
  settle_suspects(gathers, std::move(finder).finish());
}

void Observations::drop(Part& part, std::size_t channel, std::size_t& counter) {
  part.health[channel] = Health::unusable;
  ++counter;
  if (tally_.first_drop.empty()) tally_.first_drop = fmt::format("{}, trace {}", stored(part).place, channel);
}

void Observations::screen_shot(Part& part, DefectFinder& finder) {
  const StoredShot& shot = stored(part);
  const bool reads = request_.purpose == Purpose::fitting;
  const std::vector<float> values = reads ? samples_of(part) : std::vector<float>();
  const std::size_t length = values.size() / shot.channels.size();
  const std::size_t used = std::min<std::size_t>(length, used_axis(part).samples);
  part.health.assign(shot.channels.size(), Health::unusable);
  for (std::size_t i = 0; i < shot.channels.size(); ++i) {
    const TraceSamples& samples = shot.channels[i].samples;
    if (index_of(shot.channels[i]) < 0 && !(samples.dead && samples.sensor == Sensor::unstated)) continue;
    ++tally_.traces;
    const std::span<const float> trace = std::span(values).subspan(i * length, length);
    if (samples.dead) {
      drop(part, i, tally_.dead);
    } else if (!std::ranges::all_of(trace.first(used), [](float sample) { return std::isfinite(sample); })) {
      drop(part, i, tally_.not_finite);
    } else {
      part.health[i] = is_stuck(trace, !frequencies().empty()) ? Health::stuck : Health::sound;
      if (reads && std::ranges::all_of(trace, [](float sample) { return sample == 0.0F; }))
        part.health[i] = Health::zero;
      if (unit_gain_ == 0.0F) unit_gain_ = std::abs(samples.gain);
    }
  }
  if (reads && request_.suspects != SuspectUse::keep) examine(part, values, finder);
}

void Observations::examine(Part& part, std::span<const float> values, DefectFinder& finder) const {
  const StoredShot& shot = stored(part);
  const std::size_t length = values.size() / shot.channels.size();
  const std::size_t used = std::min<std::size_t>(length, used_axis(part).samples);
  for (const Component component : components()) {
    ReceiverSpread spread{shot.source, {}, shot.time.step, frequencies(), tolerance_};
    for (std::size_t i = 0; i < shot.channels.size(); ++i) {
      const auto& [position, samples] = shot.channels[i];
      // The padding of a short trace is no part of it.
      const std::size_t own = samples.count > 0 ? std::min<std::size_t>(used, samples.count) : used;
      if (part.health[i] != Health::sound || component_of(samples) != component ||
          (frequencies().empty() && own < TraceShape::least_samples) ||
          (request_.is_fitted && !request_.is_fitted(shot.source, position)))
        continue;
      spread.traces.push_back({position, samples.gain, values.subspan(i * length, own)});
      part.examined.push_back(static_cast<int>(i));
    }
    if (!spread.traces.empty()) finder.add(spread, component);
  }
}

void Observations::settle_suspects(std::vector<Gather>& gathers, const std::vector<Flaw>& flaws) {
  const bool drops = request_.suspects == SuspectUse::drop;
  std::vector<Suspect> suspects;
  auto flaw = flaws.begin();
  for (int number = 0; number < count_of(gathers); ++number) {
    for (Part& part : gathers[number]) {
      const StoredShot& shot = stored(part);
      std::vector<int> receivers;  // Each channel's number among those of its component.
      std::map<std::optional<Component>, int> counts;
      for (const int i : std::exchange(part.examined, {})) {
        const Flaw& own = *flaw++;
        if (own.defect == Defect::none) continue;
        while (count_of(receivers) <= i)
          receivers.push_back(counts[component_of(shot.channels[receivers.size()].samples)]++);
        suspects.push_back({own, number, receivers[i], components()[index_of(shot.channels[i])],
                            shot.channels[i].position, shot.place});
        if (drops) drop(part, i, tally_.suspect);
      }
    }
  }
  tally_.defects = describe_suspects(std::move(suspects), tally_.traces, drops);
}

}  // namespace anisofwi
