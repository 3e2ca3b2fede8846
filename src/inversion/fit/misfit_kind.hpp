#pragma once

#include <cstdint>

#include "core/names.hpp"

namespace anisofwi {

enum class MisfitKind : std::uint8_t { least_squares, correlation, envelope, huber };

inline constexpr Names<MisfitKind, 4> misfit_names{"misfit", {"least-squares", "correlation", "envelope", "huber"}};

struct Misfit {
  MisfitKind kind = MisfitKind::least_squares;
  /// Where Huber's misfit turns from square to linear, as a share of the size of a shot's median observed trace.
  double threshold = 0.5;

  bool operator==(const Misfit&) const = default;
};

}  // namespace anisofwi
