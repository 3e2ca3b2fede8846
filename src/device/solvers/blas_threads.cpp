#include "device/solvers/blas_threads.hpp"

#include <dlfcn.h>
#include <omp.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <vector>

#include "core/error.hpp"
#include "core/machine.hpp"
#include "core/text.hpp"

extern "C" {
int openblas_get_parallel();
int openblas_get_num_threads();
void openblas_set_num_threads(int threads);
}

namespace anisofwi::lapack {
namespace {

/// What `openblas_get_parallel` returns.
constexpr int build_with_own_threads = 1;
constexpr int build_with_openmp = 2;
/// That of x86-64, which is the largest, with its guard pages.
constexpr double blas_buffer_bytes = 129.0 * 1024.0 * 1024.0;

struct BlasState {
  std::mutex mutex;
  int limits = 0;
  int threads_before = 1;
  int free_buffers = -1;  ///< Not known until it is first asked for.
  std::atomic<bool> is_confined = false;
};

BlasState& blas_state() {
  static BlasState state;
  return state;
}

/// The functions of its pool of buffers are exported, but in no header, and a build may lack any.
template <class Function>
Function* pool_function(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

/// The build with OpenMP holds a buffer for each of its threads from the start. They go back to the pool, as they do
/// before a fork, where they serve the callers.
int free_buffers(BlasState& state) {
  if (state.free_buffers >= 0) return state.free_buffers;
  state.free_buffers = 0;
  auto* const shut_down = pool_function<int()>("blas_thread_shutdown_");
  if (openblas_get_parallel() == build_with_openmp && shut_down != nullptr) {
    state.free_buffers = openblas_get_num_threads();
    shut_down();
  }
  return state.free_buffers;
}

}  // namespace

ThreadLimit::ThreadLimit(int threads) : before_(omp_get_max_threads()) {
  BlasState& state = blas_state();
  omp_set_num_threads(state.is_confined ? 1 : threads);
  if (openblas_get_parallel() != build_with_own_threads) return;
  const std::scoped_lock lock(state.mutex);
  if (state.limits++ > 0) return;
  state.threads_before = openblas_get_num_threads();
  openblas_set_num_threads(1);
}

ThreadLimit::~ThreadLimit() {
  omp_set_num_threads(before_);
  if (openblas_get_parallel() != build_with_own_threads) return;
  BlasState& state = blas_state();
  const std::scoped_lock lock(state.mutex);
  if (--state.limits == 0) openblas_set_num_threads(state.threads_before);
}

double unmapped_buffer_bytes(int callers) {
  BlasState& state = blas_state();
  const std::scoped_lock lock(state.mutex);
  return std::max(callers - free_buffers(state), 0) * blas_buffer_bytes;
}

void map_buffers(int callers) {
  BlasState& state = blas_state();
  state.is_confined = true;
  const double needed = unmapped_buffer_bytes(callers);
  if (needed > address_space_left()) {
    refuse("OpenBLAS needs {} of address space, and {} is left; raise `ulimit -v` or `ulimit -d`", format_bytes(needed),
           format_bytes(address_space_left()));
  }
  auto* const take = pool_function<void*(int)>("blas_memory_alloc");
  auto* const give_back = pool_function<void(void*)>("blas_memory_free");
  if (needed == 0.0 || take == nullptr || give_back == nullptr) return;
  const std::scoped_lock lock(state.mutex);
  std::vector<void*> buffers(callers);
  for (void*& buffer : buffers) buffer = take(0);
  for (void* buffer : buffers) give_back(buffer);
  state.free_buffers = callers;
}

}  // namespace anisofwi::lapack
