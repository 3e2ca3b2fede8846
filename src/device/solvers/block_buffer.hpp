#pragma once

#include <span>
#include <vector>

#include "core/numbers.hpp"
#include "device/buffer.hpp"
#include "device/linear_algebra.hpp"

namespace anisofwi {

/// Memory on a device for a block of vectors. It grows when it must, and then loses its contents.
class BlockBuffer {
 public:
  BlockBuffer(Device& device, int rows) : device_(&device), rows_(rows) {}

  static double bytes(double rows, int count) { return rows * round_up(count, Block::granule) * sizeof(Complex); }

  /// `count` vectors, with whatever the memory holds.
  Block shape(int count);
  Block zeros(int count);
  /// From and to the host, where values are [vector][row].
  Block upload(std::span<const Complex> values, int count);
  [[nodiscard]] std::vector<Complex> download() const;

  [[nodiscard]] const Block& block() const { return block_; }

 private:
  [[nodiscard]] std::size_t doubles() const { return product(2, rows_, block_.width); }

  Device* device_;
  int rows_;
  Buffer<double> memory_;
  Block block_;
};

inline const kernels::Coefficient* as_coefficients(const Complex* values) {
  return reinterpret_cast<const kernels::Coefficient*>(values);
}

inline kernels::Coefficient* as_coefficients(Complex* values) {
  return reinterpret_cast<kernels::Coefficient*>(values);
}

}  // namespace anisofwi
