#pragma once

#include "device/cuda/check.hpp"

namespace anisofwi::cuda {

/// A stream, and the GPU that it belongs to. The runtime's current GPU is a property of the calling thread, and devices
/// pass from thread to thread, so every use of the stream selects its GPU first.
class Stream {
 public:
  explicit Stream(int ordinal) : ordinal_(ordinal) {
    select();
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "create a stream");
  }
  ~Stream() {
    drain();
    cudaStreamDestroy(stream_);
  }
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;

  void select() const { check(cudaSetDevice(ordinal_), "select a GPU"); }

  [[nodiscard]] cudaStream_t get() const {
    select();
    return stream_;
  }

  void synchronize() const { check(cudaStreamSynchronize(get()), "finish its work"); }

  /// For destructors, before they free what queued work may use. An error here is one that sticks to the GPU, so the
  /// next checked call reports it.
  void drain() const noexcept {
    if (cudaSetDevice(ordinal_) == cudaSuccess) cudaStreamSynchronize(stream_);
  }

 private:
  int ordinal_;
  cudaStream_t stream_ = nullptr;
};

}  // namespace anisofwi::cuda
