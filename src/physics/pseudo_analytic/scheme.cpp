#include "physics/pseudo_analytic/scheme.hpp"

#include <cmath>

namespace anisofwi::pseudo_analytic {
namespace {

/// In the self-adjoint form vp and C act at different nodes, so each counts at its largest.
double speed_bound(const Model& model, bool self_adjoint) {
  double speed = 0.0;
  double stiffening = 1.0;
  for (const Thomsen<double> node : model.nodes()) {
    speed = std::max(speed, square(node.vp) * (self_adjoint ? 1.0 : squared_speed_range(node).highest));
    if (self_adjoint) stiffening = std::max({stiffening, 1.0 + 2.0 * node.epsilon, 1.0 + node.delta});
  }
  return std::sqrt(speed * stiffening);
}

/// From a ladder, so that neighbouring models almost always get the same windows.
double longest_path(double fastest, double duration) {
  constexpr double rungs_per_octave = 4.0;
  return duration * std::exp2(std::ceil(rungs_per_octave * std::log2(fastest)) / rungs_per_octave);
}

}  // namespace

Scheme::Scheme(const Model& medium, const Survey& shots, const Wavelet& wavelet, const Tuning& start,
               const PseudoAnalyticOptions& options)
    : model(medium),
      node(model.stored),
      survey(shots),
      tuning(start),
      spacing(finest_spacing(options.whole_grid.value_or(model.grid))),
      axis(options.self_adjoint ? std::nullopt : common_axis(model, options.free_surface)),
      terms(model),
      fastest(speed_bound(model, !axis)),
      laplacian(options.whole_grid.value_or(model.grid), tuning, options),
      time(make_time_grid(wavelet, survey.end_time(), laplacian.stable_step(fastest),
                          options.reference_velocity ? Stepping::unwarped : Stepping::long_warped)),
      domain(options.whole_grid.value_or(model.grid), survey, tuning, options,
             longest_path(fastest, survey.end_time() - time.start)) {
  const std::vector<double> series = source_series(wavelet, time).values;
  double peak = 0.0;
  for (const double value : series) peak = std::max(peak, std::abs(value));
  for (const double value : series) source.push_back(peak > 0.0 ? static_cast<float>(value / peak) : 0.0F);
  const Grid& grid = domain.grid;
  unit_pressure = peak * square(spacing) / (grid.x.step * grid.z.step * (grid.is_3d() ? grid.y.step : 1.0));
}

double Scheme::step_factor(const PerAxis<int>& place, std::size_t user) const {
  double slowing = 1.0;
  for (int a = 0; a < 3; ++a) slowing += domain.axes[a].slowing[place[a]];
  return square(node(user).vp * time.step / spacing) / slowing;
}

PerAxis<double> Scheme::axis_at(const PerAxis<int>& place, std::size_t user) const {
  const PaddedAxis& z = domain.axes[2];
  const PerAxis<double> n = symmetry_axis(model, user);
  if (!z.mirrored || place[2] > z.before) return n;
  if (place[2] < z.before) return {n[0], n[1], -n[2]};
  return std::abs(n[2]) < 1e-6 ? n : PerAxis<double>{0.0, 0.0, 1.0};
}

Workload::Workload(const Scheme& scheme, const Imaging& imaging)
    : anisotropy(imaging.gradient && imaging.anisotropy),
      slopes(imaging.gradient && imaging.velocity != VelocityImage::exact) {
  const int dimensions = scheme.dimensions();
  if (scheme.axis) {
    terms += count_of(scheme.terms.directions);
    work = std::max(terms, anisotropy ? 2 : 1);
    symbols = 1 + terms + (anisotropy && terms < 3 ? 2 : 0);
  } else {
    strains = anisotropy || !scheme.terms.is_isotropic() ? dimensions * (dimensions + 1) / 2 : 0;
    work = 1 + (anisotropy ? 2 : 1) * strains;
    symbols = 2 + strains;
  }
  medium = terms + (strains > 0 || slopes ? 2 + dimensions : 0);
  if (!imaging.gradient) return;
  if (imaging.scatters) change = 1 + (anisotropy ? 2 + (strains > 0 ? dimensions : 0) : 0);
  if (imaging.scatters && anisotropy && scheme.axis) work = terms + 2;
  snapshot = 1 + (anisotropy ? 1 : 0) + (slopes ? 1 : 0);
  image = 1 + (anisotropy ? 2 : 0) + (imaging.illumination ? 1 : 0);
  sums = image + (slopes ? 1 : 0);
}

}  // namespace anisofwi::pseudo_analytic
