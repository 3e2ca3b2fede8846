#include "physics/spread.hpp"

#include <algorithm>

namespace anisofwi {

void SparseRows::multiply(const Complex* from, Complex* to) const {
  for (int row = 0; row < rows(); ++row) {
    to[row] = 0.0;
    for (int entry = starts[row]; entry < starts[row + 1]; ++entry) to[row] += weights[entry] * from[columns[entry]];
  }
}

void SparseRows::add_transposed(const Complex* from, Complex* to) const {
  for (int row = 0; row < rows(); ++row) {
    for (int entry = starts[row]; entry < starts[row + 1]; ++entry) to[columns[entry]] += weights[entry] * from[row];
  }
}

std::vector<Complex> Spread::restrict_to(int layout, std::span<const Complex> between_probes) const {
  const SparseRows& p = layouts[layout];
  const std::size_t count = probes.rows();
  std::vector<Complex> result(product(p.rows(), p.rows()));
  std::vector<Complex> column(count);
  for (int j = 0; j < p.rows(); ++j) {
    std::ranges::fill(column, 0.0);
    for (int entry = p.starts[j]; entry < p.starts[j + 1]; ++entry) {
      const Complex* from = &between_probes[p.columns[entry] * count];
      for (std::size_t i = 0; i < count; ++i) column[i] += p.weights[entry] * from[i];
    }
    p.multiply(column.data(), &result[product(j, p.rows())]);
  }
  return result;
}

}  // namespace anisofwi
