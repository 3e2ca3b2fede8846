#include "earth/rays.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/field_filters.hpp"

namespace anisofwi {
namespace {

/// x, z and the slowness along each.
using RayState = std::array<double, 4>;

/// Hamilton's equations of ω(x, p) = |p|·V(x, direction), by differences.
class RayMedium {
 public:
  RayMedium(const Model& model, double y) : grid_{model.grid.x, {}, model.grid.z} {
    const int line = std::clamp(static_cast<int>(std::lround(model.grid.y.node_of(y))), 0, model.grid.y.count - 1);
    for (int ix = 0; ix < grid_.x.count; ++ix) {
      for (int iz = 0; iz < grid_.z.count; ++iz) {
        const std::size_t i = model.grid.index(ix, line, iz);
        const double tilt = model.value(Property::tilt, i) * pi / 180.0;
        const double azimuth = model.value(Property::azimuth, i) * pi / 180.0;
        const double across = std::sin(tilt) * std::cos(azimuth);
        const Thomsen<double> node = model.node(i);
        // The axis enters as its products, which do not change when it is reversed.
        const Values values = {
            node.vp, node.epsilon, node.delta, square(across), across * std::cos(tilt), square(std::cos(tilt))};
        for (std::size_t k = 0; k < values.size(); ++k) fields_[k].push_back(values[k]);
      }
    }
    for (Field& field : fields_) field = smooth(grid_, std::move(field), spacing());
  }

  [[nodiscard]] double spacing() const { return std::min(grid_.x.step, grid_.z.step); }

  [[nodiscard]] double frequency(const RayState& state) const {
    const auto [x, z, px, pz] = state;
    const auto [vp, epsilon, delta, xx, xz, zz] = at(x, z);
    const double size = px * px + pz * pz;
    const double along = std::clamp((xx * px * px + 2.0 * xz * px * pz + zz * pz * pz) / size, 0.0, 1.0);
    const double sum = 1.0 + 2.0 * epsilon * (1.0 - along);
    const double root = std::sqrt(std::max(square(sum) - 8.0 * (epsilon - delta) * along * (1.0 - along), 0.0));
    return vp * std::sqrt(0.5 * size * (sum + root));
  }

  /// `from`, moved for `seconds` at the rates of `where`.
  [[nodiscard]] RayState moved(RayState from, const RayState& where, double seconds) const {
    for (std::size_t k = 0; k < from.size(); ++k) {
      const double step = k < 2 ? 0.5 * spacing() : 1e-4 * std::hypot(where[2], where[3]);
      RayState more = where;
      RayState less = where;
      more[k] += step;
      less[k] -= step;
      from[(k + 2) % 4] += (k < 2 ? -seconds : seconds) * (frequency(more) - frequency(less)) / (2.0 * step);
    }
    return from;
  }

 private:
  using Values = std::array<double, 6>;

  [[nodiscard]] Values at(double x, double z) const {
    const auto cell = [](const Axis& axis, double coordinate) {
      const double node = std::clamp(axis.node_of(coordinate), 0.0, axis.count - 1.0);
      const int first = std::min(static_cast<int>(node), axis.count - 2);
      return std::pair(first, node - first);
    };
    const auto [ix, across] = cell(grid_.x, x);
    const auto [iz, down] = cell(grid_.z, z);
    Values values{};
    for (std::size_t k = 0; k < values.size(); ++k) {
      const double* left = &fields_[k][grid_.index(ix, iz)];
      const double* right = left + grid_.z.count;
      values[k] = std::lerp(std::lerp(left[0], left[1], down), std::lerp(right[0], right[1], down), across);
    }
    return values;
  }

  Grid grid_;
  std::array<Field, 6> fields_;
};

}  // namespace

std::vector<Ray> trace_rays(const Model& model, const Point& source, const Point& receiver, int count) {
  const RayMedium medium(model, source.y);
  const Grid& grid = model.grid;
  const double offset = std::hypot(receiver.x - source.x, receiver.y - source.y);
  const double surface = std::max(source.z, receiver.z);
  const double most_steps = 2.0 * (grid.x.end() - grid.x.origin + grid.z.end() - grid.z.origin) / medium.spacing();
  std::vector<Ray> rays(count);
  for (int number = 0; number < count; ++number) {
    const double dip = 0.5 * pi * (number + 1) / (count + 1);
    RayState state = {source.x, source.z, std::copysign(std::cos(dip), receiver.x - source.x), std::sin(dip)};
    Ray& ray = rays[number] = {{source}, source.z};
    for (int step = 0; step < most_steps; ++step) {
      const double seconds = medium.spacing() * std::hypot(state[2], state[3]) / medium.frequency(state);
      state = medium.moved(state, medium.moved(state, state, 0.5 * seconds), seconds);
      const Point here{state[0], source.y, state[1]};
      if (here.z < surface && here.z < ray.path.back().z) {
        ray.is_recorded = ray.deepest > surface && std::abs(ray.path.back().x - source.x) <= offset;
        break;
      }
      if (!grid.x.contains(here.x) || !grid.z.contains(here.z)) break;
      ray.path.push_back(here);
      ray.deepest = std::max(ray.deepest, here.z);
    }
  }
  return rays;
}

}  // namespace anisofwi
