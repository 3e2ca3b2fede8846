// clang-format off
#include "tests/host_cuda/prelude.hpp"
#include "kernels/cuda/normal_matrix.cu"
// clang-format on
