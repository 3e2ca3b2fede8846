// A stand-in for cuSPARSE's product of a sparse and a dense matrix. Descriptors are read during a call, and the arrays
// that they name when the work runs.

#include <cusparse.h>

#include <cstring>

#include "tests/host_cuda/solvers/stand_in.hpp"

struct cusparseContext : host_cuda::Handle {};

struct cusparseSpMatDescr : host_cuda::Object {
  int rows = 0;
  int nonzeros = 0;
  const int* starts = nullptr;
  const int* columns = nullptr;
  const host_cuda::Complex* values = nullptr;
};

struct cusparseDnMatDescr : host_cuda::Object {
  int rows = 0;
  int count = 0;
  std::size_t pitch = 0;
  host_cuda::Complex* values = nullptr;

  [[nodiscard]] std::size_t size() const { return (count - 1) * pitch + rows; }
};

namespace {

/// It depends on the dense matrices too, so a size from an earlier call may not do.
std::size_t product_workspace(cusparseConstSpMatDescr_t matrix, cusparseConstDnMatDescr_t from) {
  return static_cast<std::size_t>(matrix->nonzeros) / 8 + sizeof(host_cuda::Complex) * from->count;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): NVIDIA's headers declare these.

cusparseStatus_t cusparseCreate(cusparseHandle_t* handle) {
  *handle = new cusparseContext;
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseDestroy(cusparseHandle_t handle) {
  handle->require_current();
  delete handle;
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseSetStream(cusparseHandle_t handle, cudaStream_t stream) {
  handle->stream = stream;
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseCreateCsr(cusparseSpMatDescr_t* matrix, int64_t rows, int64_t columns, int64_t nonzeros,
                                   void* starts, void* indices, void* values, cusparseIndexType_t start_type,
                                   cusparseIndexType_t index_type, cusparseIndexBase_t base, cudaDataType type) {
  if (starts == nullptr || indices == nullptr || values == nullptr) return CUSPARSE_STATUS_INVALID_VALUE;
  host_cuda::require(rows == columns && start_type == CUSPARSE_INDEX_32I && index_type == CUSPARSE_INDEX_32I &&
                         base == CUSPARSE_INDEX_BASE_ZERO && type == CUDA_C_64F,
                     "the stand-in has only square matrices of complex doubles, with ints from 0 as indices");
  *matrix = new cusparseSpMatDescr{{},
                                   static_cast<int>(rows),
                                   static_cast<int>(nonzeros),
                                   static_cast<int*>(starts),
                                   static_cast<int*>(indices),
                                   static_cast<host_cuda::Complex*>(values)};
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseDestroySpMat(cusparseConstSpMatDescr_t matrix) {
  delete matrix;
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseCreateDnMat(cusparseDnMatDescr_t* matrix, int64_t rows, int64_t columns, int64_t pitch,
                                     void* values, cudaDataType type, cusparseOrder_t order) {
  host_cuda::require(type == CUDA_C_64F && order == CUSPARSE_ORDER_COL,
                     "the stand-in has only columns of complex doubles");
  if (rows < 1 || columns < 1 || pitch < rows || values == nullptr) return CUSPARSE_STATUS_INVALID_VALUE;
  *matrix = new cusparseDnMatDescr{{},
                                   static_cast<int>(rows),
                                   static_cast<int>(columns),
                                   static_cast<std::size_t>(pitch),
                                   static_cast<host_cuda::Complex*>(values)};
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseDestroyDnMat(cusparseConstDnMatDescr_t matrix) {
  delete matrix;
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseSpMM_bufferSize(cusparseHandle_t handle, cusparseOperation_t left, cusparseOperation_t right,
                                         const void* alpha, cusparseConstSpMatDescr_t matrix,
                                         cusparseConstDnMatDescr_t from, const void* beta, cusparseDnMatDescr_t to,
                                         cudaDataType type, cusparseSpMMAlg_t algorithm, std::size_t* bytes) {
  handle->require_current();
  host_cuda::require(left == CUSPARSE_OPERATION_NON_TRANSPOSE && right == left, "the stand-in does not transpose");
  host_cuda::require_on_host(alpha, "alpha");
  host_cuda::require_on_host(beta, "beta");
  if (from->rows != matrix->rows || to->rows != matrix->rows || from->count != to->count) {
    return CUSPARSE_STATUS_INVALID_VALUE;
  }
  if (type != CUDA_C_64F || (algorithm != CUSPARSE_SPMM_ALG_DEFAULT && algorithm != CUSPARSE_SPMM_CSR_ALG1)) {
    return CUSPARSE_STATUS_NOT_SUPPORTED;
  }
  *bytes = product_workspace(matrix, from);
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseSpMM(cusparseHandle_t handle, cusparseOperation_t left, cusparseOperation_t right,
                              const void* alpha, cusparseConstSpMatDescr_t matrix, cusparseConstDnMatDescr_t from,
                              const void* beta, cusparseDnMatDescr_t to, cudaDataType type, cusparseSpMMAlg_t algorithm,
                              void* workspace) {
  using host_cuda::Complex;
  std::size_t bytes = 0;
  const cusparseStatus_t status =
      cusparseSpMM_bufferSize(handle, left, right, alpha, matrix, from, beta, to, type, algorithm, &bytes);
  if (status != CUSPARSE_STATUS_SUCCESS) return status;
  host_cuda::require_on_device(handle->device, matrix->starts, matrix->rows + 1, "row starts");
  host_cuda::require_on_device(handle->device, matrix->columns, matrix->nonzeros, "columns");
  host_cuda::require_on_device(handle->device, matrix->values, matrix->nonzeros, "values");
  host_cuda::require_on_device(handle->device, from->values, from->size(), "the input");
  host_cuda::require_on_device(handle->device, to->values, to->size(), "the output");
  host_cuda::require_on_device(handle->device, workspace, bytes, sizeof(Complex), "the workspace");
  host_cuda::require_apart(from->values, to->values, from->size());

  handle->queue([=, rows = matrix->rows, nonzeros = matrix->nonzeros, starts = matrix->starts,
                 columns = matrix->columns, values = matrix->values, input = from->values, input_pitch = from->pitch,
                 output = to->values, output_pitch = to->pitch, count = to->count,
                 scale = *static_cast<const Complex*>(alpha), keep = *static_cast<const Complex*>(beta)] {
    const host_cuda::Pattern pattern(rows, nonzeros, starts, columns);
    for (int vector = 0; vector < count; ++vector) {
      const Complex* x = input + vector * input_pitch;
      Complex* y = output + vector * output_pitch;
      for (int row = 0; row < rows; ++row) y[row] *= keep;  // It does not promise to ignore NaN where beta is 0.
      pattern.for_each([&](int row, int column, int entry) { y[row] += scale * values[entry] * x[column]; });
    }
    std::memset(workspace, 0xFF, bytes);
  });
  return CUSPARSE_STATUS_SUCCESS;
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
