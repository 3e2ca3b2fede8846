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

/// Compacting VTI sediments, less `deficit` of their speed.
Thomsen<double> sediment_node(double down, double deficit) {
  const double vp = 1800.0 + 1560.0 * down - deficit;
  return {vp, vp / 1.8, 0.08, 0.04, 2000.0};
}

/// A small slow lens, and beside it a broad body of stronger anisotropy.
Thomsen<double> leakage_node(double across, double down) {
  Thomsen<double> node =
      sediment_node(down, 300.0 * std::exp(-square((across - 0.58) / 0.038) - square((down - 0.4) / 0.083)));
  node.epsilon += 0.07 * std::exp(-square((across - 0.36) / 0.2) - square((down - 0.3) / 0.26));
  return node;
}

/// A slow channel that winds along y.
Thomsen<double> channel_node(double across, double along, double down) {
  const double centre = 0.5 + 0.13 * std::sin(2.0 * pi * along);
  return sediment_node(down, 250.0 * std::exp(-square((across - centre) / 0.1) - square((down - 0.3) / 0.12)));
}

}  // namespace

Model generate_model(GeneratedModel which, const Grid& grid) {
  Model model{grid, std::vector<Thomsen<double>>(grid.size())};
  for (std::size_t i = 0; i < model.nodes.size(); ++i) {
    const Point at = grid.position(i);
    const auto share = [](const Axis& axis, double coordinate) {
      return axis.count > 1 ? axis.node_of(coordinate) / (axis.count - 1) : 0.5;
    };
    const double across = share(grid.x, at.x);
    const double down = share(grid.z, at.z);
    if (which == GeneratedModel::channel) {
      model.nodes[i] = channel_node(across, share(grid.y, at.y), down);
    } else {
      model.nodes[i] = which == GeneratedModel::leakage ? leakage_node(across, down) : valhall_node(across, down);
    }
  }
  return model;
}

}  // namespace anisofwi
