#pragma once

#include <type_traits>

#include "kernels/elastic.hpp"
#include "kernels/elastic_imaging.hpp"
#include "kernels/traces.hpp"

namespace anisofwi::kernels {

template <class... Kernels>
struct KernelList {
  static constexpr int size = sizeof...(Kernels);

  template <class Kernel>
  static consteval int index_of() {
    static_assert((std::is_same_v<Kernel, Kernels> || ...), "add the kernel to the catalogue");
    int index = 0;
    static_cast<void>(((std::is_same_v<Kernel, Kernels> || (++index, false)) || ...));
    return index;
  }
};

/// Every kernel. Each back end makes a table of launchers from this list, so a new kernel is one more entry here.
using Catalogue = KernelList<elastic::Steps<2>, elastic::Steps<4>, elastic::ImageStiffness<2>,
                             elastic::ImageStiffness<4>, elastic::ImageDensity, elastic::Snapshot, MixColumns,
                             ResampleRows, SumFromEnd, StridedCopy, BlendRows, WeightRows, ClearRows>;

}  // namespace anisofwi::kernels
