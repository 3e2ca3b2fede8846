#pragma once

// The defects that the traces of one shot and one component show, alone or beside their neighbours.

#include <cstdint>
#include <span>
#include <vector>

#include "core/grid.hpp"

namespace anisofwi {

/// A trace that has several is reported for the first.
enum class Defect : std::uint8_t {
  none,
  spike,
  offset,
  hum,
  loud,
  loud_shot,
  quiet_shot,
  clipped,
  noise,
  copy,
  reversed
};

struct Flaw {
  Defect defect = Defect::none;
  float size = 0.0F;       ///< A ratio, a share or a count, as the defect has it.
  float frequency = 0.0F;  ///< In Hz, if it is at one frequency.
};

struct SpreadTrace {
  Point position;
  double gain = 1.0;
  std::span<const float> samples;  ///< They are finite, and not all zero.
};

struct ReceiverSpread {
  Point source;
  std::vector<SpreadTrace> traces;
  double step = 0.0;
  std::span<const double> frequencies;  ///< If there are any, the traces are spectra.
  double tolerance = 0.0;               ///< Of positions.
};

/// An RMS, and the distance from the source at which it was recorded.
struct Loudness {
  double size = 0.0;
  double distance = 0.0;

  /// The most that the same wave could rightly have at another distance.
  [[nodiscard]] double allowed_at(double other_distance) const;
};

struct SpreadVerdict {
  struct Trace {
    Flaw flaw;
    Loudness loudness;
    bool is_audible = false;  ///< It is more than the rounding beside the other traces.
  };
  std::vector<Trace> traces;
  bool holds_arrivals = false;
};

SpreadVerdict judge_spread(const ReceiverSpread& spread);

}  // namespace anisofwi
