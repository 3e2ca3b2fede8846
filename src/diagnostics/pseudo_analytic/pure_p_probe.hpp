#pragma once

#include "diagnostics/probe.hpp"
#include "physics/pseudo_analytic/pseudo_analytic.hpp"

namespace anisofwi {

/// As Probe, for pure P waves. Delta exceeds epsilon in places.
struct PurePProbe {
  /// `nodes` has 1 for y in 2D. With `turning`, the axis of symmetry varies; otherwise it has one tilt.
  PurePProbe(const std::array<int, 3>& nodes, double duration, bool turning, int shots = 1);

  [[nodiscard]] PhysicsFactory physics() const { return pseudo_analytic_physics(model, survey, wavelet, options); }
  /// Against records of zeros, on one device.
  [[nodiscard]] Evaluation evaluate(std::unique_ptr<Device>& device, const Model& medium, const Imaging& imaging) const;

  Model model;
  Survey survey;
  Wavelet wavelet;
  PseudoAnalyticOptions options{.absorbing_nodes = 6};
};

}  // namespace anisofwi
