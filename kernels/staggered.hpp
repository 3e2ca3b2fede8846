#pragma once

#include "kernels/strips.hpp"

namespace anisofwi::kernels {

/// Which way a staggered derivative moves: from half nodes i + ½ to node i, or from nodes to half node i + ½.
/// Half node i + ½ is stored at index i.
inline constexpr int to_node = 0;
inline constexpr int to_half = 1;

/// Weight `k` (1 to Radius) of the staggered first derivative of order 2 * Radius.
ANISOFWI_KERNEL constexpr double staggered_weight(int radius, int k) {
  if (radius == 2) return k == 1 ? 9.0 / 8.0 : -1.0 / 24.0;
  if (k == 1) return 1225.0 / 1024.0;
  if (k == 2) return -245.0 / 3072.0;
  return k == 3 ? 49.0 / 5120.0 : -5.0 / 7168.0;
}

template <bool AlongZ, int Field, int Offset, class View>
ANISOFWI_KERNEL auto neighbour(const View& view) {
  if constexpr (AlongZ) {
    return view.template along_z<Field, Offset>();
  } else {
    return view.template along_x<Field, Offset>();
  }
}

/// The derivative times spacing / first weight. Callers fold that factor into their coefficients, which saves a
/// multiplication per derivative.
template <int Radius, bool AlongZ, int Field, int Target, int K = Radius, class View>
ANISOFWI_KERNEL auto staggered_difference(const View& view) {
  const auto difference = neighbour<AlongZ, Field, Target + K - 1>(view) - neighbour<AlongZ, Field, Target - K>(view);
  if constexpr (K == 1) {
    return difference;
  } else {
    constexpr auto weight = static_cast<float>(staggered_weight(Radius, K) / staggered_weight(Radius, 1));
    return staggered_difference<Radius, AlongZ, Field, Target, K - 1>(view) + weight * difference;
  }
}

/// Σ weights[k] · field[First + k] along x: one weight per tap.
template <int Field, int First, int Taps, class View>
ANISOFWI_KERNEL auto tabulated_x(const View& view, const float* weights) {
  const auto last = weights[Taps - 1] * view.template along_x<Field, First + Taps - 1>();
  if constexpr (Taps == 1) {
    return last;
  } else {
    return tabulated_x<Field, First, Taps - 1>(view, weights) + last;
  }
}

/// Σ weights[k] · field[First + k] along z: one weight per tap and lane, stored as [tap][lane].
template <int Field, int First, int Taps, class View>
ANISOFWI_KERNEL auto tabulated_z(const View& view, const float* weights) {
  const auto last =
      load<typename View::Pack>(weights + field_offset(Taps - 1)) * view.template along_z<Field, First + Taps - 1>();
  if constexpr (Taps == 1) {
    return last;
  } else {
    return tabulated_z<Field, First, Taps - 1>(view, weights) + last;
  }
}

}  // namespace anisofwi::kernels
