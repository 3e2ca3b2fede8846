#include "earth/water.hpp"

#include <cmath>

namespace anisofwi {

std::vector<bool> water_column(const Model& model) {
  const auto is_water = [has_vs = model.has(Property::vs)](const Thomsen<double>& node) {
    if (has_vs) return node.vs == 0.0;
    return node.vp >= 1400.0 && node.vp <= 1560.0 && std::abs(node.epsilon) + std::abs(node.delta) < 1e-4;
  };
  std::vector<bool> water(model.grid.size());
  for (std::size_t i = 0; i < water.size(); ++i)
    water[i] = (i % model.grid.z.count == 0 || water[i - 1]) && is_water(model.node(i));
  return water;
}

}  // namespace anisofwi
