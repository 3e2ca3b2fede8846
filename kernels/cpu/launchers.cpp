// Compiled once per instruction set, with ANISOFWI_INSTRUCTION_SET naming it. Whatever this file instantiates must be
// inlined or depend on Pack: a shared copy built for AVX-512 would be picked by the linker for every caller.

#include "kernels/cpu/launchers.hpp"

#include "kernels/catalogue.hpp"
#include "kernels/cpu/elastic_sweep.hpp"
#include "kernels/cpu/team.hpp"

namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET {
namespace {

#if defined(__AVX512F__)
using Pack = float __attribute__((vector_size(64)));
#elif defined(__AVX2__)
using Pack = float __attribute__((vector_size(32)));
#else
using Pack = float __attribute__((vector_size(16)));
#endif

template <class Kernel>
ANISOFWI_KERNEL void apply_to_row(const Kernel& kernel, int row, int item) {
  int lane = 0;
  if constexpr (WorksOnPacks<Kernel>) {
    for (; lane + lanes_of<Pack> <= kernel.extent.lanes; lane += lanes_of<Pack>) {
      kernel.template apply<Pack>(lane, row, item);
    }
    for (; lane < kernel.extent.lanes; ++lane) kernel.template apply<float>(lane, row, item);
  } else {
    for (; lane < kernel.extent.lanes; ++lane) kernel.apply(lane, row, item);
  }
}

template <class Kernel>
void run(const Kernel& arguments, const Resources& resources) {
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

template <int Radius>
void run(const elastic::Steps<Radius>& kernel, const Resources& resources) {
  if (kernel.steps > 0) ElasticSweep<Pack, Radius>(kernel, resources).run();
}

template <class Kernel>
void run_erased(const void* kernel, const Resources& resources) {
  run(*static_cast<const Kernel*>(kernel), resources);
}

template <class... Kernels>
void dispatch(KernelList<Kernels...> /*catalogue*/, int index, const void* kernel, const Resources& resources) {
  using Entry = void (*)(const void*, const Resources&);
  static constexpr Entry table[] = {run_erased<Kernels>...};  // NOLINT(modernize-avoid-c-arrays): see the top
  table[index](kernel, resources);
}

}  // namespace

void launch(int index, const void* kernel, const Resources& resources) {
  dispatch(Catalogue{}, index, kernel, resources);
}

}  // namespace anisofwi::kernels::cpu::ANISOFWI_INSTRUCTION_SET
