#include "physics/elastic/elastic.hpp"

#include "physics/elastic/checks.hpp"
#include "physics/elastic/elastic_propagator.hpp"

namespace anisofwi {
namespace {

class ElasticPhysics final : public TimePhysics {
 public:
  ElasticPhysics(const Model& model, const Survey& survey, const Wavelet& wavelet, const ElasticOptions& options)
      : model_(model), scheme_(model, survey, wavelet, options) {}

  [[nodiscard]] const TimeGrid& time() const override { return scheme_.time; }
  [[nodiscard]] std::vector<int> nodes() const override { return {scheme_.padded.rows(), scheme_.padded.columns()}; }

  [[nodiscard]] std::string describe() const override { return fmt::format("order {}", 2 * scheme_.padded.radius); }

  [[nodiscard]] double node_updates(int shot) const override {
    double rows = 0.0;
    for (const kernels::RowRange& range : scheme_.active_rows(shot)) rows += range.end - range.first;
    return rows * kernels::strip_width * scheme_.time.stride;
  }

  [[nodiscard]] Footprint footprint(const Imaging& imaging) const override {
    return elastic::propagator_footprint(scheme_, imaging);
  }

  [[nodiscard]] std::unique_ptr<Propagator> make_propagator(Device& device, int batch, const Imaging& imaging,
                                                            const Storage& storage) const override {
    return elastic::make_propagator(scheme_, device, batch, imaging, storage);
  }

  [[nodiscard]] Sensitivity sensitivity(const std::vector<double>& image, const Imaging& imaging) const override {
    const elastic::PaddedGrid& padded = scheme_.padded;
    const elastic::ImageLayout layout(padded, imaging);
    const std::span<const double> sums(image);
    Sensitivity result;
    result.gradient = elastic::gradient_at_nodes(model_, padded, sums.first(layout.density),
                                                 sums.subspan(layout.density, layout.illumination - layout.density));
    if (imaging.illumination) result.illumination = illumination_at_nodes(sums.subspan(layout.illumination));
    return result;
  }

 private:
  /// Strain energy, times the square of stiffness: the pseudo-Hessian of a relative change in the model. An edge node
  /// also stands for the layer that repeats it.
  [[nodiscard]] Field illumination_at_nodes(std::span<const double> energy) const {
    const elastic::PaddedGrid& padded = scheme_.padded;
    Field result(model_.grid.size());
    for (int row = 0; row < padded.rows(); ++row) {
      for (int column = 0; column < padded.columns(); ++column) {
        const double cells = padded.x_weight(kernels::to_node, row) * padded.z_weight(kernels::to_node, column);
        result[padded.user_node(row, column)] += cells * energy[padded.offset(row, column, 0, 1)];
      }
    }
    for (std::size_t i = 0; i < result.size(); ++i) result[i] *= square(stiffness_of(model_.node(i)).c33);
    return result;
  }

  const Model& model_;
  elastic::Scheme scheme_;
};

PhysicsFactory elastic_operators(const Setup& setup) {
  const Settings& numerics = setup.physics.settings;
  const ElasticOptions options{numerics.whole("order"), setup.free_surface, numerics.flag("skip_quiet_nodes")};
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
          .keys = {{"order", type::number("4 or 8", [](double order) { return order == 4 || order == 8; }),
                    1.0 * usual.order, "The order of the differences in space."},
                   {"skip_quiet_nodes", type::flag(), usual.skip_quiet_nodes,
                    "Leave out nodes that no wave has reached, or that can no longer reach a receiver."}},
          // Below this, grid dispersion exceeds about 0.6% of the speed.
          .nodes_per_wavelength = [](const Settings& numerics) { return numerics.whole("order") == 8 ? 3.5 : 6.0; },
          .operators = elastic_operators,
          .self_check = {elastic::small_probe, elastic::kernel_checks, elastic::benchmarks}};
}

const bool elastic_is_registered = physics_registry().add(elastic_declaration());

}  // namespace

std::unique_ptr<TimePhysics> make_elastic_physics(const Model& model, const Survey& survey, const Wavelet& wavelet,
                                                  const ElasticOptions& options) {
  return std::make_unique<ElasticPhysics>(model, survey, wavelet, options);
}

}  // namespace anisofwi
