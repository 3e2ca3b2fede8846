#include "physics/pseudo_analytic/scattering_angle.hpp"

#include <algorithm>
#include <utility>

#include "core/field_filters.hpp"

namespace anisofwi::pseudo_analytic {

ScatteringParts::ScatteringParts(Field k1, Field k2) : forward(std::move(k1)), backward(std::move(k2)) {
  for (std::size_t i = 0; i < forward.size(); ++i) {
    backward[i] = 0.5 * (forward[i] - backward[i]);
    forward[i] -= backward[i];
  }
}

Field long_wavelength_part(const Grid& grid, ScatteringParts parts, double wavelength) {
  // What is left of a reflection in the forward part is tan²θ times the backward part. A local regression finds that
  // factor, and the smooth kernel does not disturb it, because it is not correlated with the oscillating image.
  const auto local_mean = [&](const Field& other) {
    Field products(other.size());
    std::ranges::transform(parts.backward, other, products.begin(), std::multiplies<>());
    return smooth(grid, std::move(products), 0.4 * wavelength);
  };
  const Field shared = local_mean(parts.forward);
  const Field energy = local_mean(parts.backward);

  // Beyond 45° the waves run more with each other than against. By 63° the weights are back to the exact kernel's.
  constexpr double widest_reflection = 1.0;
  constexpr double narrowest_transmission = 4.0;
  for (std::size_t i = 0; i < energy.size(); ++i) {
    if (!(energy[i] > 0.0)) continue;
    const double tangent2 = std::clamp(shared[i] / energy[i], -0.25, narrowest_transmission);
    const double fading = (tangent2 - widest_reflection) / (narrowest_transmission - widest_reflection);
    parts.forward[i] -=
        (fading < 0.0 ? tangent2 : widest_reflection - (1.0 + widest_reflection) * fading) * parts.backward[i];
  }
  return std::move(parts.forward);
}

}  // namespace anisofwi::pseudo_analytic
