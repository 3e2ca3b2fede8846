#pragma once

#include <optional>
#include <string>

#include "physics/physics.hpp"

namespace anisofwi {

/// Which frequencies a grid carries in a model.
class Resolution {
 public:
  /// The model may be another than the setup's.
  Resolution(const Setup& setup, const Model& model);

  /// Takes in another model that will be simulated.
  void include(const Resolution& other);

  [[nodiscard]] double slowest() const { return slowest_; }
  /// The highest frequency at which body waves have the nodes that the physics needs.
  [[nodiscard]] double of_body_waves() const { return slowest_ / (nodes_ * spacing_); }
  /// That for surface waves too.
  [[nodiscard]] double of_all_waves() const { return std::min(of_body_waves(), of_surface_waves()); }
  [[nodiscard]] double nodes_per_wavelength(double frequency) const { return slowest_ / (frequency * spacing_); }

  /// Refuses a grid that cannot carry the frequency, and returns a warning of one that disperses it.
  [[nodiscard]] std::optional<std::string> check(const std::string& place, double frequency) const;

 private:
  [[nodiscard]] double of_surface_waves() const { return at_surface_ / (surface_nodes_ * spacing_); }

  double spacing_;
  double slowest_;
  double nodes_;
  double at_surface_ = HUGE_VAL;  ///< The lowest vs of rock at a free surface.
  double surface_nodes_ = 2.0;
};

}  // namespace anisofwi
