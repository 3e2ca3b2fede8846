#pragma once

#include <cstddef>
#include <vector>

namespace anisofwi {

/// Aligned blocks for one CPU device. Large blocks that are released are kept for the next gradient, which asks for the
/// same sizes: faulting in fresh pages for the snapshots can take a tenth of its time.
class HostMemory {
 public:
  HostMemory() = default;
  ~HostMemory() { trim(); }
  HostMemory(const HostMemory&) = delete;
  HostMemory& operator=(const HostMemory&) = delete;

  /// Throws OutOfMemory.
  [[nodiscard]] void* allocate(std::size_t bytes);
  void release(void* memory) noexcept;
  /// Returns the blocks that are not in use to the system.
  void trim() noexcept;

 private:
  struct Block {
    void* memory;
    std::size_t bytes;
    bool in_use;
  };
  std::vector<Block> blocks_;
};

}  // namespace anisofwi
