#pragma once

#include <atomic>
#include <memory>

#include "device/device.hpp"
#include "device/linear_algebra.hpp"
#include "kernels/cpu/row_products.hpp"

namespace anisofwi {

// Each follows the number of `threads`, which must outlive it.

/// A multifrontal solver that cuts the grid in halves again and again. It pivots only within a cut.
std::unique_ptr<SparseSolver> make_dissection_solver(const SparsePattern& pattern, kernels::cpu::RowMultiplier multiply,
                                                     const std::atomic<int>& threads);

/// MUMPS, with the ordering of METIS.
std::unique_ptr<SparseSolver> make_mumps_solver(Device& device, const SparsePattern& pattern,
                                                const std::atomic<int>& threads);

std::unique_ptr<CholeskyBatch> make_lapack_cholesky(const std::atomic<int>& threads);

}  // namespace anisofwi
