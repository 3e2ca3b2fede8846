#pragma once

#include <map>
#include <vector>

#include "device/device.hpp"
#include "earth/model.hpp"
#include "inversion/stage.hpp"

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

/// How a method smooths an update.
struct Smoothing {
  double usual = 0.0;           ///< σ in m, for a field that the stage's `smooth` does not name.
  double vertical_share = 1.0;  ///< Of σ.
};

/// For each node, whether a stage leaves it as it is. The water to freeze is that of `model`.
std::vector<bool> frozen_nodes(const Stage& stage, const Model& model);

/// What a stage allows any method to do to the model: frozen nodes, bounds, smoothing and total variation.
class UpdateRules {
 public:
  /// The water to freeze is that of `model`. Total variation runs on `device`.
  UpdateRules(const Stage& of, const Bounds& limits, const Model& model, Device& device);

  [[nodiscard]] bool is_frozen(std::size_t node) const { return frozen_[node]; }
  /// Zeroes a change at the frozen nodes.
  void freeze(Field& change) const;

  /// One pass of a Gaussian, which is its own transpose.
  [[nodiscard]] Field smoothed(Property member, Field change, const Smoothing& smoothing = {}) const;

  /// A member's whole change from an anchor, denoised with λ = its strength of total variation · `largest_step`.
  [[nodiscard]] Field denoised(Property member, Field from_anchor, double largest_step) const;

  const Stage& stage;
  const Bounds& bounds;

 private:
  Grid grid_;
  Device& device_;
  std::vector<bool> frozen_;
};

}  // namespace anisofwi
