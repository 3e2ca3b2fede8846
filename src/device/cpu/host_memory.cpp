#include "device/cpu/host_memory.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "core/error.hpp"
#include "core/numbers.hpp"
#include "core/text.hpp"
#include "device/device.hpp"

namespace anisofwi {
namespace {

constexpr std::size_t cache_line = 64;
/// Huge pages spare the TLB, and map evenly onto the cache that the tiles are sized for.
constexpr std::size_t huge_page = std::size_t{2} << 20U;

[[noreturn]] void out_of_memory(std::size_t bytes) {
  throw OutOfMemory(fmt::format("could not allocate {}", format_bytes(static_cast<double>(bytes))));
}

void* map_huge_pages(std::size_t bytes) {
  void* mapped = mmap(nullptr, bytes + huge_page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) out_of_memory(bytes);
  const std::size_t lead = -reinterpret_cast<std::uintptr_t>(mapped) % huge_page;
  std::byte* aligned = static_cast<std::byte*>(mapped) + lead;
  if (lead > 0) munmap(mapped, lead);
  munmap(aligned + bytes, huge_page - lead);
#ifdef MADV_HUGEPAGE
  madvise(aligned, bytes, MADV_HUGEPAGE);
#endif
  return aligned;
}

}  // namespace

void* HostMemory::allocate(std::size_t bytes) {
#ifdef __SANITIZE_ADDRESS__
  constexpr std::size_t large = SIZE_MAX;  // The sanitizer sees the bounds of what comes from the heap.
#else
  constexpr std::size_t large = huge_page / 4;
#endif
  if (bytes < large) {
    void* memory = std::aligned_alloc(cache_line, round_up(bytes, cache_line));
    if (memory == nullptr) out_of_memory(bytes);
    return memory;
  }

  const std::size_t rounded = round_up(bytes, huge_page);
  auto block = std::ranges::find_if(blocks_, [&](const Block& kept) { return !kept.in_use && kept.bytes == rounded; });
  if (block == blocks_.end()) {
    trim();  // So that kept blocks never add to the peak.
    blocks_.reserve(blocks_.size() + 1);
    block = blocks_.insert(blocks_.end(), {map_huge_pages(rounded), rounded, true});
  }
  block->in_use = true;
  return block->memory;
}

void HostMemory::release(void* memory) noexcept {
  const auto block = std::ranges::find(blocks_, memory, &Block::memory);
  if (block == blocks_.end()) {
    std::free(memory);
  } else {
    block->in_use = false;
  }
}

void HostMemory::trim() noexcept {
  std::erase_if(blocks_, [](const Block& block) { return !block.in_use && munmap(block.memory, block.bytes) == 0; });
}

}  // namespace anisofwi
