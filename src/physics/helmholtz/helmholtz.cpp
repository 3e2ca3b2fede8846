#include "physics/helmholtz/helmholtz.hpp"

namespace anisofwi::helmholtz {
namespace {

class HelmholtzPhysics final : public FrequencyPhysics {
 public:
  HelmholtzPhysics(const Setup& setup, const Model& model, const Survey& survey, const Processing& weights)
      : equations_(setup.physics.settings.choice("equations", equations_names).value()),
        mesh_(model, setup.free_surface),
        spread_(spread_on(mesh_, survey, weights)) {}

  [[nodiscard]] const Spread& spread() const override { return spread_; }
  [[nodiscard]] std::vector<int> nodes() const override { return {mesh_.x.count, mesh_.z.count}; }
  [[nodiscard]] std::string describe() const override {
    return fmt::format("{} equations", equations_names[equations_]);
  }

  [[nodiscard]] SolverCost cost(const Solving& solving) const override {
    constexpr double overhead = 60.0;  // In solves: small fronts, assembly and the check of the residual.
    const double entries = dissection_entries(mesh_.x.count, mesh_.z.count, reach_of(solving));
    const double flops = dissection_flops(mesh_.x.count, mesh_.z.count, reach_of(solving));
    return {mesh_.size(), System::bytes(mesh_, solving), entries, overhead + flops / (8.0 * entries)};
  }

  [[nodiscard]] std::unique_ptr<LinearForm> form(Parameterization parameterization) const override {
    return std::make_unique<Form>(parameterization, equations_);
  }

  [[nodiscard]] std::vector<std::unique_ptr<ShotSolver>> make_solvers(Device& device, int count, const Solving& solving,
                                                                      std::span<const int> shots,
                                                                      const Grouping& grouping) const override {
    return make_block_solvers(device, mesh_, spread_, count, solving, shots, grouping);
  }

 private:
  Equations equations_;
  Mesh mesh_;
  Spread spread_;
};

std::unique_ptr<FrequencyPhysics> operators(const Setup& setup, const Model& model, const Survey& survey,
                                            const Processing& weights) {
  return std::make_unique<HelmholtzPhysics>(setup, model, survey, weights);
}

Physics declaration() {
  using enum Parameterization;
  return {
      .name = "helmholtz",
      .waves = "P waves alone, at constant density",
      .fields = {{Property::vp}, {Property::epsilon}, {Property::delta}},
      .parameterizations = {horizontal, nmo, thomsen, velocities},  // EWI was published for the first two.
      .usual_update = {Property::vh},
      .components = {Component::p},
      .usual_components = {Component::p},
      .has_free_surface = true,
      .has_born = true,
      .has_grid_dispersion = true,
      .keys = {{"equations", type::choice(equations_names), "shear-free",
                R"(`"paper"` takes [the published ones](frequency-domain.md#the-equations), with their shear mode.)"}},
      // Below this, grid dispersion exceeds about 0.6% of the speed.
      .nodes_per_wavelength = [](const Settings& /*numerics*/) { return 4.5; },
      .operators = operators,
      .self_check = {[] { return probe(9, 7, 2, 4); }, kernel_checks, benchmarks}};
}

const bool registered = physics_registry().add(declaration());

}  // namespace
}  // namespace anisofwi::helmholtz
