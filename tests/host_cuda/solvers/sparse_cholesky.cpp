// A stand-in for cuSOLVER's sparse Cholesky factorization: analysis, room, factors and solves, in that order. It does
// not reorder, and takes one right-hand side.

#include <cusolverSp_LOWLEVEL_PREVIEW.h>

#include <algorithm>
#include <cstring>
#include <numeric>

#include "tests/host_cuda/solvers/stand_in.hpp"

struct cusolverSpContext : host_cuda::Handle {};

struct cusparseMatDescr : host_cuda::Object {
  cusparseMatrixType_t type = CUSPARSE_MATRIX_TYPE_GENERAL;
};

struct csrcholInfo : host_cuda::Object {
  host_cuda::Pattern pattern;
  host_cuda::Reservation memory;
  host_cuda::BandedCholesky factors;
  bool factored = false;

  [[nodiscard]] std::size_t workspace_bytes() const { return 3 * sizeof(host_cuda::Complex) * pattern.rows(); }

  [[nodiscard]] bool is_for(int rows, int nonzeros) const {
    return rows == pattern.rows() && nonzeros == static_cast<int>(pattern.columns.size());
  }

  /// Queues work that leaves rubbish in the workspace.
  void queue(const cusolverSpContext& handle, void* workspace, const std::function<void()>& work) const {
    host_cuda::require_on_device(handle.device, workspace, workspace_bytes(), sizeof(host_cuda::Complex),
                                 "the workspace");
    handle.queue(needed_by([this, workspace, work] {
      work();
      std::memset(workspace, 0xFF, workspace_bytes());
    }));
  }
};

