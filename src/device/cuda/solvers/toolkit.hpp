#pragma once

// The solvers on the CUDA Toolkit's own libraries: cuSOLVER, cuSPARSE and cuBLAS.

#include <cublas_v2.h>
#include <cusolver_common.h>
#include <cusparse.h>

#include <memory>

#include "device/cuda/solvers/library.hpp"
#include "device/linear_algebra.hpp"

namespace anisofwi::cuda {

std::unique_ptr<SparseSolver> analyse_normal_equations(Device& device, const Stream& stream,
                                                       const SparsePattern& pattern);
std::unique_ptr<CholeskyBatch> make_dense_cholesky(Device& device, const Stream& stream);

inline void check(cusolverStatus_t status, std::string_view action) {
  if (status != CUSOLVER_STATUS_SUCCESS)
    throw_status("cuSOLVER", action, status, status == CUSOLVER_STATUS_ALLOC_FAILED);
}

inline void check(cusparseStatus_t status, std::string_view action) {
  if (status != CUSPARSE_STATUS_SUCCESS)
    throw_status("cuSPARSE", action, status, status == CUSPARSE_STATUS_ALLOC_FAILED);
}

inline void check(cublasStatus_t status, std::string_view action) {
  if (status != CUBLAS_STATUS_SUCCESS) throw_status("cuBLAS", action, status, status == CUBLAS_STATUS_ALLOC_FAILED);
}

inline cuDoubleComplex* as_cuda(Complex* values) {
  return reinterpret_cast<cuDoubleComplex*>(values);
}

}  // namespace anisofwi::cuda
