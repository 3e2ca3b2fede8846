#pragma once

#include <cstdint>

#include "anisofwi/arrays.hpp"
#include "core/names.hpp"

namespace anisofwi {

enum class MisfitKind : std::uint8_t { least_squares, correlation, envelope, huber, custom };

/// Those that a job can name.
inline constexpr Names<MisfitKind, 4> misfit_names{"misfit", {"least-squares", "correlation", "envelope", "huber"}};

struct Misfit {
  MisfitKind kind = MisfitKind::least_squares;
  /// Where Huber's misfit turns from square to linear, as a share of the size of a shot's median observed trace.
  double threshold = 0.5;
  const MisfitFunction* custom = nullptr;

  [[nodiscard]] std::string_view name() const { return custom != nullptr ? "custom" : misfit_names[kind]; }
  bool operator==(const Misfit&) const = default;
};

}  // namespace anisofwi
