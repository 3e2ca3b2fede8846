#pragma once

#include <array>
#include <cstdint>

#include "kernels/elastic.hpp"
#include "survey/interpolation.hpp"

namespace anisofwi::elastic {

enum class Top : std::uint8_t {
  absorbing,
  /// A free surface on water, by mirror images, which are exact there.
  fluid_surface,
  /// A free surface on rock, by one-sided differences fitted to the Rayleigh wave.
  solid_surface
};

/// The z derivatives, quadrature and interpolation at the top of the grid. A free surface lies on node 0. Its stress
/// derivatives are minus the transposes of its displacement derivatives, so zero traction is the natural boundary
/// condition and energy is conserved.
class TopBoundary {
 public:
  TopBoundary(Top kind, int radius);

  [[nodiscard]] bool is_free() const { return kind_ != Top::absorbing; }
  /// The weight of `field[column + offset]` in the z derivative of a wave field, per node spacing.
  [[nodiscard]] double derivative_weight(int field, int column, int offset) const;
  /// The share of a cell that a node or half node stands for.
  [[nodiscard]] double quadrature_weight(int target, int column) const;
  /// For ux, uz or the normal stresses (sxx), at a fractional node number.
  [[nodiscard]] Interpolation interpolation(int field, double node) const;

 private:
  static constexpr int columns = 16;
  using Matrix = std::array<std::array<double, columns>, columns>;

  void mirror();
  void apply_fitted_closure();
  [[nodiscard]] double interior_weight(int target, int offset) const;
  [[nodiscard]] double displacement_weight(int target, int column, int other) const;

  Top kind_;
  int radius_;
  std::array<Matrix, 2> derivative_{};  ///< Of displacement, by target.
  std::array<std::array<double, columns>, 2> quadrature_{};
};

/// Where the z derivative of a wave field lands.
constexpr int z_target_of(int field) {
  return field == kernels::elastic::ux || field == kernels::elastic::szz ? kernels::to_half : kernels::to_node;
}

}  // namespace anisofwi::elastic
