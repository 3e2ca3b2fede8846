#include "inversion/update_rules.hpp"

#include "core/field_filters.hpp"
#include "earth/water.hpp"
#include "inversion/total_variation.hpp"

namespace anisofwi {

UpdateRules::UpdateRules(const Stage& of, const Bounds& limits, const Model& model, Device& device)
    : stage(of),
      bounds(limits),
      grid_(model.grid),
      device_(device),
      frozen_(stage.freeze_water ? water_column(model) : std::vector<bool>(grid_.size())) {
  for (int iz = 0; iz < grid_.z.count && grid_.z.at(iz) < stage.freeze_above - 1e-6 * grid_.z.step; ++iz) {
    for (std::size_t node = iz; node < frozen_.size(); node += grid_.z.count) frozen_[node] = true;
  }
}

void UpdateRules::freeze(Field& change) const {
  for (std::size_t node = 0; node < change.size(); ++node) change[node] = frozen_[node] ? 0.0 : change[node];
}

Field UpdateRules::smoothed(Property member, Field change, const Smoothing& smoothing) const {
  const double sigma = stage.smooth.contains(member) ? stage.smooth.at(member) : smoothing.usual;
  return smooth_symmetrically(grid_, std::move(change), sigma, smoothing.vertical_share * sigma);
}

Field UpdateRules::denoised(Property member, Field from_anchor, double largest_step) const {
  return denoise_total_variation(device_, grid_, std::move(from_anchor), stage.tv.at(member) * largest_step);
}

}  // namespace anisofwi
