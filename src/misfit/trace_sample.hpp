#pragma once

#include <vector>

#include "misfit/misfit.hpp"
#include "survey/processing/processing.hpp"

namespace anisofwi {

struct SampledTrace {
  int shot;
  int receiver;
  int component;    ///< Its place among the survey's.
  double distance;  ///< From the source, in m.
  bool is_near;     ///< It is among the quarter of its shot's receivers that is nearest the source.
  /// In time as they were simulated and read, with no band or weight. Otherwise a complex value for each frequency.
  Samples predicted{};
  Samples observed{};
};

/// A few traces of a few shots, which show whether the data and the prediction can be compared at all.
struct TraceSample {
  std::vector<SampledTrace> traces;
  std::vector<double> frequencies{};  ///< Empty in time.
};

/// Chooses among the traces that have a weight, and leaves their values empty. Half of them are near their source,
/// where even a poor model predicts well.
TraceSample choose_traces(const Survey& survey, const Processing& processing);

/// So many shots at most are sampled, by `Survey::sample_of_shots`.
inline constexpr int most_sampled_shots = 4;

}  // namespace anisofwi
