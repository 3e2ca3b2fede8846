// Stand-ins for the batched dense calls of cuSOLVER and cuBLAS. The lists of addresses are on the device too, and are
// read when the work runs.

#include <cublas_v2.h>
#include <cusolverDn.h>

#include <algorithm>
#include <cmath>

#include "tests/host_cuda/solvers/stand_in.hpp"

struct cusolverDnContext : host_cuda::Handle {};
struct cublasContext : host_cuda::Handle {};

namespace {

host_cuda::Complex* dense_array(int device, const cuDoubleComplex* values, int rows, int columns, int pitch) {
  host_cuda::require_on_device(device, values, static_cast<std::size_t>(columns - 1) * pitch + rows, "a dense matrix");
  return reinterpret_cast<host_cuda::Complex*>(const_cast<cuDoubleComplex*>(values));
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): NVIDIA's headers declare these.

cusolverStatus_t cusolverDnCreate(cusolverDnHandle_t* handle) {
  *handle = new cusolverDnContext;
  return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnDestroy(cusolverDnHandle_t handle) {
  handle->require_current();
  delete handle;
  return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnSetStream(cusolverDnHandle_t handle, cudaStream_t stream) {
  handle->stream = stream;
  return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnZpotrfBatched(cusolverDnHandle_t handle, cublasFillMode_t triangle, int size,
                                         cuDoubleComplex** matrices, int pitch, int* outcomes, int count) {
  if (size < 0 || pitch < std::max(1, size) || count < 1) return CUSOLVER_STATUS_INVALID_VALUE;
  host_cuda::require(triangle == CUBLAS_FILL_MODE_LOWER, "the stand-in factors only lower triangles");
  host_cuda::require_on_device(handle->device, matrices, count, "the list of matrices");
  host_cuda::require_on_device(handle->device, outcomes, count, "the list of outcomes");
  handle->queue([=] {
    for (int i = 0; i < count; ++i) {
      host_cuda::Complex* matrix = dense_array(handle->device, matrices[i], size, size, pitch);
      outcomes[i] = host_cuda::factor_dense_lower(matrix, size, pitch);
      for (int column = 0; column < size; ++column) {  // The other triangle is its workspace.
        std::fill_n(matrix + static_cast<std::size_t>(column) * pitch, column, host_cuda::Complex(NAN, NAN));
      }
    }
  });
  return CUSOLVER_STATUS_SUCCESS;  // Even if a matrix is not positive definite.
}

cublasStatus_t cublasCreate(cublasHandle_t* handle) {
  *handle = new cublasContext;
  return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDestroy(cublasHandle_t handle) {
  handle->require_current();
  delete handle;
  return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t stream) {
  handle->stream = stream;
  return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasZtrsmBatched(cublasHandle_t handle, cublasSideMode_t side, cublasFillMode_t triangle,
                                  cublasOperation_t operation, cublasDiagType_t diagonal, int rows, int columns,
                                  const cuDoubleComplex* alpha, const cuDoubleComplex* const* matrices, int pitch,
                                  cuDoubleComplex* const* vectors, int vector_pitch, int count) {
  if (rows < 0 || columns < 0 || std::min(pitch, vector_pitch) < std::max(1, rows)) return CUBLAS_STATUS_INVALID_VALUE;
  host_cuda::require(side == CUBLAS_SIDE_LEFT && triangle == CUBLAS_FILL_MODE_LOWER && operation != CUBLAS_OP_T &&
                         diagonal == CUBLAS_DIAG_NON_UNIT,
                     "the stand-in solves only with a lower triangle, or its conjugate transpose, from the left");
  host_cuda::require_on_host(alpha, "alpha");
  host_cuda::require_on_device(handle->device, matrices, count, "the list of matrices");
  host_cuda::require_on_device(handle->device, vectors, count, "the list of right-hand sides");
  handle->queue([=, scale = host_cuda::Complex(alpha->x, alpha->y)] {
    for (int i = 0; i < count; ++i) {
      const host_cuda::Complex* matrix = dense_array(handle->device, matrices[i], rows, rows, pitch);
      host_cuda::Complex* vector = dense_array(handle->device, vectors[i], rows, columns, vector_pitch);
      for (int column = 0; column < columns; ++column, vector += vector_pitch) {
        for (int row = 0; row < rows; ++row) vector[row] *= scale;
        host_cuda::solve_dense_lower(operation == CUBLAS_OP_C, matrix, rows, pitch, vector);
      }
    }
  });
  return CUBLAS_STATUS_SUCCESS;
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
