#include "inversion/bounds.hpp"

#include <algorithm>
#include <utility>

#include "core/error.hpp"

namespace anisofwi {

Bounds::Bounds(const Model& start, std::map<Property, Interval> from_user) : given(std::move(from_user)) {
  for (const Property property : property_names.values()) {
    if (!start.has(property) || is_angle(property)) continue;
    const Field values = start.field(property);
    const auto limits = given.find(property);
    Interval range{HUGE_VAL, -HUGE_VAL};
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double value = values[i];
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

}  // namespace anisofwi
