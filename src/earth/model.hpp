#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <ranges>
#include <vector>

#include "core/grid.hpp"
#include "earth/thomsen.hpp"

namespace anisofwi {

/// Reads the nodes of a set of fields, which must have vp and must outlive it.
class NodeReader {
 public:
  explicit NodeReader(const Fields& fields);

  Thomsen<double> operator()(std::size_t node) const {
    const auto at = [node](const double* field) { return field != nullptr ? field[node] : 0.0; };
    return {fields_.vp[node], at(fields_.vs), at(fields_.epsilon), at(fields_.delta), at(fields_.rho)};
  }

 private:
  Thomsen<const double*> fields_;
};

/// Writes those members of a node that the set has.
void set_node(Fields& fields, std::size_t node, const Thomsen<double>& values);

/// An earth model: the fields that its physics declares, on a grid. Where it has vs, nodes with vs = 0 are fluid.
struct Model {
  Grid grid;
  /// It always has vp, and never vnmo, vh or eta, which follow from vp, epsilon and delta.
  Fields stored;

  /// Whether the field is stored, or follows from those that are.
  [[nodiscard]] bool has(Property property) const;
  [[nodiscard]] double value(Property property, std::size_t node) const;
  [[nodiscard]] Field field(Property property) const;
  /// Every field that it has.
  [[nodiscard]] Fields fields() const;
  /// The stored fields that an inversion can change, which a gradient has too.
  [[nodiscard]] std::vector<Property> invertible() const;

  [[nodiscard]] Thomsen<double> node(std::size_t index) const { return NodeReader(stored)(index); }
  [[nodiscard]] auto nodes() const {
    return std::views::iota(0, static_cast<int>(grid.size())) | std::views::transform(NodeReader(stored));
  }
};

/// A model with vp, epsilon, delta and the `others` of a node's members, from a formula.
Model tabulate_model(const Grid& grid, const std::vector<Property>& others,
                     const std::function<Thomsen<double>(const Point&)>& formula);

/// At the mean vp, in m.
double mean_wavelength(const Model& model, double frequency);

/// The speed of the slowest wave anywhere, in m/s.
double slowest_speed(const Model& model);

/// Gardner's density in kg/m³ for rock, and that of water for a fluid.
double gardner_density(const Thomsen<double>& node);

/// Smooths vp, vs, vnmo, vh and every magnitude, such as density. Water stays as it is and does not leak into the rock.
Model smoothed(Model model, double sigma);

/// ‖model − truth‖₂ / ‖truth‖₂ for each field that is not zero in truth, over the nodes above `depth`.
std::map<Property, double> relative_errors(const Model& model, const Model& truth, double depth = HUGE_VAL);

/// For each node, whether it is in the water column: water, with only water above it. In a model without vs, water is
/// what is isotropic and has a speed from 1400 to 1560 m/s.
std::vector<bool> water_column(const Model& model);

}  // namespace anisofwi
