#include "modelling/modelling.hpp"

#include <algorithm>

#include "modelling/frequency/frequency_modelling.hpp"

namespace anisofwi {

Imaging imaging_for(const Objective& objective, const std::vector<Property>& fields) {
  const auto has = [&](Property field) { return std::ranges::find(fields, field) != fields.end(); };
  const Members members = members_of(objective.parameterization);
  // Among the velocities, each changes the anisotropy.
  const bool anisotropy =
      has(members[2]) || has(members[3]) || objective.parameterization == Parameterization::velocities;
  const bool long_wavelength = objective.kernel == VelocityImage::long_wavelength && has(members.front());
  return {.gradient = true,
          .density = has(Property::rho),
          .anisotropy = anisotropy,
          .velocity = long_wavelength ? VelocityImage::long_wavelength : VelocityImage::exact};
}

std::unique_ptr<Modelling> make_modelling(const Dataset& dataset, Needs needs, Workforce& workforce,
                                          Progress& progress) {
  if (!dataset.physics.in_frequency()) return make_time_modelling(dataset, std::move(needs), workforce, progress);
  return std::make_unique<FrequencyModelling>(dataset, std::move(needs), workforce, progress);
}

}  // namespace anisofwi
