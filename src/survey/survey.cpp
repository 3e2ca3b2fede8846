#include "survey/survey.hpp"

#include <algorithm>
#include <cmath>

namespace anisofwi {

int Survey::most_receivers() const {
  int most = 0;
  for (const Shot& shot : shots) most = std::max(most, count_of(shot.receivers));
  return most;
}

int Survey::most_samples() const {
  int most = 0;
  for (const Shot& shot : shots) most = std::max(most, shot.time.samples);
  return most;
}

double Survey::end_time() const {
  double end = -HUGE_VAL;
  for (const Shot& shot : shots) end = std::max(end, shot.time.end());
  return end;
}

std::vector<int> Survey::sample_of_shots(int most) const {
  std::vector<int> sample(std::min(most, count_of(shots)));
  for (int i = 0; i < count_of(sample); ++i) sample[i] = (2 * i + 1) * count_of(shots) / (2 * count_of(sample));
  return sample;
}

std::size_t Survey::record_size(int shot) const {
  const int per_trace = frequencies.empty() ? shots[shot].time.samples : 2 * count_of(frequencies);
  return product(components.size(), shots[shot].receivers.size(), per_trace);
}

}  // namespace anisofwi
