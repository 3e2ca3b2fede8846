#include "physics/pseudo_analytic/pseudo_analytic.hpp"

#include "physics/pseudo_analytic/checks.hpp"
#include "physics/pseudo_analytic/propagator.hpp"

namespace anisofwi {
namespace {

class PseudoAnalyticPhysics final : public TimePhysics {
 public:
  PseudoAnalyticPhysics(const Model& model, const Survey& survey, const Wavelet& wavelet,
                        const pseudo_analytic::Tuning& tuning, const PseudoAnalyticOptions& options)
      : scheme_(model, survey, wavelet, tuning, options) {}

  [[nodiscard]] const TimeGrid& time() const override { return scheme_.time; }

  [[nodiscard]] std::vector<int> nodes() const override {
    const auto& [x, y, z] = scheme_.domain.axes;
    return scheme_.dimensions() == 3 ? std::vector{x.length, y.length, z.length} : std::vector{x.length, z.length};
  }

  [[nodiscard]] double node_updates(int /*shot*/) const override {
    return static_cast<double>(scheme_.domain.size()) * scheme_.time.steps();
  }

  [[nodiscard]] std::string describe() const override {
    return fmt::format("{} transforms per step", transforms_per_step());
  }

  [[nodiscard]] int transforms_per_step() const override {
    return pseudo_analytic::Workload(scheme_, {}).transforms_per_step();
  }

  [[nodiscard]] Footprint footprint(const Imaging& imaging) const override {
    return pseudo_analytic::propagator_footprint(scheme_, imaging);
  }

  [[nodiscard]] std::unique_ptr<Propagator> make_propagator(Device& device, int batch, const Imaging& imaging,
                                                            const Storage& storage) const override {
    return pseudo_analytic::make_propagator(scheme_, device, batch, imaging, storage);
  }

  [[nodiscard]] Sensitivity sensitivity(const std::vector<double>& image, const Imaging& imaging) const override {
    const Field& vp = scheme_.model.stored.at(Property::vp);
    const auto size = static_cast<std::ptrdiff_t>(vp.size());
    Sensitivity result{zero_gradient(scheme_.model), {}};
    std::ranges::transform(vp, image, result.gradient.at(Property::vp).begin(),
                           [](double v, double sum) { return sum / v; });
    if (imaging.anisotropy) {
      std::copy_n(image.begin() + size, size, result.gradient.at(Property::epsilon).begin());
      std::copy_n(image.begin() + 2 * size, size, result.gradient.at(Property::delta).begin());
    }
    // Σ (A p)² is the pseudo-Hessian of a relative change in vp, and bounds those of ε and δ.
    if (imaging.illumination) result.illumination.assign(image.end() - size, image.end());
    return result;
  }

 private:
  pseudo_analytic::Scheme scheme_;
};

PhysicsFactory pure_p_operators(const Setup& setup) {
  const Settings& numerics = setup.physics.settings;
  return pseudo_analytic_physics(setup.model, setup.survey, setup.wavelet,
                                 {setup.free_surface, numerics.find("absorbing_nodes"), numerics.find("aperture"),
                                  numerics.find("reference_velocity"), numerics.flag("self_adjoint")});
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
          .keys = {{"absorbing_nodes", type::whole(6, 10'000), Usually{"by the wavelength"},
                    "The least thickness of each [absorbing layer](pseudo-analytic.md#the-scheme)."},
                   {"aperture", type::not_negative(), Usually{"all that the records can hear"},
                    "How far a shot's grid reaches beyond its source and receivers in x and y, in m."},
                   {"reference_velocity",
                    speed,
                    {},
                    "Use the published pseudo-Laplacian for this speed, in place of the removal of time dispersion."},
                   {"self_adjoint", type::flag(), PseudoAnalyticOptions{}.self_adjoint,
                    "Use the form that cannot grow, even with one axis of symmetry. It takes more transforms."}},
          // Below this, interpolation between nodes costs more than about 1% of a record.
          .nodes_per_wavelength = [](const Settings& /*numerics*/) { return 3.0; },
          .operators = pure_p_operators,
          .self_check = {[] { return pseudo_analytic::probe({11, 1, 9}, 0.16, false); }, pseudo_analytic::kernel_checks,
                         pseudo_analytic::benchmarks}};
}

const bool pure_p_is_registered = physics_registry().add(pure_p_declaration());

}  // namespace

PhysicsFactory pseudo_analytic_physics(const Model& start, const Survey& survey, const Wavelet& wavelet,
                                       const PseudoAnalyticOptions& options) {
  return [&survey, &wavelet, options, tuning = pseudo_analytic::Tuning(start, wavelet)](const Model& model) {
    return std::make_unique<PseudoAnalyticPhysics>(model, survey, wavelet, tuning, options);
  };
}

}  // namespace anisofwi
