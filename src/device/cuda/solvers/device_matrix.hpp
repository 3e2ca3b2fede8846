#pragma once

#include "core/numbers.hpp"
#include "device/buffer.hpp"
#include "device/linear_algebra.hpp"
#include "kernels/blocks.hpp"

namespace anisofwi::cuda {

inline kernels::Coefficient* as_coefficients(Complex* values) {
  return reinterpret_cast<kernels::Coefficient*>(values);
}

/// A matrix in compressed rows on a device, at addresses that a library's descriptors may keep. The pattern is
/// symmetric, so the conjugate transpose shares it.
class DeviceMatrix {
 public:
  DeviceMatrix(Device& device, const SparsePattern& pattern)
      : device_(device),
        pattern_(pattern),
        starts_(device, pattern.row_starts),
        columns_(device, pattern.columns),
        plain_(device, pattern.columns.size()) {}

  [[nodiscard]] int rows() const { return pattern_.rows(); }
  [[nodiscard]] int nonzeros() const { return count_of(columns_); }
  [[nodiscard]] int* starts() const { return starts_.data(); }
  [[nodiscard]] int* columns() const { return columns_.data(); }
  /// The adjoint's are as `transpose` left them.
  [[nodiscard]] Complex* values(Operation operation) const {
    return (operation == Operation::plain ? plain_ : adjoint_).data();
  }

  void assign(const Complex* values) { device_.copy(plain_.data(), values, plain_.size() * sizeof(Complex)); }

  /// Forms the conjugate transpose. The first call allocates it.
  void transpose() {
    if (adjoint_.size() == 0) {
      mirrors_ = Buffer<int>(device_, pattern_.transposed_places());
      adjoint_ = Buffer<Complex>(device_, plain_.size());
    }
    device_.run(kernels::blocks::ConjugateEntries{
        {nonzeros(), 1}, mirrors_.data(), as_coefficients(plain_.data()), as_coefficients(adjoint_.data())});
  }

 private:
  Device& device_;
  const SparsePattern& pattern_;
  Buffer<int> starts_;
  Buffer<int> columns_;
  Buffer<int> mirrors_;
  Buffer<Complex> plain_;
  Buffer<Complex> adjoint_;
};

}  // namespace anisofwi::cuda
