#include "survey/band.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/fourier.hpp"

namespace anisofwi {

double Band::gain(double frequency) const {
  const double low_pass = 1.0 / (1.0 + std::pow(frequency / max, 12));
  if (min == 0.0) return low_pass;
  return frequency == 0.0 ? 0.0 : low_pass / (1.0 + std::pow(min / frequency, 12));
}

int Band::padded_length(const TimeAxis& time) const {
  if (passes_all()) return time.samples;
  // The response decays as exp(−2π·sin(π/12)·corner·t): to 1e-5 in seven periods of the lower corner.
  const double tail = 7.0 / (min > 0.0 ? min : max) / time.step;
  return fast_fft_length(time.samples + static_cast<int>(std::clamp(tail, 64.0, 16.0 * time.samples + 64.0)));
}

std::string Band::describe() const {
  if (passes_all()) return "all frequencies";
  return max == HUGE_VAL ? fmt::format("above {:g} Hz", min) : fmt::format("{:g} to {:g} Hz", min, max);
}

}  // namespace anisofwi
