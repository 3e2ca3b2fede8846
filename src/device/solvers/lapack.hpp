#pragma once

// The few routines of BLAS and LAPACK that are used. Matrices are column-major, with no gaps unless a pitch is given.

#include <omp.h>

#include <complex>
#include <cstddef>

#include "device/solvers/blas_threads.hpp"

// The lengths of Fortran's character arguments follow the others.
extern "C" {
void zgemm_(const char* op_a, const char* op_b, const int* m, const int* n, const int* k, const void* alpha,
            const void* a, const int* lda, const void* b, const int* ldb, const void* beta, void* c, const int* ldc,
            std::size_t, std::size_t);
void dgemm_(const char* op_a, const char* op_b, const int* m, const int* n, const int* k, const double* alpha,
            const double* a, const int* lda, const double* b, const int* ldb, const double* beta, double* c,
            const int* ldc, std::size_t, std::size_t);
void dsyrk_(const char* triangle, const char* op, const int* n, const int* k, const double* alpha, const double* a,
            const int* lda, const double* beta, double* c, const int* ldc, std::size_t, std::size_t);
void dpotrf_(const char* triangle, const int* n, double* a, const int* lda, int* info, std::size_t);
void dpotrs_(const char* triangle, const int* n, const int* nrhs, const double* a, const int* lda, double* b,
             const int* ldb, int* info, std::size_t);
void zgesv_(const int* n, const int* nrhs, void* a, const int* lda, int* pivots, void* b, const int* ldb, int* info);
void zgetrf_(const int* m, const int* n, void* a, const int* lda, int* pivots, int* info);
void zgetri_(const int* n, void* a, const int* lda, const int* pivots, void* work, const int* lwork, int* info);
void zpotrf_(const char* triangle, const int* n, void* a, const int* lda, int* info, std::size_t);
void zpotrs_(const char* triangle, const int* n, const int* nrhs, const void* a, const int* lda, void* b,
             const int* ldb, int* info, std::size_t);
}

namespace anisofwi::lapack {

using Number = std::complex<double>;

/// c = alpha·a·b + beta·c, with c of m × n and a of m × k.
inline void multiply(int m, int n, int k, Number alpha, const Number* a, const Number* b, Number beta, Number* c) {
  if (m > 0 && n > 0 && k > 0) zgemm_("N", "N", &m, &n, &k, &alpha, a, &m, b, &k, &beta, c, &m, 1, 1);
}

/// Leaves the factor in the lower triangle. False if the matrix is not positive definite.
[[nodiscard]] inline bool cholesky(int n, Number* matrix) {
  int info = 0;
  zpotrf_("L", &n, matrix, &n, &info, 1);
  return info == 0;
}

inline void cholesky_solve(int n, const Number* factor, int count, Number* vectors) {
  int info = 0;
  zpotrs_("L", &n, &count, factor, &n, vectors, &n, &info, 1);
}

[[nodiscard]] inline bool cholesky(int n, double* matrix) {
  int info = 0;
  dpotrf_("L", &n, matrix, &n, &info, 1);
  return info == 0;
}

inline void cholesky_solve(int n, const double* factor, int count, double* vectors) {
  int info = 0;
  dpotrs_("L", &n, &count, factor, &n, vectors, &n, &info, 1);
}

}  // namespace anisofwi::lapack
