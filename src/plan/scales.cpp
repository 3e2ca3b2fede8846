#include "plan/scales.hpp"

#include <algorithm>
#include <numeric>

#include "core/text.hpp"

namespace anisofwi {
namespace {

/// Diving waves reach about a third of the longest offset, and any wave reaches the sources and receivers.
double sounded_depth(const Plan& plan) {
  const Axis& z = plan.model.grid.z;
  double depth = offsets_of(plan.survey).high / 3.0;
  for (const Shot& shot : plan.survey.shots)
    depth = std::max({depth, shot.source.z - z.origin, std::ranges::max(shot.receivers, {}, &Point::z).z - z.origin});
  return std::min(depth, z.end() - z.origin);
}

}  // namespace

double rounded(double value) {
  return to_digits(value, 3);
}

Interval offsets_of(const Survey& survey) {
  Interval range{HUGE_VAL, 0.0};
  for (const Shot& shot : survey.shots) {
    for (const Point& at : shot.receivers) {
      const double offset = offset_between(shot.source, at);
      range = {std::min(range.low, offset), std::max(range.high, offset)};
    }
  }
  return range;
}

// Reflections resolve a fraction of a wavelength, transmitted waves a Fresnel zone, and trends span the depth that is
// sounded. Sediments are several times longer than thick at each scale. The factors were chosen on the Marmousi.
std::vector<PriorPart> usual_prior(const Plan& plan, Property field, double top_frequency) {
  double wavelength = mean_wavelength(plan.model, top_frequency);
  const double depth = std::max(sounded_depth(plan), wavelength);
  const double fresnel = std::sqrt(wavelength * depth);
  const auto part = [](double deviation, double across, double down, double adapt = 0.0, bool follows = false) {
    return PriorPart{deviation, rounded(across), rounded(down), adapt, follows};
  };
  if (is_anisotropy(field)) {
    return {part(0.015, 0.54 * fresnel, 0.135 * fresnel, 0.3), part(0.015, 0.83 * depth, 0.2 * depth, 0.3, true),
            part(0.07, depth, depth / 7.5)};
  }
  if (field == Property::vs) {
    const Field& vs = plan.model.stored.at(Property::vs);
    wavelength = std::accumulate(vs.begin(), vs.end(), 0.0) / count_of(vs) / top_frequency;
  }
  return {part(0.03, 0.1 * wavelength, 0.06 * wavelength, 1.2), part(0.03, 0.5 * wavelength, 0.085 * wavelength, 1.2),
          part(0.08, 0.54 * fresnel, 0.135 * fresnel)};
}

void keep_eta_positive(Plan& plan) {
  if (!plan.bounds) return;
  plan.bounds->defaults[Property::eta].low = std::min(std::ranges::min(plan.model.field(Property::eta)), 0.0);
}

void complete_priors(Plan& plan) {
  for (Stage& stage : plan.stages) {
    for (const Property field : stage.update) {
      if (!stage.prior) break;
      if (!stage.prior->fields.contains(field))
        stage.prior->fields[field] = usual_prior(plan, field, plan.highest_frequency);
      if (field == Property::eta) keep_eta_positive(plan);
    }
  }
}

}  // namespace anisofwi
