#include "physics/elastic/padded_grid.hpp"

#include <algorithm>
#include <cmath>

#include "core/numbers.hpp"

namespace anisofwi::elastic {
namespace {

// The constants of both profiles come from tools/fit_absorbing_layer.py.

double stretch_at(double depth, int thickness) {
  const double t = std::min(depth / thickness, 1.0);
  return std::exp(-t * t * std::exp(0.541 + t * (7.84 + t * (-14.486 + t * 8.452))));
}

/// It starts inside the layer, where density is constant along the axis, so that the filter is symmetric in energy.
/// The second factor keeps the filter within the share of the stability limit that the stretch has freed.
double filter_strength_at(double depth, int thickness) {
  const double t = std::min((depth - 1.5) / thickness, 1.0);
  if (t <= 0.0) return 0.0;
  const double wanted = std::pow(t, 3.498) * std::exp(9.147 + t * (-23.27 + t * 13.107));
  const double stretch = stretch_at(depth, thickness);
  return wanted / (1.0 + 16.0 * wanted * stretch / (0.8 * (1.0 - square(stretch))));
}

}  // namespace

AbsorbingAxis::AbsorbingAxis(int before, int count, int after) {
  const int total = before + count + after;
  for (const int target : {kernels::to_node, kernels::to_half}) {
    stretch[target].assign(total, 1.0);
    std::vector<double> strength(total);
    for (int i = 0; i < total; ++i) {
      const double position = i + 0.5 * target;
      const bool leading = position < before;
      const double depth = leading ? before - position : position - (before + count - 1);
      if (depth <= 0.0) continue;
      stretch[target][i] = stretch_at(depth, leading ? before : after);
      strength[i] = filter_strength_at(depth, leading ? before : after);
    }

    // G = stretch · D₂ᵀ · strength · D₂, with D₂ the second difference.
    constexpr std::array second = {1.0, -2.0, 1.0};
    filter[target].assign(total, Filter{});
    for (int centre = 1; centre + 1 < total; ++centre) {
      for (int out = 0; out < 3; ++out) {
        const int i = centre - 1 + out;
        for (int in = 0; in < 3; ++in) {
          filter[target][i][in - out + 2] += stretch[target][i] * second[out] * strength[centre] * second[in];
        }
      }
    }
  }
}

double AbsorbingAxis::table_entry(int position, int index) const {
  const int target = index >= kernels::elastic::stretch_entry(kernels::to_half) ? kernels::to_half : kernels::to_node;
  const int within = index - kernels::elastic::stretch_entry(target);
  return within == 0 ? stretch[target][position] : filter[target][position][within - 1];
}

}  // namespace anisofwi::elastic
