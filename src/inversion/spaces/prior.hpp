#pragma once

#include <map>
#include <optional>
#include <vector>

#include "earth/property.hpp"

namespace anisofwi {

/// One Gaussian random field: white noise, smoothed by a Gaussian and scaled to a standard deviation. The logarithm of
/// a field changes by the sum of its parts.
struct PriorPart {
  /// Linear in depth, in the field's unit.
  struct Mean {
    double top;
    double bottom;
    bool operator==(const Mean&) const = default;
  };

  double std = 0.0;
  double across = 0.0;  ///< σ of the Gaussian, in m.
  double down = 0.0;
  double adapt = 0.0;             ///< Unless it is zero, `std` becomes this times the RMS of what has been found.
  bool follows_velocity = false;  ///< Nodes are correlated only as far as their P velocities are alike.
  std::optional<Mean> mean{};     ///< Without one it is the start.

  [[nodiscard]] bool has_shape_of(const PriorPart& other) const {
    return across == other.across && down == other.down && follows_velocity == other.follows_velocity;
  }
};

struct Prior {
  std::map<Property, std::vector<PriorPart>> fields{};
  bool vertical_time = false;
  /// Each datum's variance includes the square of this share of the data's RMS.
  double noise_floor = 0.0;
  bool corrects_grid_error = false;
};

}  // namespace anisofwi
