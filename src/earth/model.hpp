#pragma once

#include <vector>

#include "core/grid.hpp"
#include "earth/thomsen.hpp"

namespace anisofwi {

/// A complete earth model. In an elastic one, nodes with vs = 0 are fluid.
struct Model {
  Grid grid;
  std::vector<Thomsen<double>> nodes;
  /// It has P waves alone: vs and rho are zero, and mean nothing.
  bool acoustic = false;
  /// Of the axis of symmetry, in degrees. Each is empty where the job does not give it, which stands for zero.
  Field tilt{};
  Field azimuth{};

  /// Whether a written model holds the field.
  [[nodiscard]] bool has(Property property) const;
  [[nodiscard]] Field field(Property property) const;
  /// Every field that a written model holds.
  [[nodiscard]] Fields fields() const;
};

/// At the mean vp, in m.
double mean_wavelength(const Model& model, double frequency);

/// Gardner's density in kg/m³ for rock, and that of water for a fluid.
double gardner_density(const Thomsen<double>& node);

/// Smooths vp, vs, vnmo, vh and density, as the elastic paper does for its start model. Water stays as it is and does
/// not leak into the rock.
Model smoothed(Model model, double sigma);

/// ‖model − truth‖₂ / ‖truth‖₂ for each field that is not zero in truth, over the nodes above `depth`.
std::map<Property, double> relative_errors(const Model& model, const Model& truth, double depth = HUGE_VAL);

}  // namespace anisofwi
