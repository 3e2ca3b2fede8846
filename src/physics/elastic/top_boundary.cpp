#include "physics/elastic/padded_grid.hpp"

#include <algorithm>

namespace anisofwi::elastic {
namespace {

using kernels::to_half;
using kernels::to_node;

constexpr int closure_rows = 4;

struct Closure {
  using Rows = std::array<std::array<double, 8>, closure_rows>;
  Rows derivative_to_node;
  Rows derivative_to_half;
  std::array<double, closure_rows> node_weights;
  std::array<double, closure_rows> half_weights;
};

#include "physics/elastic/surface_closure.inc"

}  // namespace

TopBoundary::TopBoundary(Top kind, int radius) : kind_(kind), radius_(radius) {
  for (const int target : {to_node, to_half}) {
    quadrature_[target].fill(1.0);
    for (int row = 0; row < columns; ++row) {
      for (int other = 0; other < columns; ++other)
        derivative_[target][row][other] = interior_weight(target, other - row);
    }
  }
  if (kind == Top::fluid_surface) mirror();
  if (kind == Top::solid_surface) apply_fitted_closure();
}

void TopBoundary::mirror() {
  quadrature_[to_node][0] = 0.5;
  for (int row = 0; row < radius_; ++row) {
    for (int above = -radius_; above < 0; ++above) {
      derivative_[to_node][row][-1 - above] += interior_weight(to_node, above - row);
      derivative_[to_half][row][-above] += interior_weight(to_half, above - row);
    }
  }
}

void TopBoundary::apply_fitted_closure() {
  const Closure& closure = radius_ == 2 ? closure_of_order_4 : closure_of_order_8;
  for (int row = 0; row < closure_rows; ++row) {
    std::ranges::copy(closure.derivative_to_node[row], derivative_[to_node][row].begin());
    std::ranges::copy(closure.derivative_to_half[row], derivative_[to_half][row].begin());
  }
  std::ranges::copy(closure.node_weights, quadrature_[to_node].begin());
  std::ranges::copy(closure.half_weights, quadrature_[to_half].begin());
  // Waves leave no normal stress on the surface, but an explosion beside it does. This third-order row carries that.
  derivative_[to_node][0] = {-71.0 / 24.0, 47.0 / 8.0, -31.0 / 8.0, 23.0 / 24.0};
}

double TopBoundary::interior_weight(int target, int offset) const {
  const int k = offset >= target ? offset - target + 1 : target - offset;
  if (k > radius_) return 0.0;
  return (offset >= target ? 1.0 : -1.0) * kernels::staggered_weight(radius_, k);
}

double TopBoundary::displacement_weight(int target, int column, int other) const {
  return column < columns && other < columns ? derivative_[target][column][other]
                                             : interior_weight(target, other - column);
}

double TopBoundary::derivative_weight(int field, int column, int offset) const {
  const int target = z_target_of(field);
  const int other = column + offset;
  if (other < 0) return 0.0;
  if (field < kernels::elastic::displacement_fields) return displacement_weight(target, column, other);
  const int source = 1 - target;
  return -displacement_weight(source, other, column) * quadrature_weight(source, other) /
         quadrature_weight(target, column);
}

double TopBoundary::quadrature_weight(int target, int column) const {
  return column < columns ? quadrature_[target][column] : 1.0;
}

Interpolation TopBoundary::interpolation(int field, double node) const {
  const bool vertical = field == kernels::elastic::uz;
  const double position = vertical ? node - 0.5 : node;
  switch (kind_) {
    case Top::fluid_surface:
      return vertical ? mirrored_sinc(position, -0.5, 1.0) : mirrored_sinc(position, 0.0, -1.0);
    case Top::solid_surface:
      return one_sided_interpolation(position);
    case Top::absorbing:
      break;
  }
  return windowed_sinc(position);
}

}  // namespace anisofwi::elastic
