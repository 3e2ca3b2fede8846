#include "parallel/allocation.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "core/machine.hpp"
#include "core/text.hpp"
#include "physics/propagator.hpp"

namespace anisofwi {
namespace {

/// What a GPU's allocator and libraries may take beyond the buffers.
constexpr double share_of_free_device_memory = 0.9;

double least_bytes(const Demand& demand) {
  double bytes = demand.footprint.shared + demand.footprint.per_shot;
  while (!allocate(demand, 1, bytes)) bytes *= 1.05;
  return bytes;
}

[[noreturn]] void refuse_memory(double needed, double allowed, const Workforce& workforce, std::string_view where) {
  const bool limited = workforce.memory_limit && *workforce.memory_limit <= allowed;
  refuse("the job needs at least {} of memory{}, but {} {}; {}use a coarser or smaller grid, or shorter records{}",
         format_bytes(needed), where, limited ? "--memory allows" : "it can have only", format_bytes(allowed),
         limited ? "raise --memory, " : "", limited ? "" : memory_limit_remedy());
}

std::vector<Allocation> allocate_host_workers(const Demand& demand, const Workforce& workforce, int most_workers) {
  // Threads that share a shot lose about a fifth of their speed, which can be better than replaying.
  constexpr double cost_of_sharing = 1.25;
  std::vector<Allocation> best;
  double least_cost = HUGE_VAL;
  for (int workers = most_workers; workers >= 1; --workers) {
    const double bytes = (workforce.host_memory - demand.host_shared) / workers - demand.host_per_worker;
    const std::optional<Allocation> allocation = allocate(demand, 1, bytes);
    if (!allocation) continue;
    const double runs = demand.keeps_snapshots ? forward_runs(demand.segments, allocation->storage) : 1.0;
    const double cost = (runs + 1.0) * (1.0 + (cost_of_sharing - 1.0) * std::log2(1.0 * most_workers / workers));
    if (cost < least_cost) best.assign(workers, *allocation);
    least_cost = std::min(least_cost, cost);
    if (runs == 1.0) break;
  }
  if (best.empty()) {
    refuse_memory(demand.host_shared + demand.host_per_worker + least_bytes(demand), workforce.host_memory, workforce,
                  "");
  }
  return best;
}

}  // namespace

std::optional<Allocation> allocate(const Demand& demand, int largest_batch, double bytes) {
  const Footprint& footprint = demand.footprint;
  const auto bytes_per_shot = [&](const Storage& storage) {
    return footprint.per_shot + storage.snapshots * footprint.snapshot + storage.checkpoints * footprint.checkpoint;
  };
  std::optional<Storage> storage = Storage{demand.keeps_snapshots ? demand.segments : 0, 0};
  const double fitting = (bytes - footprint.shared) / bytes_per_shot(*storage);
  if (fitting < 1.0) {
    if (!demand.keeps_snapshots) return std::nullopt;
    storage = plan_storage(demand.segments, footprint, bytes - footprint.shared - footprint.per_shot);
    if (!storage) return std::nullopt;
  }
  const auto batch = static_cast<int>(std::clamp<double>(fitting, 1.0, largest_batch));
  return Allocation{batch, *storage, footprint.shared + batch * bytes_per_shot(*storage)};
}

std::vector<Allocation> allocate_workers(const Demand& demand, const Workforce& workforce) {
  const int workers = std::min(count_of(workforce.devices), demand.shots);
  if (workers == 0) return {};
  if (workforce.devices.front()->uses_host_memory()) return allocate_host_workers(demand, workforce, workers);

  const double on_host = demand.host_shared + workers * demand.host_per_worker;
  if (on_host > workforce.host_memory) refuse_memory(on_host, workforce.host_memory, workforce, " on the host");
  std::vector<Allocation> allocations;
  for (int worker = 0; worker < workers; ++worker) {
    const Device& device = *workforce.devices[worker];
    const double bytes =
        std::min(share_of_free_device_memory * device.free_memory(), workforce.memory_limit.value_or(HUGE_VAL));
    // Batches of equal size, so that the last does not run nearly empty.
    const int share = divide_up(demand.shots, workers);
    const int batch = divide_up(share, divide_up(share, device.preferred_batch(demand.nodes)));
    const std::optional<Allocation> allocation = allocate(demand, batch, bytes);
    if (!allocation) refuse_memory(least_bytes(demand), bytes, workforce, " on " + device.name());
    allocations.push_back(*allocation);
  }
  return allocations;
}

double host_bytes(const Demand& demand, const Workforce& workforce, const std::vector<Allocation>& allocations) {
  double bytes = demand.host_shared;
  for (const Allocation& allocation : allocations) {
    bytes += demand.host_per_worker + (workforce.devices.front()->uses_host_memory() ? allocation.bytes : 0.0);
  }
  return bytes;
}

}  // namespace anisofwi
