// clang-format off
#include "tests/host_cuda/prelude.hpp"
#include "kernels/cuda/launchers.cu"
// clang-format on
