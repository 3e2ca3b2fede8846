#include "inversion/illumination.hpp"

#include <algorithm>

#include "core/field_filters.hpp"

namespace anisofwi {

void spread_to_receivers(Field& illumination, const Model& model, const Survey& survey, double frequency) {
  if (model.grid.is_3d()) return;
  std::vector<Point> receivers;
  for (const Shot& shot : survey.shots) receivers.insert(receivers.end(), shot.receivers.begin(), shot.receivers.end());
  const Field distance = distance_to(model.grid, receivers);
  const double wavelength = std::ranges::min(model.stored.at(Property::vp)) / frequency;
  for (std::size_t i = 0; i < illumination.size(); ++i) illumination[i] /= 1.0 + distance[i] / wavelength;
}

}  // namespace anisofwi
