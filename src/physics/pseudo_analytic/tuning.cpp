#include "physics/pseudo_analytic/tuning.hpp"

#include <algorithm>
#include <cmath>

namespace anisofwi::pseudo_analytic {
namespace {

double nearest_rung(double speed) {
  constexpr double rungs_per_octave = 3.0;
  constexpr double rung = 2085.0;  // No round speed then lies half-way between two rungs.
  return rung * std::exp2(std::round(rungs_per_octave * std::log2(speed / rung)) / rungs_per_octave);
}

/// Over the nodes from `first` up to `end`.
double mean_speed(const Model& model, const PerAxis<int>& first, const PerAxis<int>& end) {
  const Field& vp = model.stored.at(Property::vp);
  double sum = 0.0;
  for (int ix = first[0]; ix < end[0]; ++ix) {
    for (int iy = first[1]; iy < end[1]; ++iy) {
      for (int iz = first[2]; iz < end[2]; ++iz) sum += vp[model.grid.index(ix, iy, iz)];
    }
  }
  return sum / static_cast<double>(product(end[0] - first[0], end[1] - first[1], end[2] - first[2]));
}

}  // namespace

double finest_spacing(const Grid& grid) {
  return std::min({grid.x.step, grid.z.step, grid.is_3d() ? grid.y.step : HUGE_VAL});
}

SpeedRange squared_speed_range(const Thomsen<double>& node) {
  // 1 + 2δ·s + 2(ε − δ)·s², where s is the squared sine of the angle from the axis.
  const double curvature = node.epsilon - node.delta;
  const double turning = curvature == 0.0 ? 0.0 : std::clamp(-0.5 * node.delta / curvature, 0.0, 1.0);
  const auto [lowest, highest] =
      std::minmax({1.0, 1.0 + 2.0 * node.epsilon, 1.0 + 2.0 * turning * (node.delta + curvature * turning)});
  return {lowest, highest};
}

Tuning::Tuning(const Model& start, const Wavelet& wavelet, const Grid& grid)
    : frequency(0.4 * wavelet.significant_frequency) {
  const PerAxis<int> counts = {start.grid.x.count, start.grid.y.count, start.grid.z.count};
  typical_speed = nearest_rung(mean_speed(start, {}, counts));
  for (int axis = 0; axis < 3; ++axis) {
    if (counts[axis] == 1) continue;
    for (const int side : {0, 1}) {
      PerAxis<int> first{};
      PerAxis<int> end = counts;
      first[axis] = side * (counts[axis] - 1);
      end[axis] = first[axis] + 1;
      edge_speeds[axis][side] = nearest_rung(mean_speed(start, first, end));
    }
  }

  double least = HUGE_VAL;
  for (const Thomsen<double> node : start.nodes())
    least = std::min(least, square(node.vp) * squared_speed_range(node).lowest);
  slowest = nearest_rung(std::sqrt(least));
  const double needed = 2.0 * wavelet.significant_frequency * finest_spacing(grid) / std::sqrt(least);
  exact_share = needed < 0.56 ? 0.55 : (needed < 0.76 ? 0.75 : 1.0);
}

}  // namespace anisofwi::pseudo_analytic
