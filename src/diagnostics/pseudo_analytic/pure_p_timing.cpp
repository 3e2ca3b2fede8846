#include "diagnostics/pseudo_analytic/pure_p_timing.hpp"

#include <algorithm>
#include <numeric>

#include "core/stopwatch.hpp"
#include "diagnostics/pseudo_analytic/pure_p_probe.hpp"
#include "inversion/total_variation.hpp"

namespace anisofwi {

std::vector<KernelCosts> time_pure_p_kernels(Device& device, int nx, int nz) {
  constexpr int layers = 12;
  const double duration = std::clamp(2e-6 * nx * nz, 0.01, 0.2);
  std::unique_ptr<Device> timed = std::make_unique<KernelTimer>(device);
  auto& timer = static_cast<KernelTimer&>(*timed);
  std::vector<KernelCosts> costs;
  for (const bool turning : {false, true}) {
    PurePProbe probe({nx - layers, 1, nz - layers}, duration, turning, device.preferred_batch(product(nx, nz)));
    for (Shot& shot : probe.survey.shots) shot.receivers.back().z = probe.model.grid.z.end();  // No window is cut off.
    static_cast<void>(probe.evaluate(timed, probe.model, {.gradient = true, .velocity = VelocityImage::reflectivity}));
    costs.push_back(timer.costs());
    timer.reset();
    if (!turning) continue;
    static_cast<void>(denoise_total_variation(timer, probe.model.grid, probe.model.tilt, 0.1));
    costs.push_back(timer.costs());
  }
  return costs;
}

double measured_throughput(const TimePhysics& physics, Workforce& workforce, int workers) {
  constexpr double enough_seconds = 0.15;
  const int segments = physics.time().segments;
  std::vector<double> rates(workers);
  workforce.run(workers, [&](int worker, Device& device, const auto& /*stop*/) {
    const std::unique_ptr<Propagator> propagator = physics.make_propagator(device, 1, {}, {});
    propagator->begin(std::array{0});
    device.synchronize();
    const Stopwatch stopwatch;
    int done = 0;
    for (; done < segments && stopwatch.seconds() < enough_seconds; ++done) {
      propagator->forward(done, Propagator::none, true);
      device.synchronize();
    }
    rates[worker] = physics.node_updates(0) * done / segments / stopwatch.seconds();
  });
  return std::accumulate(rates.begin(), rates.end(), 0.0);
}

}  // namespace anisofwi
