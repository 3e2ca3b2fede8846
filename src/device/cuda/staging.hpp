#pragma once

#include <cstddef>
#include <span>

#include "device/cuda/stream.hpp"

namespace anisofwi::cuda {

/// Moves data through pinned host memory, which is what makes a copy asynchronous. Uploads take consecutive pieces of
/// it and return at once; it is reused only after the stream has been waited for.
class Staging {
 public:
  explicit Staging(const Stream& stream);
  ~Staging();
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;

  void upload(void* to, const void* from, std::size_t bytes);
  void download(void* to, const void* from, std::size_t bytes);

 private:
  /// Room for as much of `bytes` as fits.
  std::span<std::byte> take(std::size_t bytes);

  static constexpr std::size_t capacity = std::size_t{16} << 20U;
  const Stream& stream_;
  void* memory_ = nullptr;
  std::size_t used_ = 0;
};

}  // namespace anisofwi::cuda
