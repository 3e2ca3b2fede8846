#include "physics/pseudo_analytic/pseudo_laplacian.hpp"

#include <algorithm>
#include <cmath>

namespace anisofwi::pseudo_analytic {

PseudoLaplacian::PseudoLaplacian(const Grid& grid, const Tuning& tuning, const PseudoAnalyticOptions& options)
    : spacing_(finest_spacing(grid)),
      exact_(square(pi * tuning.exact_share)),
      level_(square(pi * (tuning.exact_share + 0.2))),
      // The shortest waves lose 2% of their amplitude per radian in the slowest rock, twice the fastest growth seen
      // without it.
      viscous_time_(options.reference_velocity ? 0.0 : 0.04 * spacing_ / (tuning.slowest * std::sqrt(level_))),
      reference_velocity_(options.reference_velocity) {
  for (const Axis& axis : axes_of(grid)) corner_ += axis.count > 1 ? square(pi * spacing_ / axis.step) : 0.0;
}

double PseudoLaplacian::stable_step(double fastest) const {
  // Leapfrog is stable while ω²·dt·(dt + 2τ) < 4. The published F must also not pass its first maximum.
  const double highest = reference_velocity_ ? std::max(fastest, 0.6 * *reference_velocity_) * std::sqrt(corner_)
                                             : fastest * std::sqrt(value(corner_, 0.0));
  return std::hypot(1.96 * spacing_ / highest, viscous_time_) - viscous_time_;
}

double PseudoLaplacian::progress(double k2) const {
  return std::clamp(0.5 * (k2 - exact_) / (level_ - exact_), 0.0, 1.0);
}

double PseudoLaplacian::value(double k2, double step) const {
  if (reference_velocity_) {
    const double travel = *reference_velocity_ * step / spacing_;
    return square(2.0 * std::sin(0.5 * travel * std::sqrt(k2)) / travel);
  }
  // Two continuous derivatives at both ends keep the operator short in space.
  const double x = progress(k2);
  return std::min(k2, exact_) + (level_ - exact_) * x * (2.0 - x * x * (2.0 - x));
}

double PseudoLaplacian::viscosity(double k2, double step) const {
  const double x = progress(k2);
  return viscous_time_ / step * x * x * (3.0 - 2.0 * x) * value(k2, step);
}

}  // namespace anisofwi::pseudo_analytic