namespace {

void require_rows_on_device(const cusolverSpContext& handle, int rows, int nonzeros, const int* starts,
                            const int* columns) {
  handle.require_current();
  host_cuda::require_on_device(handle.device, starts, rows + 1, "row starts");
  host_cuda::require_on_device(handle.device, columns, nonzeros, "columns");
}

void require_hermitian(const host_cuda::Pattern& pattern, const host_cuda::Complex* values) {
  pattern.for_each([&](int row, int column, int entry) {
    const double scale = std::abs(values[pattern.find(row, row)]) + std::abs(values[pattern.find(column, column)]);
    host_cuda::require(!(std::abs(values[entry] - std::conj(values[pattern.find(column, row)])) > 1e-14 * scale),
                       "the matrix is not Hermitian");
  });
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): NVIDIA's headers declare these.

cusparseStatus_t cusparseCreateMatDescr(cusparseMatDescr_t* description) {
  *description = new cusparseMatDescr;
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseSetMatType(cusparseMatDescr_t description, cusparseMatrixType_t type) {
  description->type = type;
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseDestroyMatDescr(cusparseMatDescr_t description) {
  delete description;
  return CUSPARSE_STATUS_SUCCESS;
}

cusolverStatus_t cusolverSpCreate(cusolverSpHandle_t* handle) {
  *handle = new cusolverSpContext;
  return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverSpDestroy(cusolverSpHandle_t handle) {
  handle->require_current();
  delete handle;
  return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverSpSetStream(cusolverSpHandle_t handle, cudaStream_t stream) {
  handle->stream = stream;
  return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverSpCreateCsrcholInfo(csrcholInfo_t* info) {
  *info = new csrcholInfo;
  return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverSpDestroyCsrcholInfo(csrcholInfo_t info) {
  delete info;
  return CUSOLVER_STATUS_SUCCESS;
}

// The order keeps the matrix banded, moves nearly every row, and is not its own inverse.
cusolverStatus_t cusolverSpXcsrmetisndHost(cusolverSpHandle_t /*handle*/, int rows, int nonzeros,
                                           cusparseMatDescr_t description, const int* starts, const int* columns,
                                           const int64_t* options, int* order) {
  const host_cuda::ApiLock lock(host_cuda::api_mutex());
  if (rows < 1 || nonzeros < 1) return CUSOLVER_STATUS_INVALID_VALUE;
  if (description->type != CUSPARSE_MATRIX_TYPE_GENERAL) return CUSOLVER_STATUS_MATRIX_TYPE_NOT_SUPPORTED;
  host_cuda::require(options == nullptr, "the stand-in has only METIS's default options");
  for (const int* array : {starts, columns, static_cast<const int*>(order)}) {
    host_cuda::require_on_host(array, "an array for METIS");
  }
  const host_cuda::Pattern checked(rows, nonzeros, starts, columns);
  std::iota(order, order + checked.rows(), 0);
  std::reverse(order, order + rows);
  for (int i = 0; i + 5 <= rows; i += 5) std::rotate(order + i, order + i + 2, order + i + 5);
  if (rows > 1) std::swap(order[0], order[1]);
  ++host_cuda::solver_counters().orderings;
  return CUSOLVER_STATUS_SUCCESS;
}

// It reads the pattern at once, whatever is queued.
cusolverStatus_t cusolverSpXcsrcholAnalysis(cusolverSpHandle_t handle, int rows, int nonzeros,
                                            cusparseMatDescr_t description, const int* starts, const int* columns,
                                            csrcholInfo_t info) {
  if (rows < 1 || nonzeros < 1) return CUSOLVER_STATUS_INVALID_VALUE;
  if (description->type != CUSPARSE_MATRIX_TYPE_GENERAL) return CUSOLVER_STATUS_MATRIX_TYPE_NOT_SUPPORTED;
  require_rows_on_device(*handle, rows, nonzeros, starts, columns);
  const host_cuda::Running running(handle->device);
  info->pattern = host_cuda::Pattern(rows, nonzeros, starts, columns);
  info->pattern.for_each([&](int row, int column, int /*entry*/) {
    host_cuda::require(info->pattern.find(column, row) >= 0 && info->pattern.find(row, row) >= 0,
                       "the pattern lacks a triangle or the diagonal");
  });
  info->factored = false;
  ++host_cuda::solver_counters().analyses;
  return CUSOLVER_STATUS_SUCCESS;
}

// This is the call that allocates the factors.
cusolverStatus_t cusolverSpZcsrcholBufferInfo(cusolverSpHandle_t handle, int rows, int nonzeros,
                                              cusparseMatDescr_t description, const cuDoubleComplex* values,
                                              const int* starts, const int* columns, csrcholInfo_t info,
                                              std::size_t* factor_bytes, std::size_t* workspace_bytes) {
  if (!info->is_for(rows, nonzeros)) return CUSOLVER_STATUS_INVALID_VALUE;
  if (description->type != CUSPARSE_MATRIX_TYPE_GENERAL) return CUSOLVER_STATUS_MATRIX_TYPE_NOT_SUPPORTED;
  require_rows_on_device(*handle, rows, nonzeros, starts, columns);
  host_cuda::require_on_device(handle->device, values, nonzeros, "values");
  *factor_bytes = 2 * sizeof(host_cuda::Complex) * nonzeros;
  *workspace_bytes = info->workspace_bytes();
  return info->memory.take(*factor_bytes) ? CUSOLVER_STATUS_SUCCESS : CUSOLVER_STATUS_ALLOC_FAILED;
}

// It succeeds for a matrix that is not positive definite, too.
cusolverStatus_t cusolverSpZcsrcholFactor(cusolverSpHandle_t handle, int rows, int nonzeros,
                                          cusparseMatDescr_t description, const cuDoubleComplex* values,
                                          const int* starts, const int* columns, csrcholInfo_t info, void* workspace) {
  if (!info->is_for(rows, nonzeros) || !info->memory) return CUSOLVER_STATUS_INVALID_VALUE;
  if (description->type != CUSPARSE_MATRIX_TYPE_GENERAL) return CUSOLVER_STATUS_MATRIX_TYPE_NOT_SUPPORTED;
  require_rows_on_device(*handle, rows, nonzeros, starts, columns);
  host_cuda::require_on_device(handle->device, values, nonzeros, "values");
  info->factored = true;
  info->queue(*handle, workspace, [=] {
    host_cuda::require(host_cuda::Pattern(rows, nonzeros, starts, columns) == info->pattern,
                       "the pattern has changed since the analysis");
    require_hermitian(info->pattern, reinterpret_cast<const host_cuda::Complex*>(values));
    info->factors.factor(info->pattern, reinterpret_cast<const host_cuda::Complex*>(values));
    ++host_cuda::solver_counters().factorizations;
  });
  return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverSpZcsrcholZeroPivot(cusolverSpHandle_t handle, csrcholInfo_t info, double tolerance,
                                             int* position) {
  if (!info->factored) return CUSOLVER_STATUS_INVALID_VALUE;
  host_cuda::require_on_host(position, "the position");
  handle->wait();
  *position = info->factors.first_small_pivot(std::max(tolerance, 0.0));
  return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverSpZcsrcholSolve(cusolverSpHandle_t handle, int rows, const cuDoubleComplex* given,
                                         cuDoubleComplex* solution, csrcholInfo_t info, void* workspace) {
  if (!info->factored || rows != info->pattern.rows()) return CUSOLVER_STATUS_INVALID_VALUE;
  const auto* from = reinterpret_cast<const host_cuda::Complex*>(given);
  auto* to = reinterpret_cast<host_cuda::Complex*>(solution);
  host_cuda::require_on_device(handle->device, from, rows, "the right-hand side");
  host_cuda::require_on_device(handle->device, to, rows, "the solution");
  host_cuda::require_apart(from, to, rows);
  info->queue(*handle, workspace, [=] {
    std::copy_n(from, rows, to);
    info->factors.solve(to);
  });
  return CUSOLVER_STATUS_SUCCESS;
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
