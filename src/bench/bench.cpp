#include "bench/bench.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>

#include "bench/kernel_timer.hpp"
#include "core/build_info.hpp"
#include "core/error.hpp"
#include "device/buffer.hpp"
#include "inversion/ewi/data_weight.hpp"
#include "inversion/total_variation.hpp"
#include "modelling/frequency/frequency_runner.hpp"
#include "modelling/probe.hpp"
#include "modelling/time/shot_runner.hpp"

namespace anisofwi {
namespace {

double measure_bandwidth(Device& device, std::size_t nodes) {
  constexpr int lanes = 4096;
  constexpr int repeats = 5;
  const double floats = std::min({256.0 * static_cast<double>(nodes), 64e6, device.free_memory() / 64.0});
  const int rows = std::max(static_cast<int>(floats / lanes), 1);
  const Buffer<float> a(device, product(lanes, rows));
  const Buffer<float> b(device, product(lanes, rows));
  KernelTimer timer(device);
  for (int repeat = 0; repeat <= repeats; ++repeat) {
    if (repeat == 1) timer.reset();  // The first warms up.
    timer.run(kernels::BlendRows{{lanes, rows}, 0.5F, a.data(), lanes, 0.5F, b.data(), lanes});
  }
  const KernelCost& cost = timer.costs().begin()->second;
  return cost.bytes / cost.seconds;
}

/// In time, a gradient with every kind of imaging. In frequency, the steps of an update of EWI.
void exercise(const Setup& setup, std::unique_ptr<Device>& device) {
  if (!setup.physics.in_frequency()) {
    evaluate_probe(setup, setup.model, device,
                   {.gradient = true, .density = true, .velocity = VelocityImage::reflectivity});
    return;
  }
  SoleWorker worker(device);
  FrequencyRunner runner(setup, setup.model, setup.survey, {}, worker.workforce);
  const Property member = setup.model.invertible().back();
  const Coefficients coefficients = runner.use({.update = {member}, .extends_sources = true}, setup.model);
  const Coefficients change = runner.form().change(setup.model, {{member, Field(setup.model.grid.size(), 1.0)}});
  SurveySolver& solver = runner.solver();
  solver.prepare(coefficients, setup.survey.frequencies.front(), 1.0);
  solver.extend(solver.record(false), 1.0);
  static_cast<void>(data_space_operator(solver, 1.0));
  static_cast<void>(solver.correlate(nullptr, std::array{Perturbation{change, 1.0}}));
  static_cast<void>(solver.born({&change, 1}));
}

/// The costs of the kernels in each of a physics' benchmarks, after a short run that loads them.
std::vector<KernelCosts> time_kernels(const Physics& physics, Device& device, int nx, int nz) {
  const bool in_frequency = physics.in_frequency();
  if (physics.self_check.benchmarks == nullptr || (in_frequency && device.solvers().empty())) return {};
  std::unique_ptr<Device> timed = std::make_unique<KernelTimer>(device);
  auto& timer = static_cast<KernelTimer&>(*timed);
  exercise(physics.self_check.probe(), timed);
  std::vector<KernelCosts> costs;
  for (const Setup& setup : in_frequency
                                ? physics.self_check.benchmarks(std::min(nx, 240), std::min(nz, 120), 32)
                                : physics.self_check.benchmarks(nx, nz, device.preferred_batch(product(nx, nz)))) {
    timer.reset();
    exercise(setup, timed);
    costs.push_back(timer.costs());
    if (in_frequency || !physics.has_born) continue;
    timer.reset();
    static_cast<void>(scatter_in_probe(setup, rippled_change(setup.model), timed));
    costs.push_back(timer.costs());
  }
  return costs;
}

/// Entries of the factors times right-hand sides per second.
double solve_throughput(const Physics& physics, Device& device) {
  constexpr int nx = 120;
  constexpr int nz = 60;
  constexpr double solves = 250.0;  // The work of that update, as a runner counts it.
  double seconds = 0.0;
  for (const KernelCosts& costs : time_kernels(physics, device, nx, nz)) {
    for (const KernelCost& cost : std::views::values(costs)) seconds += cost.seconds;
  }
  return solves * dissection_entries(nx, nz, 2) / seconds;
}

/// Node updates per second, in segments from all over a shot's run, since a physics may skip more nodes in some.
double step_throughput(const TimePhysics& physics, int shot, Device& device) {
  constexpr double enough_seconds = 0.15;
  const int segments = physics.time().segments;
  const std::unique_ptr<Propagator> propagator = physics.make_propagator(device, 1, {}, {});
  propagator->begin({&shot, 1});
  device.synchronize();
  const Stopwatch stopwatch;
  int done = 0;
  for (; done < segments && stopwatch.seconds() < enough_seconds; ++done) {
    propagator->forward(static_cast<int>(std::fmod(0.3 + done * std::numbers::phi, 1.0) * segments), Propagator::none,
                        true);
    device.synchronize();
  }
  return physics.node_updates(shot) * done / segments / stopwatch.seconds();
}

/// Adds the kernels of one run that no earlier run had, the most costly first.
void add_rates(DeviceBench& result, const KernelCosts& costs) {
  double seconds = 0.0;
  for (const auto& [name, cost] : costs) seconds += cost.seconds;
  std::vector<KernelRates> rows;
  for (const auto& [name, cost] : costs) {
    if (std::ranges::find(result.kernels, name, &KernelRates::kernel) != result.kernels.end()) continue;
    rows.push_back({name, cost.cells / cost.seconds, cost.bytes / cost.seconds, cost.flops / cost.seconds,
                    cost.seconds / seconds});
  }
  std::ranges::sort(rows, std::greater<>(), &KernelRates::share_of_time);
  result.kernels.insert(result.kernels.end(), rows.begin(), rows.end());
}

DeviceBench bench_device(Device& device, int nx, int nz) {
  DeviceBench result{device.name(),
                     1,
                     device.preferred_batch(product(nx, nz)),
                     {nx, nz},
                     measure_bandwidth(device, product(nx, nz)),
                     {}};
  for (const Physics& physics : physics_registry().all()) {
    for (const KernelCosts& costs : time_kernels(physics, device, nx, nz)) add_rates(result, costs);
  }
  KernelTimer timer(device);
  const std::vector<float> rough = random_floats(product(nx, nz), 1);
  static_cast<void>(denoise_total_variation(timer, {{nx}, {}, {nz}}, {rough.begin(), rough.end()}, 0.01));
  add_rates(result, timer.costs());
  return result;
}

/// Threads ran the same work at the same time, so their rates add up.
DeviceBench combine_threads(const std::vector<DeviceBench>& threads) {
  DeviceBench total = threads.front();
  for (const DeviceBench& other : std::span(threads).subspan(1)) {
    total.threads += 1;
    total.bandwidth += other.bandwidth;
    for (KernelRates& row : total.kernels) {
      const KernelRates& same = *std::ranges::find(other.kernels, row.kernel, &KernelRates::kernel);
      row.cells += same.cells;
      row.bytes += same.bytes;
      row.flops += same.flops;
    }
  }
  return total;
}

double seconds_at_rate_of(const Setup& setup, const Layout& layout, Workforce& workforce) {
  const auto* in_time = std::get_if<InTime>(&setup.physics.operators);
  const std::unique_ptr<TimePhysics> physics = in_time != nullptr ? (*in_time)(setup)(setup.model) : nullptr;
  // In frequency, a CPU's threads share every solve.
  const int solvers = workforce.devices.front()->uses_host_memory() ? 1 : count_of(workforce.devices);
  std::vector<double> rates(physics ? count_of(layout.allocations) : solvers);
  workforce.run(count_of(rates), [&](int worker, Device& device, const auto& /*stop*/) {
    rates[worker] = physics ? step_throughput(*physics, count_of(setup.survey.shots) / 2, device)
                            : solve_throughput(setup.physics, device);
  });
  const double replay = (layout.forward_runs + ShotRunner::adjoint_work) / (1.0 + ShotRunner::adjoint_work);
  return layout.work * layout.updates_per_work * replay / std::accumulate(rates.begin(), rates.end(), 0.0);
}

/// A sample at the spacing of the whole grid, with one shot that crosses it.
Setup in_miniature(const Setup& sampled) {
  Setup setup{sampled.physics,
              {miniature(sampled.model.grid, sampled.grid()), sampled.model.stored},
              {{}, sampled.survey.components, sampled.survey.mechanism},
              sampled.wavelet,
              sampled.free_surface};
  const Grid& grid = setup.model.grid;
  const Point middle{grid.x.at(grid.x.count / 2), grid.y.at(grid.y.count / 2), grid.z.at(grid.z.count / 2)};
  setup.survey.shots = {
      {middle, {grid.position(0), grid.position(grid.size() - 1)}, sampled.survey.shots.front().time}};
  return setup;
}

}  // namespace

std::vector<DeviceBench> run_bench(Workforce& workforce, int nx, int nz, Progress& progress) {
  constexpr double bytes_per_node = 600.0;
  constexpr int fewest_nodes = 64;
  if (std::min(nx, nz) < fewest_nodes)
    refuse("--nx and --nz count the absorbing layers, and must be at least {}", fewest_nodes);
  if (bytes_per_node * nx * nz * count_of(workforce.devices) > workforce.host_memory) {
    refuse("--nx {} and --nz {} are too many nodes for memory", nx, nz);
  }
  progress.note(fmt::format("timing a gradient on {} x {} nodes", nx, nz));
  std::vector<DeviceBench> results(workforce.devices.size());
  workforce.run(count_of(results), [&](int worker, Device& device, const auto& /*stop*/) {
    results[worker] = bench_device(device, nx, nz);
  });
  if (workforce.devices.front()->uses_host_memory()) results = {combine_threads(results)};
  return results;
}

std::string bench_table(const std::vector<DeviceBench>& results) {
  std::string table;
  for (const DeviceBench& result : results) {
    table += fmt::format("{}: {} x {} nodes, {} shot(s) at a time; measured bandwidth {:.1f} GB/s\n\n", result.device,
                         result.nodes[0], result.nodes[1], result.threads * result.batch, 1e-9 * result.bandwidth);
    table += fmt::format("{:<24}{:>10}{:>10}{:>10}{:>14}{:>10}\n", "kernel", "Mcells/s", "GB/s", "GFLOP/s",
                         "of bandwidth", "of time");
    for (const KernelRates& row : result.kernels) {
      table += fmt::format("{:<24}{:>10.4g}{:>10.1f}{:>10}{:>13.0f}%{:>9.1f}%\n", row.kernel, 1e-6 * row.cells,
                           1e-9 * row.bytes, row.flops > 0.0 ? fmt::format("{:.1f}", 1e-9 * row.flops) : "-",
                           100.0 * row.bytes / result.bandwidth, 100.0 * row.share_of_time);
    }
    table += "\n";
  }
  if (results.empty()) return table;
  return table +
         "Each share of time is within a gradient of the kernel's own physics, a Gauss-Newton product,\n"
         "total variation, or an update of EWI, which has at most 240 x 120 nodes.\n"
         "GB/s counts the bytes of a kernel that keeps nothing in cache between launches or steps;\n"
         "one that does can exceed the bandwidth.\n";
}

std::string bench_json(const std::vector<DeviceBench>& results) {
  using Json = nlohmann::ordered_json;
  Json devices = Json::array();
  for (const DeviceBench& result : results) {
    Json rows = Json::array();
    for (const KernelRates& row : result.kernels) {
      rows.push_back({{"kernel", row.kernel},
                      {"cells_per_second", row.cells},
                      {"gb_per_second", 1e-9 * row.bytes},
                      {"gflop_per_second", 1e-9 * row.flops},
                      {"share_of_bandwidth", row.bytes / result.bandwidth},
                      {"share_of_time", row.share_of_time}});
    }
    devices.push_back({{"device", result.device},
                       {"threads", result.threads},
                       {"batch", result.batch},
                       {"nodes", result.nodes},
                       {"bandwidth_gb_per_second", 1e-9 * result.bandwidth},
                       {"kernels", rows}});
  }
  return Json{{"version", build_info::version}, {"cuda_built", build_info::cuda_built}, {"devices", devices}}.dump(2) +
         "\n";
}

double estimated_seconds(const Setup& setup, const Layout& layout, Workforce& workforce) {
  return setup.whole_grid ? seconds_at_rate_of(in_miniature(setup), layout, workforce)
                          : seconds_at_rate_of(setup, layout, workforce);
}

}  // namespace anisofwi
