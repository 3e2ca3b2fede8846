#include "device/cuda/staging.hpp"

#include <algorithm>
#include <cstring>

#include "core/numbers.hpp"

namespace anisofwi::cuda {

Staging::Staging(const Stream& stream) : stream_(stream) {
  stream_.select();
  check(cudaMallocHost(&memory_, capacity), "allocate pinned host memory");
}

Staging::~Staging() {
  stream_.drain();
  cudaFreeHost(memory_);
}

std::span<std::byte> Staging::take(std::size_t bytes) {
  constexpr std::size_t alignment = 256;
  if (used_ == capacity) {
    stream_.synchronize();
    used_ = 0;
  }
  const std::span piece(static_cast<std::byte*>(memory_) + used_, std::min(bytes, capacity - used_));
  used_ += round_up(piece.size(), alignment);
  return piece;
}

void Staging::upload(void* to, const void* from, std::size_t bytes) {
  for (std::size_t done = 0; done < bytes;) {
    const std::span<std::byte> piece = take(bytes - done);
    std::memcpy(piece.data(), static_cast<const std::byte*>(from) + done, piece.size());
    check(cudaMemcpyAsync(static_cast<std::byte*>(to) + done, piece.data(), piece.size(), cudaMemcpyHostToDevice,
                          stream_.get()),
          "copy to the GPU");
    done += piece.size();
  }
}

void Staging::download(void* to, const void* from, std::size_t bytes) {
  for (std::size_t done = 0; done < bytes;) {
    const std::span<std::byte> piece = take(bytes - done);
    check(cudaMemcpyAsync(piece.data(), static_cast<const std::byte*>(from) + done, piece.size(),
                          cudaMemcpyDeviceToHost, stream_.get()),
          "copy from the GPU");
    stream_.synchronize();
    std::memcpy(static_cast<std::byte*>(to) + done, piece.data(), piece.size());
    used_ = 0;
    done += piece.size();
  }
}

}  // namespace anisofwi::cuda
