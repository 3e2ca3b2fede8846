#include "physics/pseudo_analytic/pseudo_analytic.hpp"

#include "physics/pseudo_analytic/domain.hpp"

namespace anisofwi {
namespace {

PhysicsFactory pure_p_operators(const Setup& setup) {
  const Settings& numerics = setup.physics.settings;
  return pseudo_analytic_physics(
      setup.model, setup.survey, setup.wavelet,
      {setup.free_surface, numerics.find("absorbing_nodes"), numerics.find("aperture"),
       numerics.find("reference_velocity"), numerics.flag("self_adjoint"), setup.whole_grid});
}

std::vector<std::string> pure_p_cautions(const Setup& setup) {
  if (setup.physics.settings.has("absorbing_nodes")) return {};
  const pseudo_analytic::Tuning tuning(setup.model, setup.wavelet, setup.grid());
  const std::optional<pseudo_analytic::ThinSponge> thin = thin_sponge(setup, tuning);
  if (!thin) return {};
  return {fmt::format(
      "the grid is so fine for these waves that an absorbing layer has {} nodes where it needs {}, and waves along it "
      "are {:.1f} times as far off as usual; use a coarser grid, which is faster too, or set numerics.absorbing_nodes "
      "= {}",
      thin->nodes, thin->wanted, 1.0 * thin->wanted / thin->nodes, thin->wanted)};
}

Physics pure_p_declaration() {
  using enum Parameterization;
  const KeyType speed = type::number("a velocity in m/s", [](double value) { return value >= 20.0 && value <= 2e4; });
  return {.name = "pseudo-analytic",
          .waves = "P waves alone, at constant density",
          .fields = {{Property::vp}, {Property::epsilon}, {Property::delta}, {Property::tilt}, {Property::azimuth}},
          .parameterizations = {thomsen, horizontal, nmo, velocities},
          .usual_update = {Property::vp},
          .components = {Component::p},
          .usual_components = {Component::p},
          .has_3d = true,
          .has_free_surface = true,
          .has_long_wavelength_kernel = true,
          .has_born = true,
          .lays_out_samples = true,
          .keys = {{"absorbing_nodes", type::whole(6, 10'000), Usually{"by the wavelength"},
                    "The least thickness of each [absorbing layer](pseudo-analytic.md#the-scheme)."},
                   {"aperture", type::not_negative(), Usually{"all that the records can hear"},
                    "How far a shot's grid reaches beyond its source and receivers in x and y, in m."},
                   {"reference_velocity",
                    speed,
                    {},
                    "Use the published pseudo-Laplacian for this speed, in place of the removal of time dispersion."},
                   {"self_adjoint", type::flag(), PseudoAnalyticOptions{}.self_adjoint,
                    "Use the form that is reciprocal and cannot grow, even with one axis of symmetry. It takes more "
                    "transforms."}},
          // Below this, interpolation between nodes costs more than about 1% of a record.
          .nodes_per_wavelength = [](const Settings& /*numerics*/) { return 3.0; },
          .cautions = pure_p_cautions,
          .operators = pure_p_operators,
          .self_check = {[] { return pseudo_analytic::probe({11, 1, 9}, 0.16, false); }, pseudo_analytic::kernel_checks,
                         pseudo_analytic::benchmarks}};
}

const bool pure_p_is_registered = physics_registry().add(pure_p_declaration());

}  // namespace

}  // namespace anisofwi
