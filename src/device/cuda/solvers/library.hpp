#pragma once

// What the callers of NVIDIA's solver libraries share.

#include <functional>
#include <string_view>
#include <utility>

#include "device/buffer.hpp"
#include "device/cuda/stream.hpp"

namespace anisofwi::cuda {

/// Owns one of a library's objects.
template <class Handle>
class Owned {
 public:
  /// For a descriptor, which the library reads only during a call.
  explicit Owned(std::function<void(Handle)> destroy) : destroy_(std::move(destroy)) {}
  /// For what belongs to the stream's GPU, and may be in use by queued work.
  Owned(const Stream& stream, std::function<void(Handle)> destroy) : stream_(&stream), destroy_(std::move(destroy)) {}
  ~Owned() {
    if (handle_ == nullptr) return;
    if (stream_ != nullptr) stream_->drain();
    destroy_(handle_);
  }
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;

  [[nodiscard]] Handle get() const { return handle_; }
  /// Where the call that creates it is to put it.
  [[nodiscard]] Handle* place() { return &handle_; }

 private:
  const Stream* stream_ = nullptr;
  std::function<void(Handle)> destroy_;
  Handle handle_ = nullptr;
};

[[noreturn]] inline void throw_status(std::string_view library, std::string_view action, int status, bool no_memory) {
  cudaGetLastError();
  if (no_memory) throw OutOfMemory(fmt::format("{} could not {}: out of memory", library, action));
  fail("{} could not {}: error {}", library, action, status);
}

/// Makes room for `size` values. What the buffer held is lost if it has to grow.
template <class T>
T* reserve(Buffer<T>& buffer, Device& device, std::size_t size) {
  if (buffer.size() < size) {
    buffer = {};
    buffer = Buffer<T>(device, size);
  }
  return buffer.data();
}

/// The factors that a failure leaves behind would give NaN.
inline void require_factors(bool factored) {
  if (!factored) fail("a solve was asked for without a successful factorization");
}

}  // namespace anisofwi::cuda
