#include "physics/pseudo_analytic/tuning.hpp"

#include <algorithm>
#include <cmath>

namespace anisofwi::pseudo_analytic {
namespace {

/// Anisotropy that is derived from float32 velocities is this uncertain.
constexpr double anisotropy_rounding = 3e-7;

bool are_parallel(const PerAxis<double>& a, const PerAxis<double>& b) {
  return std::abs(a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) > 1.0 - 1e-12;
}

}  // namespace

PerAxis<double> symmetry_axis(const Model& model, std::size_t node) {
  constexpr double degree = pi / 180.0;
  const double tilt = degree * model.value(Property::tilt, node);
  if (tilt == 0.0) return {0.0, 0.0, 1.0};
  const double azimuth = degree * model.value(Property::azimuth, node);
  return {std::sin(tilt) * std::cos(azimuth), std::sin(tilt) * std::sin(azimuth), std::cos(tilt)};
}

std::optional<PerAxis<double>> common_axis(const Model& model, bool mirrored) {
  const PerAxis<double> axis = symmetry_axis(model, 0);
  if (mirrored && !are_parallel(axis, {axis[0], axis[1], -axis[2]})) return std::nullopt;
  if (!model.has(Property::tilt)) return axis;
  const Field& tilt = model.stored.at(Property::tilt);
  const Field azimuth = model.field(Property::azimuth);
  for (std::size_t node = 1; node < tilt.size(); ++node) {
    const bool repeats = tilt[node] == tilt[node - 1] && azimuth[node] == azimuth[node - 1];
    if (!repeats && !are_parallel(axis, symmetry_axis(model, node))) return std::nullopt;
  }
  return axis;
}

AnisotropyTerms::AnisotropyTerms(const Model& model) : base{model.node(0).epsilon, model.node(0).delta} {
  const auto offset = [&](const Thomsen<double>& node) {
    return Pair{node.epsilon - base.epsilon, node.delta - base.delta};
  };
  const Pair farthest = offset(
      std::ranges::max(model.nodes(), {}, [&](const Thomsen<double>& node) { return weight(offset(node), node); }));
  const double length = std::hypot(farthest.epsilon, farthest.delta);
  if (length <= anisotropy_rounding) return;

  const Pair along{farthest.epsilon / length, farthest.delta / length};
  const auto is_on_line = [&](const Thomsen<double>& node) {
    return std::abs(weight({along.delta, -along.epsilon}, node)) <= anisotropy_rounding;
  };
  directions =
      std::ranges::all_of(model.nodes(), is_on_line) ? std::vector{along} : std::vector<Pair>{{1.0, 0.0}, {0.0, 1.0}};
}

bool AnisotropyTerms::is_isotropic() const {
  return directions.empty() && std::hypot(base.epsilon, base.delta) <= anisotropy_rounding;
}

}  // namespace anisofwi::pseudo_analytic
