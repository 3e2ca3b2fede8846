#include "parallel/workforce.hpp"

#include <malloc.h>
#include <pthread.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>
#include <thread>

#include "core/machine.hpp"
#include "core/numbers.hpp"
#include "device/cpu/cpu_device.hpp"
#include "device/solvers/blas_threads.hpp"

namespace anisofwi {
namespace {

/// The address space that so many threads have yet to take. Beyond the first, each has an arena of malloc. It may be a
/// worker and have a place in the teams of two others, with a stack for each.
double thread_address_space(int threads) {
  constexpr double arena = 64.0 * 1024.0 * 1024.0;
  std::size_t stack = 0;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_getstacksize(&attributes, &stack);
  pthread_attr_destroy(&attributes);
  return (threads - 1) * (arena + 3.0 * static_cast<double>(stack)) + lapack::unmapped_buffer_bytes(threads);
}

/// Under `ulimit`: how many of the threads leave at least half of the address space to the job.
int settle_threads(int wanted) {
  constexpr int most_buffers = 64;  // OpenBLAS has a pool of fixed size.
  const double room = address_space_left();
  int threads = wanted;
  while (threads > 1 && thread_address_space(threads) > 0.5 * room) --threads;
  lapack::map_buffers(std::min(threads, most_buffers));
  mallopt(M_ARENA_MAX, threads);
  return threads;
}

}  // namespace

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
      const lapack::ThreadLimit one_each(1);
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
  double available = machine_memory() / communicator.local_size();
  if (!std::isinf(address_space_left())) {
    threads = settle_threads(threads);
    available = std::clamp(address_space_left() - thread_address_space(threads), 0.0, available);
  }
  Workforce workforce{communicator,
                      {},
                      threads,
                      memory_limit ? std::min(*memory_limit, available) : share_of_free_memory * available,
                      memory_limit};
  for (int worker = 0; worker < threads; ++worker) workforce.devices.push_back(make_cpu_device(1));
  return workforce;
}

}  // namespace anisofwi
