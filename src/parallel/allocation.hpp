#pragma once

#include <optional>
#include <vector>

#include "parallel/workforce.hpp"
#include "physics/propagator.hpp"

namespace anisofwi {

/// What a run of shots needs, before it is fitted into memory.
struct Demand {
  Footprint footprint;
  std::size_t nodes = 0;
  int segments = 0;
  bool keeps_snapshots = false;
  int shots = 0;
  double host_shared = 0.0;      ///< Bytes that the process holds anyway.
  double host_per_worker = 0.0;  ///< Bytes on the host that each worker adds.
};

/// What one worker takes on at a time.
struct Allocation {
  int batch = 1;
  Storage storage;
  double bytes = 0.0;
};

/// The largest useful batch that `bytes` holds with every snapshot, or else one shot with checkpoints.
std::optional<Allocation> allocate(const Demand& demand, int largest_batch, double bytes);

/// An allocation for each worker to be used. On the CPU, workers are given up if memory is short, and their threads
/// join the others. Refuses a demand that does not fit at all.
std::vector<Allocation> allocate_workers(const Demand& demand, const Workforce& workforce);

/// The host memory that those allocations come to.
double host_bytes(const Demand& demand, const Workforce& workforce, const std::vector<Allocation>& allocations);

}  // namespace anisofwi
