#include "earth/generated.hpp"

#include <array>

namespace anisofwi {
namespace {

/// Rises from 0 to 1 as `value` passes zero, over about `width` on either side.
double soft_step(double value, double width) {
  return 0.5 * (1.0 + std::tanh(2.0 * value / width));
}

double soft_box(double offset, double half_width, double edge) {
  return soft_step(half_width - std::abs(offset), edge);
}

/// A section after the Valhall field: compacting, anisotropic sediments with flat-lying gas layers, over a shale cap
/// and a domed chalk reservoir. `across` and `down` run from 0 to 1.
Thomsen<double> valhall_node(double across, double down) {
  struct Lens {
    double across;
    double down;
    double half_width;
    double half_thickness;
  };
  constexpr std::array gas_layers = {Lens{0.47, 0.235, 0.13, 0.026}, Lens{0.53, 0.365, 0.20, 0.028},
                                     Lens{0.49, 0.500, 0.16, 0.030}};
  constexpr double sharpness = 0.008;

  const double dome = 0.07 * std::exp(-square((across - 0.5) / 0.24));
  const double horizon = down + dome * square(down) * 1.6;  // Constant along a bed.
  double gas = 0.0;
  for (const Lens& lens : gas_layers) {
    gas += soft_box(horizon - lens.down, lens.half_thickness, sharpness) *
           soft_box(across - lens.across, lens.half_width, 0.04);
  }
  const double cap = soft_step(horizon - 0.68, sharpness);
  const double chalk = soft_step(horizon - 0.84, sharpness);
  const double reservoir = chalk * soft_step(0.92 - horizon, sharpness) * soft_box(across - 0.5, 0.2, 0.06);

  const double brine_vp = 1700.0 + 1050.0 * horizon + 150.0 * cap + 520.0 * chalk;
  Thomsen<double> node;
  node.vp = brine_vp * (1.0 - 0.2 * gas) - 330.0 * reservoir;
  node.vs = (780.0 + 560.0 * horizon + 90.0 * cap + 380.0 * chalk) * (1.0 - 0.07 * gas);
  node.epsilon = (0.02 + 0.16 * horizon + 0.04 * cap) * (1.0 - 0.7 * chalk);
  node.delta = (0.01 + 0.06 * horizon) * (1.0 - 0.5 * chalk);
  node.rho = 2000.0;
  return node;
}

}  // namespace

Model generate_model(GeneratedModel /*which*/, const Grid& grid) {
  Model model{grid, std::vector<Thomsen<double>>(grid.size())};
  for (std::size_t i = 0; i < model.nodes.size(); ++i) {
    const Point at = grid.position(i);
    model.nodes[i] = valhall_node(grid.x.node_of(at.x) / (grid.x.count - 1), grid.z.node_of(at.z) / (grid.z.count - 1));
  }
  return model;
}

}  // namespace anisofwi
