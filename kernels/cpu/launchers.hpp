#pragma once

#include <cstddef>

namespace anisofwi::kernels::cpu {

struct Resources {
  int threads;
  std::size_t cache_bytes;  ///< Of one core.
};

/// Runs kernel number `index` of the catalogue. launchers.cpp is compiled once for each of these namespaces.
using Launcher = void (*)(int index, const void* kernel, const Resources& resources);

namespace baseline {
void launch(int index, const void* kernel, const Resources& resources);
}
namespace avx2 {
void launch(int index, const void* kernel, const Resources& resources);
}
namespace avx512 {
void launch(int index, const void* kernel, const Resources& resources);
}

}  // namespace anisofwi::kernels::cpu
