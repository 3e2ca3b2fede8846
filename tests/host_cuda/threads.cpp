#include <algorithm>
#include <boost/context/fiber.hpp>
#include <utility>
#include <vector>

#include "tests/host_cuda/control.hpp"
#include "tests/host_cuda/runtime.hpp"

namespace host_cuda {

Coordinates coordinates;

namespace {

namespace context = boost::context;

constexpr unsigned most_threads = 1024;
constexpr unsigned most_blocks_in_y_or_z = 65535;

/// Where the running thread returns to at a barrier; null if it runs without a fiber.
context::fiber* scheduler = nullptr;

/// The stack of one thread of a block, which every block reuses.
struct ThreadStack {
  /// No multiple of the page size, so that the stacks' tops do not share cache sets.
  static constexpr std::size_t bytes = 32768 + 448;
  unsigned thread;

  [[nodiscard]] context::stack_context allocate() const {
    static std::vector<char> memory(bytes * most_threads);
    context::stack_context stack;
    stack.size = bytes;
    stack.sp = memory.data() + bytes * (thread + 1);
    return stack;
  }
  void deallocate(context::stack_context& /*stack*/) const noexcept {}
};

/// Every index of a block or grid, in the order in which they are to run.
std::vector<uint3> indices(const dim3& size, bool reversed) {
  std::vector<uint3> all;
  for (unsigned z = 0; z < size.z; ++z) {
    for (unsigned y = 0; y < size.y; ++y) {
      for (unsigned x = 0; x < size.x; ++x) all.push_back({x, y, z});
    }
  }
  if (reversed) std::ranges::reverse(all);
  return all;
}

/// Runs a thread to its first barrier. The result is empty if it has ended instead.
context::fiber start(unsigned number, const std::function<void()>& thread) {
  return context::fiber(std::allocator_arg, ThreadStack{number},
                        [&thread](context::fiber&& caller) {
                          scheduler = &caller;
                          thread();
                          scheduler = nullptr;
                          return std::move(caller);
                        })
      .resume();
}

void run_block(const std::vector<uint3>& threads, const std::function<void()>& thread,
               std::vector<context::fiber>& fibers) {
  constexpr const char* divergence = "only some threads of a block reached a barrier";
  coordinates.thread = threads.front();
  fibers.front() = start(0, thread);
  // If the first thread meets no barrier, none may, and the others need no fibers.
  const bool has_barriers = static_cast<bool>(fibers.front());
  for (unsigned i = 1; i < threads.size(); ++i) {
    coordinates.thread = threads[i];
    if (!has_barriers) {
      thread();
      continue;
    }
    fibers[i] = start(i, thread);
    if (!fibers[i]) fault(divergence);
  }
  while (fibers.front()) {
    for (std::size_t i = 0; i < threads.size(); ++i) {
      coordinates.thread = threads[i];
      fibers[i] = std::move(fibers[i]).resume();
      if (static_cast<bool>(fibers[i]) != static_cast<bool>(fibers.front())) fault(divergence);
    }
  }
}

}  // namespace

void barrier() {
  context::fiber* own = std::exchange(scheduler, nullptr);
  if (own == nullptr) fault("only some threads of a block reached a barrier");
  *own = std::move(*own).resume();
  scheduler = own;
}

cudaError_t launch_threads(const cudaLaunchConfig_t& configuration, std::function<void()> thread) {
  const std::scoped_lock lock(api_mutex());
  const dim3 grid = configuration.gridDim;
  const dim3 block = configuration.blockDim;
  const unsigned threads = block.x * block.y * block.z;
  if (threads == 0 || threads > most_threads || std::min({grid.x, grid.y, grid.z}) == 0 ||
      std::max(grid.y, grid.z) > most_blocks_in_y_or_z) {
    return cudaErrorInvalidConfiguration;
  }
  if (settings().broken_device == current_device()) return cudaErrorLaunchFailure;
  ++counters().launches[current_device()];
  counters().largest_grid_z = std::max(counters().largest_grid_z, grid.z);

  return enqueue(configuration.stream, [=, thread = std::move(thread), reversed = settings().reversed] {
    const std::vector<uint3> order = indices(block, reversed);
    std::vector<context::fiber> fibers(order.size());
    for (const uint3& index : indices(grid, reversed)) {
      coordinates = {{}, index, block, grid};
      run_block(order, thread, fibers);
    }
  });
}

}  // namespace host_cuda
