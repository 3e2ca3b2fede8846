#pragma once

// The files that include this are compiled once per instruction set, with ANISOFWI_INSTRUCTION_SET naming it. Whatever
// they instantiate must be inlined, lie in that namespace or depend on Pack: a shared copy built for AVX-512 would be
// picked by the linker for every caller.

#include <algorithm>

#include "kernels/cpu/launchers.hpp"
#include "kernels/cpu/team.hpp"

namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET {

#if defined(__AVX512F__)
inline constexpr int pack_bytes = 64;
#elif defined(__AVX2__)
inline constexpr int pack_bytes = 32;
#else
inline constexpr int pack_bytes = 16;
#endif
using Pack = float __attribute__((vector_size(pack_bytes)));
using DoublePack = double __attribute__((vector_size(pack_bytes)));

template <class Kernel>
ANISOFWI_KERNEL void apply_to_row(const Kernel& kernel, int row, int item) {
  int lane = 0;
  if constexpr (WorksOnDoubles<Kernel>) {
    constexpr int lanes = pack_bytes / sizeof(double);
    for (; lane < kernel.extent.lanes; lane += lanes) kernel.template apply<DoublePack>(lane, row, item);
  } else if constexpr (WorksOnPacks<Kernel>) {
    for (; lane + lanes_of<Pack> <= kernel.extent.lanes; lane += lanes_of<Pack>) {
      kernel.template apply<Pack>(lane, row, item);
    }
    for (; lane < kernel.extent.lanes; ++lane) kernel.template apply<float>(lane, row, item);
  } else {
    for (; lane < kernel.extent.lanes; ++lane) kernel.apply(lane, row, item);
  }
}

/// Shares a kernel's rows among threads. A kernel that wants other loops specialises this.
template <class Kernel>
struct LauncherOf {
  static void run(const Kernel& arguments, const Resources& resources) {
    constexpr Index least_work_per_thread = 16384;
    const Extent extent = arguments.extent;
    const Index rows = Index{extent.rows} * extent.items;
    if (rows <= 0) return;
    const Index useful_threads = std::min(rows * extent.lanes / least_work_per_thread, Index{resources.threads});
    on_team(static_cast<int>(useful_threads), [&](int thread, int threads) {
      const Kernel kernel = arguments;  // A local copy, which the kernel's stores cannot alias.
      const Index first = rows * thread / threads;
      const Index end = rows * (thread + 1) / threads;
      for (Index item = first / extent.rows; item * extent.rows < end; ++item) {
        const auto first_row = static_cast<int>(std::max(first - item * extent.rows, Index{0}));
        const auto end_row = static_cast<int>(std::min(end - item * extent.rows, Index{extent.rows}));
        for (int row = first_row; row < end_row; ++row) apply_to_row(kernel, row, static_cast<int>(item));
      }
    });
  }
};

template <Family Which, class... Kernels>
void dispatch(KernelList<Which, Kernels...> /*catalogue*/, [[maybe_unused]] const Launch& launch,
              [[maybe_unused]] const Resources& resources) {
  [[maybe_unused]] int position = 0;
  ((position++ == launch.position ? LauncherOf<Kernels>::run(*static_cast<const Kernels*>(launch.kernel), resources)
                                  : void()),
   ...);
}

void launch_traces(const Launch& launch, const Resources& resources);
void launch_elastic(const Launch& launch, const Resources& resources);
void launch_pseudo_analytic(const Launch& launch, const Resources& resources);
void launch_total_variation(const Launch& launch, const Resources& resources);
void launch_blocks(const Launch& launch, const Resources& resources);
void launch_helmholtz(const Launch& launch, const Resources& resources);

}  // namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET
