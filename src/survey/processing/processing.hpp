#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "survey/survey.hpp"

namespace anisofwi {

/// The horizontal distance, in m.
double offset_between(const Point& source, const Point& receiver);

/// The time `time` + offset / `velocity`.
struct Moveout {
  double time = 0.0;
  double velocity = HUGE_VAL;

  [[nodiscard]] double at(double offset) const { return time + offset / velocity; }
};

/// The weight of each sample, on observed and predicted records alike. It is diagonal, and so its own adjoint.
struct Processing {
  double min_offset = 0.0;
  double max_offset = HUGE_VAL;
  double offset_power = 0.0;
  double reference_offset = 1.0;  ///< It has the weight 1.
  std::optional<Moveout> start;
  std::optional<Moveout> end;
  double taper = 0.0;  ///< The weight rises over this many seconds after the start, and falls before the end.
  int lead = 0;        ///< Samples in front of a record that are only simulated.
  bool tapers_record_end = false;
  std::vector<double> component_weights;  ///< In the order of the survey's components. Without any, each is 1.

  /// Rounding in the coordinates is forgiven.
  [[nodiscard]] bool keeps(double offset) const {
    return offset >= (1.0 - 1e-6) * min_offset && offset <= (1.0 + 1e-6) * max_offset;
  }
  [[nodiscard]] bool has_window() const { return start || end; }
  [[nodiscard]] bool changes_nothing() const;
  [[nodiscard]] bool weighs_traces_like(const Processing& other) const {
    return min_offset == other.min_offset && max_offset == other.max_offset && offset_power == other.offset_power;
  }
  [[nodiscard]] double trace_weight(double offset) const;
  [[nodiscard]] double component_weight(std::size_t component) const {
    return component_weights.empty() ? 1.0 : component_weights[component];
  }
  /// The weights of a trace's samples, without that of the trace.
  [[nodiscard]] std::vector<double> window(const TimeAxis& time, double offset) const;
};

}  // namespace anisofwi
