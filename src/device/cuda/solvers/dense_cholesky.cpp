#include <cusolverDn.h>

#include <algorithm>
#include <cmath>

#include "core/numbers.hpp"
#include "device/cuda/solvers/toolkit.hpp"

namespace anisofwi::cuda {
namespace {

/// Arrays of one size on a device, with the list of their addresses that batched calls take, which is there too.
class ArrayBatch {
 public:
  void upload(Device& device, std::span<const Complex> values, int count) {
    Complex* first = reserve(values_, device, values.size());
    values_.upload(values);
    std::vector<Address> addresses(count);
    for (int i = 0; i < count; ++i) addresses[i].start = as_cuda(first + values.size() / count * i);
    addresses_.assign(device, addresses);
  }
  void download(std::span<Complex> values) const { values_.download(values); }
  [[nodiscard]] cuDoubleComplex** addresses() const { return reinterpret_cast<cuDoubleComplex**>(addresses_.data()); }

 private:
  struct Address {
    cuDoubleComplex* start;
  };

  Buffer<Complex> values_;
  Buffer<Address> addresses_;
};

/// M = L·Lᴴ. cuSOLVER's batched solve takes one right-hand side, so cuBLAS does the two triangular solves.
class DenseCholesky final : public CholeskyBatch {
 public:
  DenseCholesky(Device& device, const Stream& stream)
      : device_(device), stream_(stream), solver_(stream, cusolverDnDestroy), blas_(stream, cublasDestroy) {
    stream.select();
    check(cusolverDnCreate(solver_.place()), "start");
    check(cusolverDnSetStream(solver_.get(), stream.get()), "take a stream");
    check(cublasCreate(blas_.place()), "start");
    check(cublasSetStream(blas_.get(), stream.get()), "take a stream");
  }

  void factor(int size, std::span<const Complex> matrices) override {
    const ProfilerRange range(device_, "dense factorization");
    factored_ = false;
    size_ = size;
    count_ = size > 0 ? static_cast<int>(matrices.size() / product(size, size)) : 0;
    if (product(count_, size, size) != matrices.size()) {
      fail("{} values are no whole number of matrices with {} rows", matrices.size(), size);
    }
    // cuSOLVER does not promise to report these.
    if (!std::ranges::all_of(matrices, [](Complex value) { return std::isfinite(value.real() + value.imag()); })) {
      fail("a dense matrix is not positive definite: it holds a value that is not finite");
    }
    if (count_ > 0) factor_on_device(matrices);
    factored_ = true;
  }

  void solve(std::span<Complex> vectors) override {
    require_factors(factored_);
    if (vectors.empty()) return;
    if (count_ == 0 || vectors.size() % product(count_, size_) != 0) {
      fail("{} values are no whole number of vectors for {} matrices with {} rows", vectors.size(), count_, size_);
    }
    const ProfilerRange range(device_, "dense solve");
    const auto each = static_cast<int>(vectors.size() / product(count_, size_));
    const cuDoubleComplex one{1.0, 0.0};
    vectors_.upload(device_, vectors, count_);
    stream_.select();
    for (const cublasOperation_t operation : {CUBLAS_OP_N, CUBLAS_OP_C}) {
      check(cublasZtrsmBatched(blas_.get(), CUBLAS_SIDE_LEFT, CUBLAS_FILL_MODE_LOWER, operation, CUBLAS_DIAG_NON_UNIT,
                               size_, each, &one, factors_.addresses(), size_, vectors_.addresses(), size_, count_),
            "solve triangular systems");
    }
    vectors_.download(vectors);
  }

 private:
  void factor_on_device(std::span<const Complex> matrices) {
    factors_.upload(device_, matrices, count_);
    int* outcomes = reserve(outcomes_, device_, count_);
    stream_.select();
    check(cusolverDnZpotrfBatched(solver_.get(), CUBLAS_FILL_MODE_LOWER, size_, factors_.addresses(), size_, outcomes,
                                  count_),
          "factor dense matrices");
    std::vector<int> failed_rows(count_);
    outcomes_.download(failed_rows);
    for (int i = 0; i < count_; ++i) {
      if (failed_rows[i] != 0) {
        fail("dense matrix {} of {} is not positive definite, at row {}", i + 1, count_, failed_rows[i]);
      }
    }
  }

  Device& device_;
  const Stream& stream_;
  Owned<cusolverDnHandle_t> solver_;
  Owned<cublasHandle_t> blas_;
  ArrayBatch factors_;
  ArrayBatch vectors_;
  Buffer<int> outcomes_;
  int size_ = 0;
  int count_ = 0;
  bool factored_ = false;
};

}  // namespace

std::unique_ptr<CholeskyBatch> make_dense_cholesky(Device& device, const Stream& stream) {
  return std::make_unique<DenseCholesky>(device, stream);
}

}  // namespace anisofwi::cuda
