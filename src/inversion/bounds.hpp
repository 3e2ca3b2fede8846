#pragma once

#include <map>

#include "earth/model.hpp"

namespace anisofwi {

struct Interval {
  double low;
  double high;
};

/// What an inversion may do to each field.
struct Bounds {
  /// The user's. They hold for a field whether it is updated itself or follows from those that are.
  std::map<Property, Interval> given;
  /// For updated fields that have none: physical, and wide around the start model.
  std::map<Property, Interval> defaults;

  /// Refuses bounds that exclude the start model by more than rounding.
  Bounds(const Model& start, std::map<Property, Interval> from_user);

  [[nodiscard]] const Interval& of(Property property) const {
    return given.contains(property) ? given.at(property) : defaults.at(property);
  }
};

}  // namespace anisofwi
