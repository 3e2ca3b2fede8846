#pragma once

#include <cstddef>

#include "kernels/catalogue.hpp"

namespace anisofwi::kernels::cpu {

struct Resources {
  int threads;
  std::size_t cache_bytes;  ///< Of one core.
};

/// The launchers are compiled once for each of these namespaces.
using Launcher = void (*)(const Launch& launch, const Resources& resources);

namespace baseline {
void launch(const Launch& launch, const Resources& resources);
}
namespace avx2 {
void launch(const Launch& launch, const Resources& resources);
}
namespace avx512 {
void launch(const Launch& launch, const Resources& resources);
}

}  // namespace anisofwi::kernels::cpu
