// cuSOLVER's only sparse factorization that stays on the GPU and can be reused is Cholesky's. So this factors
// N = P·AᴴA·Pᵀ, with P from METIS, and takes
//
//   A⁻¹ = Pᵀ·N⁻¹·P·Aᴴ,    A⁻ᴴ = A·Pᵀ·N⁻¹·P.
//
// That squares the condition number, which the caller's iterative refinement makes up for.

#include <cusolverSp_LOWLEVEL_PREVIEW.h>

#include <algorithm>
#include <numeric>

#include "device/column_solver.hpp"
#include "device/cuda/solvers/device_matrix.hpp"
#include "device/cuda/solvers/toolkit.hpp"
#include "kernels/cuda/normal_matrix.hpp"

namespace anisofwi::cuda {
namespace {

/// The nonzeros of AᴴA, both triangles, with row and column `order[i]` moved to i. Columns ascend.
struct NormalPattern {
  std::vector<int> starts{0};
  std::vector<int> columns;

  NormalPattern(const SparsePattern& pattern, const std::vector<int>& order) {
    const auto neighbours = [&](int node) {
      return std::span(pattern.columns.data() + pattern.row_starts[node],
                       pattern.columns.data() + pattern.row_starts[node + 1]);
    };
    std::vector<int> place(order.size());
    for (int i = 0; i < count_of(order); ++i) place[order[i]] = i;
    std::vector<int> last_seen_from(order.size(), -1);
    for (const int node : order) {
      for (const int near : neighbours(node)) {
        for (const int far : neighbours(near)) {
          if (std::exchange(last_seen_from[far], node) != node) columns.push_back(place[far]);
        }
      }
      std::sort(columns.begin() + starts.back(), columns.end());
      starts.push_back(count_of(columns));
    }
  }
};

/// Multiplies columns by a matrix or by its conjugate transpose. The latter is stored, because cuSPARSE is slower when
/// it transposes.
class SparseProducts {
 public:
  SparseProducts(Device& device, const Stream& stream, DeviceMatrix& matrix)
      : device_(device), rows_(matrix.rows()), handle_(stream, cusparseDestroy) {
    matrix.transpose();
    stream.select();
    check(cusparseCreate(handle_.place()), "start");
    check(cusparseSetStream(handle_.get(), stream.get()), "take a stream");
    for (const Operation operation : {Operation::plain, Operation::adjoint}) {
      check(cusparseCreateCsr(descriptor(operation).place(), rows_, rows_, matrix.nonzeros(), matrix.starts(),
                              matrix.columns(), matrix.values(operation), CUSPARSE_INDEX_32I, CUSPARSE_INDEX_32I,
                              CUSPARSE_INDEX_BASE_ZERO, CUDA_C_64F),
            "describe a sparse matrix");
    }
  }

  void multiply(Operation operation, Complex* from, Complex* to, int count) {
    Owned<cusparseDnMatDescr_t> input(cusparseDestroyDnMat);
    Owned<cusparseDnMatDescr_t> output(cusparseDestroyDnMat);
    for (const auto& [columns, values] : {std::pair{&input, from}, std::pair{&output, to}}) {
      check(cusparseCreateDnMat(columns->place(), rows_, count, rows_, values, CUDA_C_64F, CUSPARSE_ORDER_COL),
            "describe vectors");
    }
    const cuDoubleComplex one{1.0, 0.0};
    const cuDoubleComplex zero{0.0, 0.0};
    const auto call = [&](auto function, auto last) {
      check(function(handle_.get(), CUSPARSE_OPERATION_NON_TRANSPOSE, CUSPARSE_OPERATION_NON_TRANSPOSE, &one,
                     descriptor(operation).get(), input.get(), &zero, output.get(), CUDA_C_64F, CUSPARSE_SPMM_CSR_ALG1,
                     last),
            "multiply by a sparse matrix");
    };
    std::size_t bytes = 0;
    call(cusparseSpMM_bufferSize, &bytes);
    call(cusparseSpMM, reserve(workspace_, device_, bytes));
  }

 private:
  Owned<cusparseSpMatDescr_t>& descriptor(Operation operation) {
    return operation == Operation::plain ? plain_ : adjoint_;
  }

  Device& device_;
  int rows_;
  Owned<cusparseHandle_t> handle_;
  Owned<cusparseSpMatDescr_t> plain_{cusparseDestroySpMat};
  Owned<cusparseSpMatDescr_t> adjoint_{cusparseDestroySpMat};
  Buffer<char> workspace_;
};

class NormalEquations final : public ColumnSolver {
 public:
  NormalEquations(Device& device, const Stream& stream, const SparsePattern& pattern)
      : ColumnSolver(device, pattern),
        gpu_(device),
        stream_(stream),
        matrix_(device, pattern),
        products_(device, stream, matrix_),
        handle_(stream, cusolverSpDestroy),
        factors_(stream, cusolverSpDestroyCsrcholInfo) {
    const ProfilerRange range(device, "cuSOLVER analysis");
    stream.select();
    check(cusolverSpCreate(handle_.place()), "start");
    check(cusolverSpSetStream(handle_.get(), stream.get()), "take a stream");
    // A new descriptor is of a general matrix, numbered from 0. cuSOLVER refuses one that is marked as Hermitian.
    check(cusparseCreateMatDescr(general_.place()), "describe a sparse matrix");
    check(cusolverSpCreateCsrcholInfo(factors_.place()), "start a factorization");
    lay_out(pattern);

    stream.synchronize();  // The analysis is done on the host, and is not documented to wait for the uploads.
    check(cusolverSpXcsrcholAnalysis(handle_.get(), matrix_.rows(), count_of(columns_), general_.get(), starts_.data(),
                                     columns_.data(), factors_.get()),
          "analyse a sparse matrix");
    std::size_t factor_bytes = 0;
    std::size_t workspace_bytes = 0;
    check(cusolverSpZcsrcholBufferInfo(handle_.get(), matrix_.rows(), count_of(columns_), general_.get(),
                                       as_cuda(values_.data()), starts_.data(), columns_.data(), factors_.get(),
                                       &factor_bytes, &workspace_bytes),
          "make room for sparse factors");
    workspace_ = Buffer<char>(device, workspace_bytes);
  }

