#pragma once

// How a back end finds the launcher of a kernel. Kernels come in families. Each has a namespace, in which it lists its
// kernels as `Catalogue` and declares `Catalogue catalogue_of(const auto&)`, so that a new kernel is one more entry in
// one list, and recompiles only what uses its family.

#include <cstdint>
#include <type_traits>
#include <utility>

#include "kernels/portable.hpp"

namespace anisofwi::kernels {

enum class Family : std::uint8_t { traces, elastic, pseudo_analytic, total_variation, blocks, helmholtz };

template <Family Which, class... Kernels>
struct KernelList {
  static constexpr Family family = Which;

  template <class Kernel>
  static consteval int position_of() {
    static_assert((std::is_same_v<Kernel, Kernels> || ...), "add the kernel to its family's catalogue");
    int position = 0;
    static_cast<void>(((std::is_same_v<Kernel, Kernels> || (++position, false)) || ...));
    return position;
  }
};

/// A kernel with its type erased.
struct Launch {
  Family family;
  int position;
  const void* kernel;
  const char* name;
  Cost cost;
};

template <class Kernel>
Launch launch_of(const Kernel& kernel) {
  static_assert(std::is_trivially_copyable_v<Kernel>);
  using List = decltype(catalogue_of(kernel));
  return {List::family, List::template position_of<Kernel>(), &kernel, Kernel::name, kernel.cost()};
}

}  // namespace anisofwi::kernels
