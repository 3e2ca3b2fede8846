// The arithmetic behind the stand-ins. LAPACK works on copies, since it may read a little past the end of an array.

#include <algorithm>
#include <cmath>

#include "tests/host_cuda/solvers/stand_in.hpp"

// Fortran takes the length of each string last.
extern "C" {
void zgbtrf_(const int* m, const int* n, const int* kl, const int* ku, host_cuda::Complex* ab, const int* ldab,
             int* ipiv, int* info);
void zgbtrs_(const char* trans, const int* n, const int* kl, const int* ku, const int* nrhs,
             const host_cuda::Complex* ab, const int* ldab, const int* ipiv, host_cuda::Complex* b, const int* ldb,
             int* info, std::size_t);
void zpbtrf_(const char* uplo, const int* n, const int* kd, host_cuda::Complex* ab, const int* ldab, int* info,
             std::size_t);
void zpbtrs_(const char* uplo, const int* n, const int* kd, const int* nrhs, const host_cuda::Complex* ab,
             const int* ldab, host_cuda::Complex* b, const int* ldb, int* info, std::size_t);
void zpotrf_(const char* uplo, const int* n, host_cuda::Complex* a, const int* lda, int* info, std::size_t);
}

namespace host_cuda {
namespace {

constexpr int one_vector = 1;

template <class Action>
void on_copy(Complex* values, std::size_t count, const Action& action) {
  constexpr std::size_t slack = 8;
  std::vector<Complex> copy(count + slack);
  std::copy_n(values, count, copy.begin());
  action(copy.data());
  std::copy_n(copy.begin(), count, values);
}

}  // namespace

int BandedLu::factor(const Pattern& pattern, const Complex* values, double smallest_pivot) {
  rows_ = pattern.rows();
  width_ = pattern.half_bandwidth();
  const int pitch = 3 * width_ + 1;
  const auto at = [&](int row, int column) -> Complex& { return bands_[column * pitch + 2 * width_ + row - column]; };
  bands_.assign(static_cast<std::size_t>(pitch) * (rows_ + 1), {});
  swaps_.resize(rows_);
  pattern.for_each([&](int row, int column, int entry) { at(row, column) = values[entry]; });
  int info = 0;
  zgbtrf_(&rows_, &rows_, &width_, &width_, bands_.data(), &pitch, swaps_.data(), &info);
  int replaced = 0;
  for (int row = 0; row < rows_; ++row) {
    if (std::abs(at(row, row)) < smallest_pivot) {
      at(row, row) = smallest_pivot;
      ++replaced;
    }
  }
  return replaced;
}

void BandedLu::solve(bool adjoint, Complex* vector) const {
  const int pitch = 3 * width_ + 1;
  int info = 0;
  on_copy(vector, rows_, [&](Complex* copy) {
    zgbtrs_(adjoint ? "C" : "N", &rows_, &width_, &width_, &one_vector, bands_.data(), &pitch, swaps_.data(), copy,
            &rows_, &info, 1);
  });
}

void BandedCholesky::factor(const Pattern& pattern, const Complex* values) {
  rows_ = pattern.rows();
  width_ = pattern.half_bandwidth();
  const int pitch = width_ + 1;
  bands_.assign(static_cast<std::size_t>(pitch) * (rows_ + 1), {});
  pattern.for_each([&](int row, int column, int entry) {
    if (row >= column) bands_[column * pitch + row - column] = values[entry];
  });
  int info = 0;
  zpbtrf_("L", &rows_, &width_, bands_.data(), &pitch, &info, 1);
  failed_row_ = info - 1;
}

int BandedCholesky::first_small_pivot(double tolerance) const {
  for (int row = 0; row < rows_; ++row) {
    if (row == failed_row_ || bands_[static_cast<std::size_t>(row) * (width_ + 1)].real() <= tolerance) return row;
  }
  return -1;
}

void BandedCholesky::solve(Complex* vector) const {
  const int pitch = width_ + 1;
  int info = 0;
  on_copy(vector, rows_, [&](Complex* copy) {
    zpbtrs_("L", &rows_, &width_, &one_vector, bands_.data(), &pitch, copy, &rows_, &info, 1);
  });
  if (failed_row_ >= 0) std::fill_n(vector, rows_, Complex(NAN, NAN));
}

int factor_dense_lower(Complex* matrix, int size, int pitch) {
  int info = 0;
  on_copy(matrix, static_cast<std::size_t>(size - 1) * pitch + size,
          [&](Complex* copy) { zpotrf_("L", &size, copy, &pitch, &info, 1); });
  return info;
}

void solve_dense_lower(bool adjoint, const Complex* matrix, int size, int pitch, Complex* vector) {
  for (int step = 0; step < size; ++step) {
    const int j = adjoint ? size - 1 - step : step;
    const Complex* column = matrix + static_cast<std::size_t>(j) * pitch;
    if (adjoint) {
      for (int i = j + 1; i < size; ++i) vector[j] -= std::conj(column[i]) * vector[i];
      vector[j] /= std::conj(column[j]);
    } else {
      vector[j] /= column[j];
      for (int i = j + 1; i < size; ++i) vector[i] -= column[i] * vector[j];
    }
  }
}

}  // namespace host_cuda
