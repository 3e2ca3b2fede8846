#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <map>

#include "tests/host_cuda/control.hpp"
#include "tests/host_cuda/runtime.hpp"

namespace host_cuda {
namespace {

constexpr std::size_t alignment = 64;
constexpr unsigned char nan_byte = 0xFF;

std::size_t page_bytes() {
  return static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
}

/// [guard page][slack, the allocation, slack][guard page]. The allocation ends as near the guard as alignment allows.
struct Allocation {
  unsigned char* pages;
  std::size_t size;
  unsigned char* start;
  std::size_t bytes;
  int device;

  void protect(bool open) const { mprotect(pages, size, open ? PROT_READ | PROT_WRITE : PROT_NONE); }
  [[nodiscard]] bool slack_is_untouched() const {
    const auto is_nan = [](unsigned char byte) { return byte == nan_byte; };
    return std::all_of(pages, start, is_nan) && std::all_of(start + bytes, pages + size, is_nan);
  }
};

struct State {
  std::map<const void*, Allocation> allocations;
  std::map<const void*, std::size_t> pinned;
  int running = -1;
};

State& state() {
  static auto* const instance = new State;  // It outlives static devices.
  return *instance;
}

template <class Map, class Size>
auto find_range(const Map& map, const void* start, std::size_t bytes, const Size& size_of) {
  auto after = map.upper_bound(start);
  if (after == map.begin()) return map.end();
  const auto found = std::prev(after);
  const bool inside =
      static_cast<const char*>(start) + bytes <= static_cast<const char*>(found->first) + size_of(found->second);
  return inside ? found : map.end();
}

std::size_t bytes_in_use(int device) {
  std::size_t total = 0;
  for (const auto& [start, allocation] : state().allocations)
    total += allocation.device == device ? allocation.bytes : 0;
  return total;
}

void diagnose(int signal, siginfo_t* information, void* /*context*/) {
  const auto* address = static_cast<const unsigned char*>(information->si_addr);
  for (const auto& [start, allocation] : state().allocations) {
    if (address < allocation.pages - page_bytes() || address >= allocation.pages + allocation.size + page_bytes())
      continue;
    if (state().running < 0) fault("the host touched device memory");
    if (state().running != allocation.device) fault("a kernel touched memory of another device");
    fault("a kernel overran an allocation");
  }
  static_cast<void>(std::signal(signal, SIG_DFL));
}

void install_fault_handler() {
  struct sigaction action{};
  action.sa_sigaction = diagnose;
  action.sa_flags = SA_SIGINFO;
  sigaction(SIGSEGV, &action, nullptr);
}

}  // namespace

Running::Running(int device) : lock_(api_mutex()), device_(device) {
  state().running = device;
  for (const auto& [start, allocation] : state().allocations) {
    if (allocation.device == device_) allocation.protect(true);
  }
}

Running::~Running() {
  state().running = -1;
  for (const auto& [start, allocation] : state().allocations) {
    if (allocation.device == device_) allocation.protect(false);
  }
}

int device_owning(const void* start, std::size_t bytes) {
  const std::scoped_lock lock(api_mutex());
  const auto found = find_range(state().allocations, start, bytes, [](const Allocation& held) { return held.bytes; });
  return found == state().allocations.end() ? -1 : found->second.device;
}

bool is_pinned(const void* start, std::size_t bytes) {
  const std::scoped_lock lock(api_mutex());
  return find_range(state().pinned, start, bytes, [](std::size_t size) { return size; }) != state().pinned.end();
}

}  // namespace host_cuda

using host_cuda::api_mutex;
using host_cuda::counters;
using host_cuda::settings;
using host_cuda::state;

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): NVIDIA's headers declare these.

cudaError_t cudaMalloc(void** result, std::size_t bytes) {
  const std::scoped_lock lock(api_mutex());
  host_cuda::install_fault_handler();
  const int device = host_cuda::current_device();
  if (host_cuda::bytes_in_use(device) + bytes > std::min(settings().memory_bytes, settings().usable_bytes)) {
    ++counters().failed_allocations;
    return cudaErrorMemoryAllocation;
  }
  const std::size_t page = host_cuda::page_bytes();
  const std::size_t size = (bytes + page - 1) / page * page;
  void* mapped = mmap(nullptr, size + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) return cudaErrorMemoryAllocation;
  unsigned char* pages = static_cast<unsigned char*>(mapped) + page;
  const host_cuda::Allocation allocation{
      pages, size, pages + (size - bytes) / host_cuda::alignment * host_cuda::alignment, bytes, device};
  allocation.protect(true);
  std::memset(pages, host_cuda::nan_byte, size);
  allocation.protect(false);
  *result = allocation.start;
  state().allocations.emplace(allocation.start, allocation);
  ++counters().allocations;
  ++counters().live_allocations;
  return cudaSuccess;
}

// It does not wait for queued work, which the documentation does not promise either.
cudaError_t cudaFree(void* memory) {
  const std::scoped_lock lock(api_mutex());
  const auto found = state().allocations.find(memory);
  if (found == state().allocations.end()) host_cuda::fault("cudaFree of what cudaMalloc did not return");
  const host_cuda::Allocation& allocation = found->second;
  allocation.protect(true);
  if (!allocation.slack_is_untouched()) host_cuda::fault("a kernel overran an allocation");
  munmap(allocation.pages - host_cuda::page_bytes(), allocation.size + 2 * host_cuda::page_bytes());
  state().allocations.erase(found);
  --counters().live_allocations;
  return cudaSuccess;
}

cudaError_t cudaMallocHost(void** result, std::size_t bytes) {
  const std::scoped_lock lock(api_mutex());
  *result = std::calloc(bytes, 1);
  if (*result == nullptr) return cudaErrorMemoryAllocation;
  state().pinned.emplace(*result, bytes);
  ++counters().allocations;
  ++counters().live_allocations;
  return cudaSuccess;
}

cudaError_t cudaFreeHost(void* memory) {
  const std::scoped_lock lock(api_mutex());
  if (state().pinned.erase(memory) == 0) host_cuda::fault("cudaFreeHost of what cudaMallocHost did not return");
  std::free(memory);
  --counters().live_allocations;
  return cudaSuccess;
}

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  const std::scoped_lock lock(api_mutex());
  *total = settings().memory_bytes;
  *free = *total - std::min(*total, host_cuda::bytes_in_use(host_cuda::current_device()));
  return cudaSuccess;
}

cudaError_t cudaMemsetAsync(void* memory, int value, std::size_t bytes, cudaStream_t stream) {
  if (host_cuda::device_owning(memory, bytes) != host_cuda::current_device()) return cudaErrorInvalidValue;
  return host_cuda::enqueue(stream, [=] { std::memset(memory, value, bytes); });
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
  const std::scoped_lock lock(api_mutex());
  for (const auto& [end, on_host] : {std::pair<const void*, bool>{to, kind == cudaMemcpyDeviceToHost},
                                     std::pair<const void*, bool>{from, kind == cudaMemcpyHostToDevice}}) {
    if (on_host && !host_cuda::is_pinned(end, bytes))
      host_cuda::fault("a copy with pageable memory is not asynchronous");
    if (!on_host && host_cuda::device_owning(end, bytes) != host_cuda::current_device()) return cudaErrorInvalidValue;
  }
  if (kind != cudaMemcpyDeviceToDevice) ++counters().transfers;
  return host_cuda::enqueue(stream, [=] { std::memcpy(to, from, bytes); });
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
