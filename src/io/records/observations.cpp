#include "io/records/observations.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "io/records/components.hpp"
#include "io/records/positions.hpp"
#include "io/records/resampler.hpp"

namespace anisofwi {

Observations::Observations(std::vector<RecordFile> files, Request request)
    : files_(std::move(files)),
      request_(std::move(request)),
      tolerance_(request_.tolerance ? *request_.tolerance : position_tolerance(files_)) {
  choose_step();
  std::vector<Gather> gathers = gather_by_position();
  choose_components(gathers);
  choose_scales();
  screen(gathers);
  for (Gather& gather : gathers) add_shot(std::move(gather));
  if (!shots_.empty()) return;
  if (tally_.suspect > 0) {
    refuse("{}: nothing is left of the data, since {}; set data.suspect = \"warn\"", files_[0].name,
           tally_.defects.front());
  }
  if (tally_.not_finite + tally_.incomplete == 0) {
    refuse("{}: every sample of the data is zero, or flagged as dead; check the file and survey.record",
           files_[0].name);
  }
  refuse(
      "{}: nothing is left of the data: of {} traces {} are dead, {} hold NaN or infinity, and {} lack another "
      "component; check the file and survey.record",
      files_[0].name, tally_.traces, tally_.dead, tally_.not_finite, tally_.incomplete);
}

void Observations::choose_step() {
  for (const RecordFile& file : files_) {
    if (file.frequencies != frequencies()) {
      refuse("{}: its frequencies are not those of {}; use files of one kind", file.name, files_.front().name);
    }
    for (const StoredShot& shot : file.shots) step_ = std::max(step_, shot.time.step);
  }
  if (request_.step && !same_step(*request_.step, step_)) step_ = *request_.step;
}

/// Repeated blows belong together, and so do the components of one blow. Other windows of time are other shots.
bool Observations::belongs(const Part& part, const Gather& gather) const {
  const TimeAxis& a = stored(part).time;
  const TimeAxis& b = stored(gather.front()).time;
  const double shared = std::min(a.end(), b.end()) - std::max(a.start, b.start);
  if (a != b && !(shared > 0.5 * std::max(a.end() - a.start, b.end() - b.start))) return false;
  const std::optional<Mechanism>& source = files_[part.file].mechanism;
  const std::optional<Mechanism>& others = files_[gather.front().file].mechanism;
  if (source && others && !source->is_like(*others)) return false;
  return request_.stack || std::ranges::all_of(gather, [&](const Part& other) {
           return std::ranges::find_first_of(part.components, other.components) == part.components.end();
         });
}

std::vector<Observations::Gather> Observations::gather_by_position() {
  std::vector<Gather> gathers;
  bool one_kind = true;
  PositionKeys key_of(tolerance_);
  std::map<PositionKeys::Key, std::vector<std::size_t>> at_position;
  for (int file = 0; file < count_of(files_); ++file) {
    for (int shot = 0; shot < count_of(files_[file].shots); ++shot) {
      const Part part{file, shot, components_of(files_[file].shots[shot]), {}};
      one_kind = one_kind && (gathers.empty() || part.components == gathers.front().front().components);
      std::vector<std::size_t>& earlier = at_position[key_of(stored(part).source)];
      const auto joins = [&](std::size_t i) { return belongs(part, gathers[i]); };
      const auto found = request_.stack || !one_kind ? std::ranges::find_if(earlier, joins) : earlier.end();
      if (found == earlier.end()) {
        earlier.push_back(gathers.size());
        gathers.push_back({part});
      } else {
        gathers[*found].push_back(part);
        ++tally_.merged_shots;
      }
      ++tally_.stored_shots;
    }
  }
  tally_.source_positions = at_position.size();
  return gathers;
}

std::vector<Component> Observations::components_in(const Gather& gather) {
  std::set<Component> found;
  for (const Part& part : gather) found.insert(part.components.begin(), part.components.end());
  return {found.begin(), found.end()};
}

void Observations::choose_components(const std::vector<Gather>& gathers) {
  std::vector<Component>& wanted = request_.components;
  const bool is_stated = !wanted.empty();
  if (is_copying() && !is_stated) {
    Gather all;
    for (const Gather& gather : gathers) all.insert(all.end(), gather.begin(), gather.end());
    wanted = components_in(all);
    return;
  }
  for (const Gather& gather : gathers) {
    const std::vector<Component> held = components_in(gather);
    if (held.empty()) continue;
    if (wanted.empty()) wanted = held;
    const auto is_missing = [&](Component component) { return std::ranges::find(held, component) == held.end(); };
    const auto missing = std::ranges::find_if(wanted, is_missing);
    if (missing == wanted.end()) continue;
    if (is_stated || std::ranges::all_of(wanted, is_missing)) {
      refuse(
          "{}: it has no component {}; set survey.record to those that every shot has ({} here), or data.component to "
          "what the traces are",
          stored(gather.front()).place, component_names[*missing], component_names.list(held));
    }
    std::erase_if(wanted, is_missing);
  }
}

void Observations::choose_scales() {
  const auto& [named, listed] = request_.scales;
  const std::string recorded = component_names.list(components());
  if (!listed.empty() && listed.size() != components().size()) {
    refuse(
        "data.scale lists {} factors, but the components are {}; give one for each, or name them, as in {{ vz = -1 }}",
        listed.size(), recorded);
  }
  scales_ = listed.empty() ? std::vector(components().size(), request_.scale) : listed;
  for (const auto& [component, scale] : named) {
    const auto found = std::ranges::find(components(), component);
    if (found == components().end())
      refuse("data.scale names {}, but the components are {}; name one of those", component_names[component], recorded);
    scales_[found - components().begin()] = scale;
  }
}

int Observations::index_of(const StoredTrace& channel) const {
  const auto found = std::ranges::find(components(), component_of(channel.samples));
  return found == components().end() ? -1 : static_cast<int>(found - components().begin());
}

/// The stored samples that the record is made from.
TimeAxis Observations::used_axis(const Part& part) const {
  TimeAxis time = stored(part).time;
  if (!frequencies().empty()) return {2 * count_of(frequencies()), 1.0};
  const double margin = same_step(time.step, step_) ? 0.0 : (Resampler::radius + 1) * std::max(step_, time.step);
  const double wanted = std::round((request_.duration + margin - time.start) / time.step) + 1.0;
  time.samples = static_cast<int>(std::clamp<double>(wanted, 1.0, time.samples));
  return time;
}

TimeAxis Observations::common_axis(const Gather& gather) const {
  if (!frequencies().empty()) return {};
  double start = -HUGE_VAL;
  for (const Part& part : gather) start = std::max(start, stored(part).time.start);
  double held = HUGE_VAL;  // Steps from the start that every part covers.
  for (const Part& part : gather) {
    const TimeAxis& time = stored(part).time;
    const double ratio = same_step(time.step, step_) ? 1.0 : time.step / step_;
    held = std::min(held, std::floor((time.samples - 1) * ratio - (start - time.start) / step_ + 1e-3));
  }
  const double samples = std::min(held, std::round((request_.duration - start) / step_)) + 1.0;
  const TimeAxis& first = stored(gather.front()).time;
  if (samples > most_trace_samples || (held < 1.0 && !same_step(first.step, step_))) {
    refuse("{}: a dt of {:g} s makes {:.0f} samples of its {:g} s; dt is in seconds", stored(gather.front()).place,
           step_, samples, first.end() - first.start);
  }
  return {static_cast<int>(std::max(samples, 1.0)), step_, start};
}

void Observations::add_shot(Gather gather) {
  // A shot's second trace of a component at one position is a receiver of its own, as the file has it.
  struct Receiver {
    Point position;
    std::vector<Health> best;
    int number = -1;
  };
  std::vector<Receiver> receivers;
  PositionKeys key_of(tolerance_);
  std::map<std::pair<PositionKeys::Key, int>, int> numbers;
  for (Part& part : gather) {
    const std::vector<Health>& health = part.health;
    std::map<std::pair<PositionKeys::Key, int>, int> seen;
    for (const StoredTrace& channel : stored(part).channels) {
      const int component = index_of(channel);
      int& target = part.targets.emplace_back(-1);
      if (component < 0) continue;
      const auto key = key_of(channel.position);
      target = numbers.try_emplace({key, seen[{key, component}]++}, count_of(receivers)).first->second;
      if (target == count_of(receivers))
        receivers.push_back({channel.position, {components().size(), Health::unusable}});
      receivers[target].best[component] = std::min(receivers[target].best[component], health[part.targets.size() - 1]);
    }
  }

  Shot shot{stored(gather.front()).source, {}, common_axis(gather)};
  for (Receiver& receiver : receivers) {
    const auto [best, worst] = std::ranges::minmax(receiver.best);
    const Health allowed = is_in_line_with(receiver.position, shot.source, tolerance_) ? Health::zero : Health::sound;
    if (!is_copying() && (best != Health::sound || worst > allowed)) continue;
    receiver.number = count_of(shot.receivers);
    shot.receivers.push_back(receiver.position);
  }

  for (Part& part : gather) {
    const StoredShot& from = stored(part);
    const std::vector<Health> health = std::exchange(part.health, {});
    if (frequencies().empty() && !same_step(from.time.step, step_)) ++tally_.resampled_shots;
    for (std::size_t i = 0; i < from.channels.size(); ++i) {
      const int receiver = std::exchange(part.targets[i], -1);
      if (health[i] == Health::unusable) continue;
      const int component = index_of(from.channels[i]);
      if (receivers[receiver].number >= 0 && health[i] == receivers[receiver].best[component]) {
        part.targets[i] = component * count_of(shot.receivers) + receivers[receiver].number;
        continue;
      }
      ++(health[i] == Health::zero ? tally_.dead : tally_.incomplete);
      if (tally_.first_drop.empty()) tally_.first_drop = fmt::format("{}, trace {}", from.place, i);
    }
  }
  if (shot.receivers.empty()) {
    ++tally_.empty_shots;
    return;
  }
  shots_.push_back(std::move(shot));
  gathers_.push_back(std::move(gather));
}

std::string Observations::place(int shot) const {
  return stored(gathers_[shot].front()).place;
}

std::vector<float> Observations::samples_of(const Part& part) const {
  std::vector<float> values = files_[part.file].read(part.shot);
  const std::size_t length = files_[part.file].trace_length(part.shot);
  for (std::size_t i = 0; request_.removes_mean && i < stored(part).channels.size(); ++i) {
    // The padding of a short trace is no part of it.
    const std::size_t own = stored(part).channels[i].samples.count;
    const std::span<float> trace = std::span(values).subspan(i * length, own > 0 ? std::min(own, length) : length);
    const double mean = std::accumulate(trace.begin(), trace.end(), 0.0) / static_cast<double>(trace.size());
    for (float& sample : trace) sample = static_cast<float>(sample - mean);
  }
  return values;
}

Record Observations::read(int shot) const {
  const Gather& gather = gathers_[shot];
  const TimeAxis time = frequencies().empty() ? shots_[shot].time : used_axis(gather.front());
  const std::size_t length = time.samples;
  std::vector<float> folds(components().size() * shots_[shot].receivers.size());
  for (const Part& part : gather) {
    for (const int target : part.targets) {
      if (target >= 0) folds[target] += 1.0F;
    }
  }
  Record record(folds.size() * length);
  for (const Part& part : gather) {
    const std::vector<float> values = samples_of(part);
    const std::size_t stored_length = files_[part.file].trace_length(part.shot);
    const TimeAxis used = used_axis(part);
    const Resampler resampler(used, time);
    for (std::size_t i = 0; i < part.targets.size(); ++i) {
      const int target = part.targets[i];
      if (target < 0) continue;
      const float gain = is_copying() ? 1.0F : stored(part).channels[i].samples.gain / unit_gain_;
      resampler.add(std::span(values).subspan(i * stored_length, used.samples),
                    static_cast<float>(scales_[target / shots_[shot].receivers.size()]) * gain / folds[target],
                    std::span(record).subspan(target * length, length));
    }
  }
  for (std::size_t i = 1; request_.conjugate && i < record.size(); i += 2) record[i] = -record[i];
  if (!is_copying() && !std::ranges::all_of(record, [](float sample) { return std::isfinite(sample); })) {
    refuse("{}: its samples are not finite; the file has changed, or data.scale is too large", place(shot));
  }
  return record;
}

}  // namespace anisofwi
