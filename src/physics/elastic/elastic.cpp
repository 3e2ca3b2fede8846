#include "physics/elastic/elastic.hpp"

namespace anisofwi {
namespace {

PhysicsFactory elastic_operators(const Setup& setup) {
  const Settings& numerics = setup.physics.settings;
  const ElasticOptions options{numerics.whole("order"), setup.free_surface, numerics.flag("skip_quiet_nodes"),
                               setup.whole_grid};
  return [&setup, options](const Model& model) {
    return make_elastic_physics(model, setup.survey, setup.wavelet, options);
  };
}

Physics elastic_declaration() {
  using enum Parameterization;
  constexpr ElasticOptions usual;
  const auto density = [](const Thomsen<double>& node) { return node.vs == 0.0 ? 1000.0 : 2000.0; };
  return {.name = "elastic",
          .waves = "P and SV waves",
          .fields = {{Property::vp},
                     {Property::vs, nullptr, "{ ratio = 1.8 }"},
                     {Property::epsilon},
                     {Property::delta},
                     {Property::rho, density, "2000 kg/m3 (1000 in water)"}},
          .parameterizations = {thomsen, horizontal, nmo, velocities},
          .usual_update = {Property::vh, Property::vs},
          .components = component_names.values(),
          .usual_components = {Component::ux, Component::uz},
          .has_forces = true,
          .has_free_surface = true,
          .has_born = true,
          .has_grid_dispersion = true,
          .lays_out_samples = true,
          .keys = {{"order", type::number("4 or 8", [](double order) { return order == 4 || order == 8; }),
                    1.0 * usual.order, "The order of the differences in space."},
                   {"skip_quiet_nodes", type::flag(), usual.skip_quiet_nodes,
                    "Leave out nodes that no wave has reached, or that can no longer reach a receiver."}},
          // Below this, grid dispersion exceeds about 0.6% of the speed.
          .nodes_per_wavelength = [](const Settings& numerics) { return numerics.whole("order") == 8 ? 3.5 : 6.0; },
          // With these, Rayleigh waves are as exact as body waves are with the above.
          .nodes_for_surface_waves = [](const Settings& numerics) { return numerics.whole("order") == 8 ? 7.0 : 9.0; },
          .operators = elastic_operators,
          .self_check = {elastic::small_probe, elastic::kernel_checks, elastic::benchmarks}};
}

const bool elastic_is_registered = physics_registry().add(elastic_declaration());

}  // namespace

}  // namespace anisofwi