  [[nodiscard]] SolverKind kind() const override { return SolverKind::cusolver; }

  void factor(const Complex* values) override {
    const ProfilerRange range(gpu_, "cuSOLVER factorization");
    factored_ = false;
    matrix_.assign(values);
    matrix_.transpose();
    check(kernels::cuda::form_normal_matrix(
              {matrix_.starts(), matrix_.columns(), as_coefficients(matrix_.values(Operation::adjoint))},
              {starts_.data(), columns_.data(), as_coefficients(values_.data())}, order_.data(), matrix_.rows(),
              stream_.get()),
          "launch a kernel");
    check(cusolverSpZcsrcholFactor(handle_.get(), matrix_.rows(), count_of(columns_), general_.get(),
                                   as_cuda(values_.data()), starts_.data(), columns_.data(), factors_.get(),
                                   workspace_.data()),
          "factor a sparse matrix");

    // The factor's diagonal is no less than A's smallest singular value. With entries of order 1, a square of less than
    // 1e-14 is lost in the rounding of AᴴA.
    constexpr double smallest_diagonal = 1e-7;
    int failed_row = -1;
    check(cusolverSpZcsrcholZeroPivot(handle_.get(), factors_.get(), smallest_diagonal, &failed_row), "check pivots");
    if (failed_row >= 0) {
      fail(
          "the matrix is singular, or too nearly so for the solver 'cusolver', which squares its condition number; "
          "try 'cudss', or --device cpu");
    }
    factored_ = true;
  }

 private:
  void lay_out(const SparsePattern& pattern) {
    std::vector<int> order(pattern.rows());
    std::iota(order.begin(), order.end(), 0);
    NormalPattern normal(pattern, order);
    check(cusolverSpXcsrmetisndHost(handle_.get(), pattern.rows(), count_of(normal.columns), general_.get(),
                                    normal.starts.data(), normal.columns.data(), nullptr, order.data()),
          "order a sparse matrix");
    normal = NormalPattern(pattern, order);
    order_ = Buffer<int>(gpu_, order);
    starts_ = Buffer<int>(gpu_, normal.starts);
    columns_ = Buffer<int>(gpu_, normal.columns);
    values_ = Buffer<Complex>(gpu_, normal.columns.size());
  }

  void solve_columns(Operation operation, Complex* columns, int count) override {
    require_factors(factored_);
    if (count == 0) return;
    const ProfilerRange range(gpu_, "cuSOLVER solve");
    Complex* spare = reserve(spare_, gpu_, product(matrix_.rows(), count));
    stream_.select();
    if (operation == Operation::plain) {
      products_.multiply(Operation::adjoint, columns, spare, count);
      solve_normal(spare, columns, count);
    } else {
      solve_normal(columns, spare, count);
      products_.multiply(Operation::plain, spare, columns, count);
    }
  }

  /// to = (AᴴA)⁻¹·from. It overwrites `from`.
  void solve_normal(Complex* from, Complex* to, int count) {
    const int rows = matrix_.rows();
    const auto permute = [&](kernels::cuda::Reordering direction) {
      check(kernels::cuda::reorder(as_coefficients(from), as_coefficients(to), order_.data(), direction, rows, count,
                                   stream_.get()),
            "launch a kernel");
    };
    permute(kernels::cuda::Reordering::apply);
    for (int column = 0; column < count; ++column) {  // It takes one right-hand side.
      const std::size_t offset = product(column, rows);
      check(cusolverSpZcsrcholSolve(handle_.get(), rows, as_cuda(to + offset), as_cuda(from + offset), factors_.get(),
                                    workspace_.data()),
            "solve a sparse system");
    }
    permute(kernels::cuda::Reordering::undo);
  }

  Device& gpu_;
  const Stream& stream_;
  DeviceMatrix matrix_;
  SparseProducts products_;
  Buffer<int> order_;
  Buffer<int> starts_;  ///< This and the next two are N.
  Buffer<int> columns_;
  Buffer<Complex> values_;
  Buffer<char> workspace_;
  Buffer<Complex> spare_;
  Owned<cusolverSpHandle_t> handle_;
  Owned<cusparseMatDescr_t> general_{cusparseDestroyMatDescr};
  Owned<csrcholInfo_t> factors_;
  bool factored_ = false;
};

}  // namespace

std::unique_ptr<SparseSolver> analyse_normal_equations(Device& device, const Stream& stream,
                                                       const SparsePattern& pattern) {
  return std::make_unique<NormalEquations>(device, stream, pattern);
}

}  // namespace anisofwi::cuda
