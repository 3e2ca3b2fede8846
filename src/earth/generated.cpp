#include "earth/generated.hpp"

#include <array>

#include "earth/parameterization.hpp"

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

/// Song and Alkhalifah's test of EWI in VTI media: in an isotropic background, one Gaussian anomaly of vh and another
/// of η, with ε zero.
Thomsen<double> anomalies_node(double across, double down) {
  const auto bell = [&](double centre) {
    return std::exp(-0.5 * (square(across - centre) + square(down - 0.5)) / square(0.06));
  };
  const double vh = 2000.0 + 300.0 * bell(0.7);
  return to_thomsen<double>(Parameterization::horizontal, {vh, vh / 1.8, 0.1 * bell(0.3), 0.0, 2000.0});
}

/// Thin, gently folded beds under a broad slow lens, which is too deep for short diving waves to measure.
Thomsen<double> lens_node(double across, double down) {
  const double horizon = down + 0.03 * down * std::sin(2.0 * pi * (across - 0.1));
  double beds = 0.0;
  for (const double depth : {0.28, 0.45, 0.62, 0.76, 0.9}) beds += soft_box(horizon - depth, 0.017, 0.01);
  const double lens = std::exp(-square((across - 0.5) / 0.2) - square((down - 0.45) / 0.2));
  const double vp = (1800.0 + 900.0 * down) * (1.0 - 0.18 * lens) * (1.0 + 0.2 * beds);
  return {vp, vp / 1.8, 0.0, 0.0, 2000.0};
}

/// Delta is zero, so depths are those that surface data give.
Thomsen<double> rock_with_eta(double vnmo, double eta) {
  return to_thomsen<double>(Parameterization::nmo, {vnmo, vnmo / 1.75, eta, 0.0, 2000.0});
}

/// Folded sands and shales. The shales are slower, and grow more anisotropic as they compact.
Thomsen<double> folds_node(double across, double down) {
  const double horizon =
      down + 0.13 * std::sqrt(down) * std::sin(2.0 * pi * (1.15 * across - 0.2)) * soft_step(down - 0.1, 0.2);
  double shale = 0.0;
  for (const auto& [middle, half] : {std::pair(0.21, 0.07), {0.47, 0.09}, {0.74, 0.07}, {1.0, 0.08}})
    shale += soft_box(horizon - middle, half, 0.012);
  const double beds = 0.02 * std::sin(2.0 * pi * horizon / 0.075);
  return rock_with_eta((1850.0 + 1500.0 * horizon + 400.0 * down) * (1.04 - 0.11 * shale + beds),
                       0.02 + 0.04 * horizon + shale * (0.07 + 0.08 * horizon));
}

/// Dipping beds under a normal fault, and a slow lens. Anisotropy grows toward one side, whatever the velocity.
Thomsen<double> fault_node(double across, double down) {
  const double hanging = soft_step(across - 0.42 - 0.16 * down, 0.004);
  const double horizon = down - 0.12 * down * (across - 0.5) - 0.09 * hanging * soft_step(down - 0.15, 0.15);
  double vnmo = 1700.0 + 1100.0 * down;
  for (const auto& [depth, jump] : {std::pair(0.12, 160.0),
                                    {0.25, 240.0},
                                    {0.34, -150.0},
                                    {0.45, 380.0},
                                    {0.6, -120.0},
                                    {0.69, 420.0},
                                    {0.86, 250.0}})
    vnmo += jump * soft_step(horizon - depth, 0.012);
  const double lens = std::exp(-square((across - 0.7) / 0.07) - square((down - 0.27) / 0.06));
  return rock_with_eta(vnmo * (1.0 - 0.1 * lens), 0.02 + (0.06 + 0.1 * across) * soft_box(horizon - 0.46, 0.3, 0.12));
}

Thomsen<double> generated_node(GeneratedModel which, double across, double along, double down) {
  switch (which) {
    case GeneratedModel::leakage:
      return leakage_node(across, down);
    case GeneratedModel::channel:
      return channel_node(across, along, down);
    case GeneratedModel::anomalies:
      return anomalies_node(across, down);
    case GeneratedModel::lens:
      return lens_node(across, down);
    case GeneratedModel::folds:
      return folds_node(across, down);
    case GeneratedModel::fault:
      return fault_node(across, down);
    case GeneratedModel::valhall:
      break;
  }
  return valhall_node(across, down);
}

}  // namespace

Model generate_model(GeneratedModel which, const Grid& grid) {
  const auto share = [](const Axis& axis, double coordinate) {
    return axis.count > 1 ? axis.node_of(coordinate) / (axis.count - 1) : 0.5;
  };
  return tabulate_model(grid, {Property::vs, Property::rho}, [&](const Point& at) {
    return generated_node(which, share(grid.x, at.x), share(grid.y, at.y), share(grid.z, at.z));
  });
}

}  // namespace anisofwi
