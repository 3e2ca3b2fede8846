#include "parallel/workforce.hpp"

#include <algorithm>
#include <mutex>
#include <numeric>
#include <thread>

#include "core/machine.hpp"
#include "core/numbers.hpp"
#include "device/cpu/cpu_device.hpp"

namespace anisofwi {

std::vector<int> Workforce::own_share(int count) const {
  std::vector<int> share;
  for (int item = communicator.rank(); item < count; item += communicator.size()) share.push_back(item);
  return share;
}

void Workforce::run(int workers, const std::function<void(int, Device&, const std::atomic<bool>&)>& work) {
  std::mutex mutex;
  std::vector<int> busy(workers);
  std::iota(busy.begin(), busy.end(), 0);
  const auto share_threads = [&] {
    const int count = count_of(busy);
    for (int i = 0; i < count; ++i) devices[busy[i]]->set_threads(std::max((threads + i) / count, 1));
  };
  share_threads();
  for (int idle = workers; idle < count_of(devices); ++idle) devices[idle]->trim();

  std::atomic<bool> stop = false;
  std::exception_ptr first_failure;
  const auto serve = [&](int worker) {
    std::exception_ptr failure;
    try {
      work(worker, *devices[worker], stop);
    } catch (...) {
      failure = std::current_exception();
      stop = true;
    }
    const std::scoped_lock lock(mutex);
    if (!first_failure) first_failure = failure;
    std::erase(busy, worker);
    share_threads();
  };
  {
    std::vector<std::jthread> others;
    for (int worker = 1; worker < workers; ++worker) others.emplace_back(serve, worker);
    if (workers > 0) serve(0);
  }
  if (first_failure) std::rethrow_exception(first_failure);
}

Workforce make_cpu_workforce(Communicator& communicator, int threads, std::optional<double> memory_limit) {
  constexpr double share_of_free_memory = 0.85;
  const double available = available_memory() / communicator.local_size();
  Workforce workforce{communicator,
                      {},
                      threads,
                      memory_limit ? std::min(*memory_limit, available) : share_of_free_memory * available,
                      memory_limit};
  for (int worker = 0; worker < threads; ++worker) workforce.devices.push_back(make_cpu_device(1));
  return workforce;
}

}  // namespace anisofwi
