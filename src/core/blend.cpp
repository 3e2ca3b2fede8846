#include "core/blend.hpp"

#include <numeric>

namespace anisofwi {

Field blend_along_axis(const Field& field, int count, std::size_t inner, const std::vector<Blend>& blends) {
  const std::size_t outer = field.size() / product(count, inner);
  Field result(product(outer, blends.size(), inner));
  double* out = result.data();
  for (std::size_t slab = 0; slab < outer; ++slab) {
    for (const Blend& blend : blends) {
      const double* in = &field[(slab * count + blend.first) * inner];
      if (inner == 1) {
        *out++ = std::inner_product(blend.weights.begin(), blend.weights.end(), in, 0.0);
        continue;
      }
      for (const double weight : blend.weights) {
        for (std::size_t i = 0; i < inner; ++i) out[i] += weight * in[i];
        in += inner;
      }
      out += inner;
    }
  }
  return result;
}

std::vector<Blend> transposed(const std::vector<Blend>& blends, int count) {
  std::vector<Blend> result(count);
  for (int output = 0; output < count_of(blends); ++output) {
    const Blend& blend = blends[output];
    for (int k = 0; k < count_of(blend.weights); ++k) {
      Blend& column = result[blend.first + k];
      if (column.weights.empty()) column.first = output;
      column.weights.resize(output - column.first);
      column.weights.push_back(blend.weights[k]);
    }
  }
  return result;
}

}  // namespace anisofwi
