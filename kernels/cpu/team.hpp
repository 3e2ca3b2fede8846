#pragma once

#include <omp.h>

#include "kernels/cpu/flush_denormals.hpp"

namespace anisofwi::kernels::cpu {

/// Runs `work(thread, threads)` on a team with denormals flushed. A team of one costs no call into OpenMP.
template <class Work>
ANISOFWI_KERNEL void on_team(int threads, const Work& work) {
  if (threads <= 1) {
    const FlushDenormals flush;
    work(0, 1);
    return;
  }
#pragma omp parallel num_threads(threads)
  {
    const FlushDenormals flush;
    work(omp_get_thread_num(), omp_get_num_threads());
  }
}

}  // namespace anisofwi::kernels::cpu
