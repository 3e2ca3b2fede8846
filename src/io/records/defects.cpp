#include "io/records/defects.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <set>
#include <utility>

#include "core/vectors.hpp"
#include "io/records/positions.hpp"

namespace anisofwi {
namespace {

struct DefectWords {
  std::string_view symptom;
  std::string_view size;  ///< It may show the size and the frequency.
  std::string_view remedy;
};

DefectWords words_for(Defect defect) {
  switch (defect) {
    case Defect::spike:
      return {"a spike", ", {0:.3g} times the roughness around it", "use misfit = \"huber\""};
    case Defect::offset:
      return {"a large DC offset", ", {0:.3g} times its RMS", "set data.remove_mean = true"};
    case Defect::hum:
      return {"mains hum that dominates", ", a share of {0:.2f} at {1:g} Hz", "set processing.max_frequency below it"};
    case Defect::loud:
      return {"far louder than the neighbours, which can decide an inversion", ", {0:.3g} times",
              "use misfit = \"huber\""};
    case Defect::loud_shot:
      return {"in a shot that is far louder than the others, which can decide an inversion", ", {0:.3g} times",
              "mend the gain, use misfit = \"correlation\""};
    case Defect::quiet_shot:
      return {"in a shot that is far quieter than the others, as after a misfire", ", {0:.2g} times",
              "mend the gain, set wavelet.estimate = \"per-shot\""};
    case Defect::clipped:
      return {"clipped", ", in {0:.0f} samples", "leave out near traces with processing.min_offset"};
    case Defect::noise:
      return {"nothing but noise, between traces with arrivals", "", "flag them as dead"};
    case Defect::copy:
      return {"duplicates of a trace at another offset", "", "check the file and its positions"};
    default:
      return {"of reversed polarity among the neighbours", "", "turn them in the file"};
  }
}

std::string describe_position(const Point& at) {
  return fmt::format("x = {:.7g} m, {}z = {:.7g} m", at.x, at.y == 0.0 ? "" : fmt::format("y = {:.7g} m, ", at.y),
                     at.z + 0.0);
}

/// The worst few, and what they have in common.
std::string list_suspects(std::span<const Suspect> suspects) {
  constexpr std::size_t most_listed = 3;
  const Defect defect = suspects.front().flaw.defect;
  const bool whole_shots = defect == Defect::loud_shot || defect == Defect::quiet_shot;
  std::vector<std::string> listed;
  std::set<std::pair<int, std::string_view>> shots;
  std::set<std::array<double, 3>> positions;
  for (const Suspect& suspect : suspects) {
    positions.insert({suspect.position.x, suspect.position.y, suspect.position.z});
    const bool is_new = shots.emplace(suspect.shot, suspect.place).second;
    if (listed.size() == most_listed || (whole_shots && !is_new)) continue;
    const Flaw& flaw = suspect.flaw;
    std::string size = fmt::format(fmt::runtime(words_for(defect).size), flaw.size, flaw.frequency);
    if (defect == Defect::loud && flaw.frequency > 0.0F) size += fmt::format(" at {:g} Hz", flaw.frequency);
    listed.push_back(whole_shots ? fmt::format("shot {} ({}){}", suspect.shot, suspect.place, size)
                                 : fmt::format("shot {}, receiver {} ({} at {}, in {}){}", suspect.shot,
                                               suspect.receiver, component_names[suspect.component],
                                               describe_position(suspect.position), suspect.place, size));
  }
  const std::size_t all = whole_shots ? shots.size() : suspects.size();
  if (all > listed.size()) listed.push_back(fmt::format("and {} more", all - listed.size()));
  if (positions.size() == 1 && shots.size() > 1)
    listed.push_back(fmt::format("that is one receiver, in {} shots", shots.size()));
  return fmt::to_string(fmt::join(listed, "; "));
}

}  // namespace

void DefectFinder::add(const ReceiverSpread& spread, Component component) {
  const SpreadVerdict verdict = judge_spread(spread);
  tolerance_ = spread.tolerance;
  const bool is_in_line = std::ranges::all_of(spread.traces, [&](const SpreadTrace& trace) {
    return is_in_line_with(trace.position, spread.source, tolerance_);
  });
  Shot shot{component, flaws_.size(), verdict.traces.size(), {}, {}, verdict.holds_arrivals, is_in_line};
  std::vector<double> sizes;
  std::vector<double> distances;
  for (std::size_t i = 0; i < verdict.traces.size(); ++i) {
    const auto& [flaw, loudness, is_audible] = verdict.traces[i];
    const std::span<const float> samples = spread.traces[i].samples;
    const std::string_view bytes(reinterpret_cast<const char*>(samples.data()), samples.size_bytes());
    if (is_audible)
      prints_.push_back({std::hash<std::string_view>()(bytes), flaws_.size(), static_cast<float>(loudness.distance)});
    flaws_.push_back(flaw);
    sizes.push_back(loudness.size);
    distances.push_back(loudness.distance);
    if (flaw.defect == Defect::none && loudness.size > shot.loudest.size) shot.loudest = loudness;
  }
  shot.middle = {quantile_of(std::move(sizes), 0.5), quantile_of(std::move(distances), 0.5)};
  shots_.push_back(shot);
}

/// Both a shot's loudest trace and its median must stand out, since the first depends on how near a receiver is, and
/// the second on how far the waves have come.
void DefectFinder::find_odd_shots(Component component) {
  constexpr std::size_t most_compared = 32;
  // A source's depth, or the rock that it is in, can make a factor of 10. A quiet shot does less harm than a loud one.
  constexpr double loud = 20.0;
  constexpr double quiet = 50.0;
  std::vector<const Shot*> usual;
  for (const Shot& shot : shots_) {
    if (shot.component == component && shot.holds_arrivals && shot.loudest.size > 0.0) usual.push_back(&shot);
  }
  const std::size_t stride = divide_up(usual.size(), most_compared);
  for (const Shot* shot : usual) {
    // The median includes the shot itself, so that most shots never stand out. In line, a shot may rightly be silent.
    const auto excess = [&](Loudness Shot::* measure, bool is_louder) {
      std::vector<double> ratios = {1.0};
      for (std::size_t i = 0; i < usual.size(); i += stride) {
        const auto [louder, quieter] = is_louder ? std::pair(shot, usual[i]) : std::pair(usual[i], shot);
        if (usual[i] != shot && (louder->is_in_line || !quieter->is_in_line))
          ratios.push_back((louder->*measure).size / (quieter->*measure).allowed_at((louder->*measure).distance));
      }
      const double share = is_louder && ratios.size() == 2 ? 1.0 : 0.5;
      return quantile_of(std::move(ratios), share);
    };
    const auto stands_out = [&](bool is_louder, double ratio) {
      return excess(&Shot::middle, is_louder) > ratio && excess(&Shot::loudest, is_louder) > 0.5 * ratio;
    };
    const bool is_loud = stands_out(true, loud);
    if (!is_loud && !stands_out(false, quiet)) continue;
    const double size = std::min(excess(&Shot::middle, is_loud), 1e30);
    const Flaw found{is_loud ? Defect::loud_shot : Defect::quiet_shot, static_cast<float>(is_loud ? size : 1.0 / size)};
    for (Flaw& flaw : std::span(flaws_).subspan(shot->first, shot->count)) {
      if (flaw.defect == Defect::none || flaw.defect > found.defect) flaw = found;
    }
  }
}

/// Simulated traces at one distance from their sources can rightly be the same to the last bit.
void DefectFinder::find_copies() {
  std::ranges::sort(prints_, {}, [](const Print& print) { return std::pair(print.hash, print.distance); });
  for (auto first = prints_.begin(); first != prints_.end();) {
    const auto end = std::find_if(first, prints_.end(), [&](const Print& print) { return print.hash != first->hash; });
    const bool differ = std::prev(end)->distance > 1.0001 * first->distance + tolerance_;
    for (; first != end; ++first) {
      Flaw& flaw = flaws_[first->trace];
      if (differ && flaw.defect == Defect::none) flaw = {Defect::copy};
    }
  }
}

std::vector<Flaw> DefectFinder::finish() && {
  for (const Component component : component_names.values()) find_odd_shots(component);
  find_copies();
  return std::move(flaws_);
}

std::vector<std::string> describe_suspects(std::vector<Suspect> suspects, std::size_t traces, bool are_dropped) {
  std::ranges::stable_sort(suspects, {}, [](const Suspect& one) { return std::pair(one.flaw.defect, -one.flaw.size); });
  std::vector<std::string> warnings;
  for (auto first = suspects.begin(); first != suspects.end();) {
    const Defect defect = first->flaw.defect;
    const auto end = std::find_if(first, suspects.end(), [&](const Suspect& one) { return one.flaw.defect != defect; });
    const DefectWords words = words_for(defect);
    warnings.push_back(
        fmt::format("{} of {} traces are {} ({}): {}{}", end - first, traces,
                    are_dropped ? "dropped as suspect" : "suspect", words.symptom, list_suspects({first, end}),
                    are_dropped ? "" : fmt::format("; {}, or drop them with data.suspect = \"drop\"", words.remedy)));
    first = end;
  }
  return warnings;
}

}  // namespace anisofwi
