#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "device/device.hpp"
#include "parallel/communicator.hpp"

namespace anisofwi {

/// What one process computes with: a device for each worker, which is a GPU or a share of the CPU's threads.
struct Workforce {
  Communicator& communicator;
  std::vector<std::unique_ptr<Device>> devices;
  int threads = 1;
  /// Bytes of host memory that the process may use.
  double host_memory = 0.0;
  /// The user's limit, which also applies to each GPU.
  std::optional<double> memory_limit;

  /// The share of `count` items that belongs to this process: every size-th, from its rank.
  [[nodiscard]] std::vector<int> own_share(int count) const;

  /// Runs `work(worker, device, stop)` on the first `workers` devices at once. If one throws, `stop` is raised for the
  /// others, and the exception is rethrown when all have returned. The threads of a worker that runs out of work go
  /// to those that have not.
  void run(int workers, const std::function<void(int, Device&, const std::atomic<bool>&)>& work);
};

/// One worker for each thread.
Workforce make_cpu_workforce(Communicator& communicator, int threads, std::optional<double> memory_limit);

}  // namespace anisofwi
