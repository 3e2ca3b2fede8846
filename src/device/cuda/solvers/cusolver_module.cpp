#include "device/cuda/solver_modules.hpp"
#include "device/cuda/solvers/toolkit.hpp"

const anisofwi::cuda::SolverModule* anisofwi_solver_module(const char* version) {
  namespace cuda = anisofwi::cuda;
#ifdef ANISOFWI_HAS_SPARSE_CHOLESKY
  static const cuda::SolverModule offered{cuda::analyse_normal_equations, cuda::make_dense_cholesky, {}};
#else
  static const cuda::SolverModule offered{
      nullptr, cuda::make_dense_cholesky,
      "this CUDA Toolkit has no sparse Cholesky factorization; build with cuDSS, by ./run build --cudss"};
#endif
  return std::string_view(version) == ANISOFWI_VERSION ? &offered : nullptr;
}
