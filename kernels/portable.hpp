#pragma once

// What lets one function serve as the body of a CUDA thread and of a SIMD loop. A kernel is a template over its pack
// type P: `float` on a GPU, and on a CPU a vector of 4, 8 or 16 floats that lie next to each other in memory.

#include <cstddef>

#ifdef __CUDACC__
#define ANISOFWI_KERNEL __host__ __device__ __forceinline__
#else
// Always inlined: these headers are compiled once per instruction set, and no copy may be shared between them.
#define ANISOFWI_KERNEL inline __attribute__((always_inline))
#endif

#ifdef __CUDA_ARCH__
#define ANISOFWI_UNROLL _Pragma("unroll")
#elif defined(__CUDACC__)
#define ANISOFWI_UNROLL
#else
#define ANISOFWI_UNROLL _Pragma("GCC unroll 16")
#endif

namespace anisofwi::kernels {

using Index = std::ptrdiff_t;

template <class P>
inline constexpr int lanes_of = sizeof(P) / 4;

template <class P>
ANISOFWI_KERNEL P load(const float* from) {
  if constexpr (lanes_of<P> == 1) {
    return *from;
  } else {
    P pack;
    __builtin_memcpy(&pack, from, sizeof(P));
    return pack;
  }
}

template <class P>
ANISOFWI_KERNEL void store(float* to, P pack) {
  if constexpr (lanes_of<P> == 1) {
    *to = pack;
  } else {
    __builtin_memcpy(to, &pack, sizeof(P));
  }
}

template <class P>
ANISOFWI_KERNEL void accumulate(float* to, P pack) {
  store(to, load<P>(to) + pack);
}

template <class P>
ANISOFWI_KERNEL float sum_of_lanes(P pack) {
  if constexpr (lanes_of<P> == 16) {
    return sum_of_lanes(__builtin_shufflevector(pack, pack, 0, 1, 2, 3, 4, 5, 6, 7) +
                        __builtin_shufflevector(pack, pack, 8, 9, 10, 11, 12, 13, 14, 15));
  } else if constexpr (lanes_of<P> == 8) {
    return sum_of_lanes(__builtin_shufflevector(pack, pack, 0, 1, 2, 3) +
                        __builtin_shufflevector(pack, pack, 4, 5, 6, 7));
  } else if constexpr (lanes_of<P> == 4) {
    return (pack[0] + pack[2]) + (pack[1] + pack[3]);
  } else {
    return pack;
  }
}

/// The index space of a kernel. Lanes are adjacent in memory: they become SIMD lanes, or the threads of a warp.
///
/// A kernel is a struct of arguments with a `name`, an `extent`, a `cost()` and `template <class P> void apply(lane,
/// row, item) const`; one that cannot work on packs makes `apply` a plain function. No two indices may write to the
/// same place.
struct Extent {
  int lanes = 1;
  int rows = 1;
  int items = 1;
};

/// The work of a launch. Bytes are those that it must move if it keeps nothing from the launch before.
struct Cost {
  double cells = 0.0;
  double bytes = 0.0;
  double flops = 0.0;
};

/// From the 4-byte words moved and the operations done at each index. Operations that depend on a sparse matrix are
/// not counted.
constexpr Cost per_index(const Extent& extent, double words, double flops, int repeats = 1) {
  const double cells = 1.0 * extent.lanes * extent.rows * extent.items * repeats;
  return {cells, 4.0 * cells * words, cells * flops};
}

/// Its packs are of doubles, and its lanes a multiple of 8.
template <class Kernel>
concept WorksOnDoubles = requires { typename Kernel::Scalar; };

template <class Kernel>
concept WorksOnPacks = requires(const Kernel& kernel) { kernel.template apply<float>(0, 0, 0); };

}  // namespace anisofwi::kernels
