#pragma once

#include "core/numbers.hpp"
#include "device/buffer.hpp"
#include "device/linear_algebra.hpp"
#include "kernels/blocks.hpp"

namespace anisofwi {

/// A solver from a library, which takes its right-hand sides as columns.
class ColumnSolver : public SparseSolver {
 public:
  void solve(Operation operation, const Block& block, const Support& /*support*/) final {
    const std::size_t size = product(rows_, block.count);
    if (columns_.size() < size) {
      columns_ = {};
      columns_ = Buffer<Complex>(device_, size);
    }
    auto* columns = reinterpret_cast<kernels::Coefficient*>(columns_.data());
    device_.run(kernels::blocks::SwapLayout{{block.count, rows_}, block, columns, true});
    solve_columns(operation, columns_.data(), block.count);
    device_.run(kernels::blocks::SwapLayout{{block.count, rows_}, block, columns, false});
  }

 protected:
  ColumnSolver(Device& device, const SparsePattern& pattern) : device_(device), rows_(pattern.rows()) {}

  /// Replaces `count` vectors, which lie one after the other on the device, by the solutions.
  virtual void solve_columns(Operation operation, Complex* columns, int count) = 0;

 private:
  Device& device_;
  int rows_;
  Buffer<Complex> columns_;
};

}  // namespace anisofwi
