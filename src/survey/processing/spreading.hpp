#pragma once

#include <cstdint>

#include "survey/records.hpp"
#include "survey/survey.hpp"

namespace anisofwi {

enum class SpreadingKind : std::uint8_t { none, single_velocity, direct, reflected };

inline constexpr Names<SpreadingKind, 4> spreading_names{"spreading correction",
                                                         {"none", "single-velocity", "direct", "reflected"}};

/// Turns the records of a point source into those of the line source that a 2D grid simulates. Far from the source, a
/// wave that has come a way s at the speed v needs a convolution with 1/√t and the factor √(2·s·v). The kinds differ in
/// what they take s and v to be at the distance r and travel time t: r and `velocity`; r and r/t; or `velocity`·t and
/// `velocity`. Nothing arrives before r / `velocity`, so until then all three agree.
struct Spreading {
  SpreadingKind kind = SpreadingKind::none;
  double velocity = 0.0;
  double source_time = 0.0;  ///< Travel times count from here.

  void correct(const Shot& shot, Record& record) const;
};

}  // namespace anisofwi
