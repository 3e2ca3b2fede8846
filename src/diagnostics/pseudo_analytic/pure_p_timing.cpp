#include "diagnostics/pseudo_analytic/pure_p_timing.hpp"

#include <algorithm>
#include <numeric>

#include "core/stopwatch.hpp"
#include "diagnostics/pseudo_analytic/pure_p_probe.hpp"
#include "inversion/total_variation.hpp"

namespace anisofwi {

namespace {

/// A few segments forward and back, with every kind of imaging.
void run_some_segments(Device& device, const PurePProbe& probe, int segments) {
  const std::unique_ptr<TimePhysics> physics = probe.physics()(probe.model);
  std::vector<int> shots(probe.survey.shots.size());
  std::iota(shots.begin(), shots.end(), 0);
  const std::unique_ptr<Propagator> propagator = physics->make_propagator(
      device, count_of(shots), {.gradient = true, .velocity = VelocityImage::reflectivity}, {1, 0});
  propagator->begin(shots);
  for (int segment = 0; segment < segments; ++segment) propagator->forward(segment, 0, true);
  for (int segment = segments - 1; segment >= 0; --segment) propagator->adjoint(segment, 0);
}

}  // namespace

std::vector<KernelCosts> time_pure_p_kernels(Device& device, int nx, int nz) {
  constexpr int layers = 12;
  KernelTimer timer(device);
  std::vector<KernelCosts> costs;
  for (const bool turning : {false, true}) {
    const PurePProbe probe({nx - layers, 1, nz - layers}, 0.3, turning, device.preferred_batch(product(nx, nz)));
    run_some_segments(timer, probe, static_cast<int>(std::clamp(2e-4 * nx * nz, 1.0, 20.0)));
    costs.push_back(timer.costs());
    timer.reset();
    if (!turning) continue;
    static_cast<void>(denoise_total_variation(timer, probe.model.grid, probe.model.field(Property::tilt), 0.1));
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
