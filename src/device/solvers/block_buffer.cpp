#include "device/solvers/block_buffer.hpp"

namespace anisofwi {

Block BlockBuffer::shape(int count) {
  block_ = {nullptr, round_up(count, Block::granule), count};
  if (memory_.size() < doubles()) {
    memory_ = {};
    memory_ = Buffer<double>(*device_, doubles());
  }
  block_.data = memory_.data();
  return block_;
}

Block BlockBuffer::zeros(int count) {
  shape(count);
  memory_.clear(doubles());
  return block_;
}

Block BlockBuffer::upload(std::span<const Complex> values, int count) {
  shape(count);
  std::vector<double> packed(doubles());
  const Block host{packed.data(), block_.width, count};
  for (int lane = 0; lane < count; ++lane) {
    for (int row = 0; row < rows_; ++row) host.set(row, lane, *as_coefficients(&values[product(lane, rows_) + row]));
  }
  memory_.upload(packed);
  return block_;
}

std::vector<Complex> BlockBuffer::download() const {
  std::vector<double> packed(doubles());
  memory_.download(packed);
  const Block host{packed.data(), block_.width, block_.count};
  std::vector<Complex> values;
  values.reserve(product(host.count, rows_));
  for (int lane = 0; lane < host.count; ++lane) {
    for (int row = 0; row < rows_; ++row) values.emplace_back(host.row(row)[lane], host.row(row)[host.width + lane]);
  }
  return values;
}

}  // namespace anisofwi
