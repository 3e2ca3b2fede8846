#include "plan/resolution.hpp"

#include "core/error.hpp"

namespace anisofwi {
namespace {

double coarsest_spacing(const Grid& grid) {
  return std::max({grid.x.step, grid.z.step, grid.is_3d() ? grid.y.step : 0.0});
}

}  // namespace

Resolution::Resolution(const Setup& setup, const Model& model)
    : spacing_(coarsest_spacing(setup.grid())),
      slowest_(slowest_speed(model)),
      nodes_(setup.physics.nodes_per_wavelength(setup.physics.settings)) {
  if (!setup.free_surface || setup.physics.nodes_for_surface_waves == nullptr) return;
  surface_nodes_ = setup.physics.nodes_for_surface_waves(setup.physics.settings);
  const NodeReader node(model.stored);
  for (std::size_t top = 0; top < model.grid.size(); top += model.grid.z.count) {
    if (node(top).vs > 0.0) at_surface_ = std::min(at_surface_, node(top).vs);
  }
}

void Resolution::include(const Resolution& other) {
  slowest_ = std::min(slowest_, other.slowest_);
  at_surface_ = std::min(at_surface_, other.at_surface_);
}

std::optional<std::string> Resolution::check(const std::string& place, double frequency) const {
  // The advice has three digits, and following it must end the warning. One node fewer hardly harms surface waves.
  const double forgiven = std::min(of_body_waves(), of_surface_waves() * surface_nodes_ / (surface_nodes_ - 1.0));
  if (forgiven >= 0.995 * frequency) return std::nullopt;
  const bool carries = nodes_per_wavelength(frequency) >= 2.0;
  const bool is_rayleigh = carries && of_surface_waves() < of_body_waves();
  const double speed = is_rayleigh ? at_surface_ : slowest_;
  std::string harm = carries ? "so waves will disperse" : "and fewer than 2 cannot carry a wave";
  if (is_rayleigh)
    harm = fmt::format("and Rayleigh waves on the free surface need {:g}, so they will disperse", surface_nodes_);
  std::string message = fmt::format(
      "{}: the grid has {:.2f} nodes per wavelength ({:.0f} m/s at {:.3g} Hz), {}; use a spacing (dx, dz) of at most "
      "{:.3g} m, or frequencies below {:.3g} Hz",
      place, speed / (frequency * spacing_), speed, frequency, harm, spacing_ * of_all_waves() / frequency,
      of_all_waves());
  if (!carries) refuse("{}", message);
  return message;
}

}  // namespace anisofwi
