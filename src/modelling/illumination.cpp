#include "modelling/illumination.hpp"

#include <algorithm>

#include "core/field_filters.hpp"
#include "core/vectors.hpp"

namespace anisofwi {

void spread_to_receivers(Field& illumination, const Model& model, const Survey& survey, double frequency) {
  if (model.grid.is_3d()) return;
  std::vector<Point> receivers;
  for (const Shot& shot : survey.shots) receivers.insert(receivers.end(), shot.receivers.begin(), shot.receivers.end());
  const Field distance = distance_to(model.grid, receivers);
  const double wavelength = std::ranges::min(model.stored.at(Property::vp)) / frequency;
  for (std::size_t i = 0; i < illumination.size(); ++i) illumination[i] /= 1.0 + distance[i] / wavelength;
}

std::vector<double> illumination_weights(std::vector<double> illumination) {
  constexpr double water_level = 0.01;  // Of the median: it bounds the weights where no wave goes.
  const double typical = median(illumination);
  for (double& value : illumination) value = typical > 0.0 ? 1.0 / std::sqrt(value / typical + water_level) : 1.0;
  return illumination;
}

}  // namespace anisofwi
