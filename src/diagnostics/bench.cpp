#include "diagnostics/bench.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>

#include "core/build_info.hpp"
#include "core/error.hpp"
#include "device/buffer.hpp"
#include "diagnostics/helmholtz/helmholtz_checks.hpp"
#include "diagnostics/kernel_timer.hpp"
#include "diagnostics/probe.hpp"
#include "diagnostics/pseudo_analytic/pure_p_timing.hpp"
#include "physics/elastic/absorbing_layer.hpp"

namespace anisofwi {
namespace {

constexpr int layers = 2 * elastic::absorbing_nodes;
constexpr ElasticOptions every_node{.skip_quiet_nodes = false};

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

/// The costs of the kernels in a batch of shots, after a short run that loads them.
KernelCosts time_kernels(Device& device, int nx, int nz, int steps, bool gradient) {
  std::unique_ptr<Device> timed = std::make_unique<KernelTimer>(device);
  auto& timer = static_cast<KernelTimer&>(*timed);
  SoleWorker worker(timed);
  const Imaging imaging{gradient, gradient, false};
  const Probe warm_up(8, 8, 2, every_node);
  worker.runner(warm_up).evaluate(warm_up.model, warm_up.silence(), {.max = 20.0}, imaging);
  timer.reset();
  const Probe probe(nx - layers, nz - layers, steps, every_node, device.preferred_batch(product(nx, nz)));
  worker.runner(probe).evaluate(probe.model, probe.silence(), {.max = 20.0}, imaging);
  return timer.costs();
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
  const int steps = static_cast<int>(std::clamp(std::min(2.0 * nx, 4e8 / nx / nz), 10.0, 2000.0));
  DeviceBench result{device.name(),
                     1,
                     device.preferred_batch(product(nx, nz)),
                     {round_up(nx, kernels::halo), round_up(nz, kernels::strip_width)},
                     measure_bandwidth(device, product(nx, nz)),
                     {}};
  add_rates(result, time_kernels(device, nx, nz, steps, true));
  for (const KernelCosts& costs : time_pure_p_kernels(device, nx, nz)) add_rates(result, costs);
  add_rates(result, time_helmholtz_kernels(device, std::min(nx, 240), std::min(nz, 120)));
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

}  // namespace

std::vector<DeviceBench> run_bench(Workforce& workforce, int nx, int nz, Progress& progress) {
  constexpr double bytes_per_node = 600.0;
  if (std::min(nx, nz) < layers + 8)
    refuse("--nx and --nz count the absorbing layers, and must be at least {}", layers + 8);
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
         "Each share of time is within a gradient of the kernel's own physics, total variation,\n"
         "or an update of EWI, which has at most 240 x 120 nodes.\n"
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

double quick_throughput(Workforce& workforce) {
  std::vector<double> rates(workforce.devices.size());
  workforce.run(count_of(rates), [&](int worker, Device& device, const auto& /*stop*/) {
    double cells = 0.0;
    double seconds = 0.0;
    for (const auto& [name, cost] : time_kernels(device, 320, 160, 200, false)) {
      if (name == kernels::elastic::Steps<4>::name) cells = cost.cells;
      seconds += cost.seconds;
    }
    rates[worker] = cells / seconds;
  });
  return std::accumulate(rates.begin(), rates.end(), 0.0);
}

}  // namespace anisofwi
