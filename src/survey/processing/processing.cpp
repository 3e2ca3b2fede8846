#include "survey/processing/processing.hpp"

#include <algorithm>

namespace anisofwi {

double offset_between(const Point& source, const Point& receiver) {
  return std::hypot(receiver.x - source.x, receiver.y - source.y);
}

bool Processing::changes_nothing() const {
  return min_offset == 0.0 && max_offset == HUGE_VAL && offset_power == 0.0 && !has_window() && lead == 0 &&
         !tapers_record_end && component_weights.empty();
}

double Processing::trace_weight(double offset) const {
  return keeps(offset) ? std::pow(offset / reference_offset, offset_power) : 0.0;
}

std::vector<double> Processing::window(const TimeAxis& time, double offset) const {
  const double from = start ? start->at(offset) : -HUGE_VAL;
  const double to = std::min(end ? end->at(offset) : HUGE_VAL, tapers_record_end ? time.end() : HUGE_VAL);
  const auto ramp = [&](double inside) {
    if (inside >= taper - 1e-6 * time.step) return 1.0;
    return inside <= 0.0 ? 0.0 : square(std::sin(0.5 * pi * inside / taper));
  };
  std::vector<double> weights(time.samples);
  for (int n = lead; n < time.samples; ++n) weights[n] = ramp(time.at(n) - from) * ramp(to - time.at(n));
  return weights;
}

}  // namespace anisofwi
