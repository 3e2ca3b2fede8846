#include "inversion/update_rules.hpp"

#include <algorithm>
#include <utility>

#include "core/error.hpp"
#include "core/field_filters.hpp"
#include "earth/model.hpp"
#include "inversion/total_variation.hpp"

namespace anisofwi {

Bounds::Bounds(const Model& start, std::map<Property, Interval> from_user) : given(std::move(from_user)) {
  const NodeReader node(start.stored);
  for (const Property property : property_names.values()) {
    if (!start.has(property) || is_angle(property)) continue;
    const double* stored = start.stored.contains(property) ? start.stored.at(property).data() : nullptr;
    const auto limits = given.find(property);
    Interval range{HUGE_VAL, -HUGE_VAL};
    for (std::size_t i = 0; i < start.grid.size(); ++i) {
      const double value = stored != nullptr ? stored[i] : value_of(property, node(i));
      if (property == Property::vs && value == 0.0) continue;  // Water stays water, whatever the bounds on rock.
      range = {std::min(range.low, value), std::max(range.high, value)};
      if (limits == given.end()) continue;
      const auto [low, high] = limits->second;
      const double rounding = 1e-4 * (is_anisotropy(property) ? 1.0 : value);
      if (value < low - rounding || value > high + rounding) {
        refuse("the bounds [{:g}, {:g}] exclude the start model, whose {} is {:.6g} at {}; widen them", low, high,
               property_names[property], value, start.grid.describe(start.grid.position(i)));
      }
    }
    defaults[property] = is_anisotropy(property) ? Interval{std::min(-0.2, range.low), std::max(0.6, range.high + 0.2)}
                                                 : Interval{0.5 * range.low, 2.0 * range.high};
  }
}

std::vector<bool> frozen_nodes(const Stage& stage, const Model& model) {
  const Axis& z = model.grid.z;
  std::vector<bool> frozen = stage.freeze_water ? water_column(model) : std::vector<bool>(model.grid.size());
  for (int iz = 0; iz < z.count && z.at(iz) < stage.freeze_above - 1e-6 * z.step; ++iz) {
    for (std::size_t node = iz; node < frozen.size(); node += z.count) frozen[node] = true;
  }
  return frozen;
}

UpdateRules::UpdateRules(const Stage& of, const Bounds& limits, const Model& model, Device& device)
    : stage(of), bounds(limits), grid_(model.grid), device_(device), frozen_(frozen_nodes(stage, model)) {}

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
