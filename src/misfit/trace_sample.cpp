#include "misfit/trace_sample.hpp"

#include <algorithm>

namespace anisofwi {

TraceSample choose_traces(const Survey& survey, const Processing& processing) {
  constexpr int most_receivers = 32;
  constexpr int fewest_near = 6;
  TraceSample sample;
  for (const int number : survey.sample_of_shots(most_sampled_shots)) {
    const Shot& shot = survey.shots[number];
    std::vector<std::pair<double, int>> by_distance;
    for (int i = 0; i < count_of(shot.receivers); ++i) {
      if (processing.trace_weight(offset_between(shot.source, shot.receivers[i])) > 0.0)
        by_distance.emplace_back(distance_between(shot.source, shot.receivers[i]), i);
    }
    std::ranges::sort(by_distance);
    const int count = count_of(by_distance);
    for (int pick = 0; pick < std::min(count, most_receivers); ++pick) {
      const int rank = std::max(pick, static_cast<int>(count * square(1.0 * pick / most_receivers)));
      const auto [distance, receiver] = by_distance[rank];
      for (int component = 0; component < count_of(survey.components); ++component)
        sample.traces.push_back({number, receiver, component, distance, rank < std::max(count / 4, fewest_near)});
    }
  }
  return sample;
}

}  // namespace anisofwi
