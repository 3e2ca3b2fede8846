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
    const std::vector<Thomsen<double>>& nodes = scheme_.model.nodes;
    const std::size_t size = nodes.size();
    Sensitivity result{ThomsenGradient(size), {}};
    for (std::size_t i = 0; i < size; ++i) {
      result.gradient[i].vp = image[i] / nodes[i].vp;
      if (!imaging.anisotropy) continue;
      result.gradient[i].epsilon = image[size + i];
      result.gradient[i].delta = image[2 * size + i];
    }
    // Σ (A p)² is the pseudo-Hessian of a relative change in vp, and bounds those of ε and δ.
    if (imaging.illumination) result.illumination.assign(image.end() - static_cast<std::ptrdiff_t>(size), image.end());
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
