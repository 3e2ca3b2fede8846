#pragma once

#include <cassert>
#include <memory>
#include <span>
#include <vector>

#include "device/device.hpp"

namespace anisofwi {

/// An array in a device's memory. The host may not read through `data()`.
template <class T>
class Buffer {
 public:
  Buffer() = default;

  /// `size` zeros.
  Buffer(Device& device, std::size_t size) : Buffer(device, size, Uninitialised{}) { clear(); }

  Buffer(Device& device, const std::vector<T>& values) : Buffer(device, values.size(), Uninitialised{}) {
    upload(values);
  }

  [[nodiscard]] T* data() const { return memory_.get(); }
  [[nodiscard]] std::size_t size() const { return size_; }

  void clear() { clear(size_); }
  void clear(std::size_t count) {
    assert(count <= size_);
    if (count > 0) device().clear(data(), count * sizeof(T));
  }

  void upload(std::span<const T> values, std::size_t offset = 0) {
    assert(offset + values.size() <= size_);
    if (!values.empty()) device().upload(data() + offset, values.data(), values.size_bytes());
  }

  /// Uploads, into the same memory if it is large enough.
  void assign(Device& device, const std::vector<T>& values) {
    if (values.size() <= size_) {
      upload(values);
    } else {
      *this = {};
      *this = Buffer(device, values);
    }
  }

  void download(std::span<T> values, std::size_t offset = 0) const {
    assert(offset + values.size() <= size_);
    if (!values.empty()) device().download(values.data(), data() + offset, values.size_bytes());
  }

  [[nodiscard]] std::vector<T> to_host() const {
    std::vector<T> values(size_);
    download(values);
    return values;
  }

 private:
  struct Uninitialised {};
  struct Release {
    Device* device;
    void operator()(T* memory) const noexcept { device->release(memory); }
  };

  Buffer(Device& device, std::size_t size, Uninitialised /*tag*/)
      : memory_(size > 0 ? static_cast<T*>(device.allocate(size * sizeof(T))) : nullptr, Release{&device}),
        size_(size) {}

  [[nodiscard]] Device& device() const { return *memory_.get_deleter().device; }

  std::unique_ptr<T, Release> memory_{nullptr, Release{nullptr}};
  std::size_t size_ = 0;
};

}  // namespace anisofwi
