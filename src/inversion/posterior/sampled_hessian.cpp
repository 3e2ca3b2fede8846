#include "inversion/posterior/sampled_hessian.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "core/interruption.hpp"
#include "device/solvers/lapack.hpp"

namespace anisofwi {

template <class Visit>
void SampledHessian::for_each_block(const Visit& visit) const {
  constexpr int width = 512;
  const int size = count_of(rows_.front());
  Vector block(product(width, rank()));
  for (int first = 0; first < size; first += width) {
    stop_if_interrupted();
    const int columns = std::min(width, size - first);
    for (int row = 0; row < rank(); ++row) std::copy_n(&rows_[row][first], columns, &block[product(row, columns)]);
    visit(first, columns, block.data());
  }
}

SampledHessian::SampledHessian(std::vector<std::vector<float>> rows)
    : rows_(std::move(rows)), factor_(square(rows_.size())) {
  const int k = rank();
  const double one = 1.0;
  for_each_block([&](int /*first*/, int columns, const double* block) {
    dsyrk_("L", "T", &k, &columns, &one, block, &columns, &one, factor_.data(), &k, 1, 1);
  });
  for (int i = 0; i < k; ++i) factor_[product(i, k + 1)] += 1.0;
  if (!all_finite(factor_) || !lapack::cholesky(k, factor_.data()))
    fail("the data outweigh the prior beyond what double precision holds; raise the last stage's noise_floor");
}

void SampledHessian::condition(std::span<double> samples, Vector noise) const {
  const int k = rank();
  const int size = count_of(rows_.front());
  const int count = count_of(noise) / k;
  const double one = 1.0;
  const double minus_one = -1.0;
  for_each_block([&](int first, int columns, const double* block) {
    dgemm_("T", "N", &k, &count, &columns, &one, block, &columns, &samples[first], &size, &one, noise.data(), &k, 1, 1);
  });
  lapack::cholesky_solve(k, factor_.data(), count, noise.data());
  for_each_block([&](int first, int columns, const double* block) {
    dgemm_("N", "N", &columns, &count, &k, &minus_one, block, &columns, noise.data(), &k, &one, &samples[first], &size,
           1, 1);
  });
}

}  // namespace anisofwi
