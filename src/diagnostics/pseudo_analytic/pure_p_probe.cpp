#include "diagnostics/pseudo_analytic/pure_p_probe.hpp"

#include <cmath>

namespace anisofwi {

PurePProbe::PurePProbe(const std::array<int, 3>& nodes, double duration, bool turning, int shots)
    : model{{{nodes[0], 20.0}, {nodes[1], 19.0}, {nodes[2], 18.0}}, {}}, wavelet(ricker_wavelet(10.0, 0.06)) {
  const Grid& grid = model.grid;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const Point at = grid.position(i);
    const double a = std::sin(0.021 * at.x + 0.017 * at.y + 0.034 * at.z);
    const double b = std::cos(0.043 * at.x - 0.023 * at.y - 0.027 * at.z);
    model.stored[Property::vp].push_back(2400.0 + 200.0 * a);
    model.stored[Property::epsilon].push_back(0.12 + 0.05 * b);
    model.stored[Property::delta].push_back(0.08 + 0.06 * a);
    model.stored[Property::tilt].push_back(25.0 + (turning ? 30.0 * a * b : 0.0));
    model.stored[Property::azimuth].push_back(35.0 + (turning ? 40.0 * b : 0.0));
  }
  constexpr double sample_step = 0.004;
  survey.components = {Component::p};
  survey.mechanism.explosion = true;
  for (int shot = 0; shot < shots; ++shot) {
    Shot& added =
        survey.shots.emplace_back(Shot{{grid.x.end() * (shot + 0.93) / (shots + 1), 0.4 * grid.y.end(), 23.0}, {}, {}});
    added.time = {std::max(static_cast<int>(duration / sample_step), 2), sample_step};
    for (int ix = 0; ix + 1 < grid.x.count; ++ix)
      added.receivers.push_back({grid.x.at(ix) + 3.0, 0.7 * grid.y.end(), 0.8 * grid.z.end()});
  }
}

Evaluation PurePProbe::evaluate(std::unique_ptr<Device>& device, const Model& medium, const Imaging& imaging) const {
  return SoleWorker(device).runner(physics(), survey).evaluate(medium, silence_of(survey), {}, imaging);
}

}  // namespace anisofwi
