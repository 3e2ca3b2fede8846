#include "physics/pseudo_analytic/pseudo_analytic.hpp"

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

}  // namespace

PhysicsFactory pseudo_analytic_physics(const Model& start, const Survey& survey, const Wavelet& wavelet,
                                       const PseudoAnalyticOptions& options) {
  return [&survey, &wavelet, options, tuning = pseudo_analytic::Tuning(start, wavelet)](const Model& model) {
    return std::make_unique<PseudoAnalyticPhysics>(model, survey, wavelet, tuning, options);
  };
}

}  // namespace anisofwi
