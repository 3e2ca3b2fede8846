#include "physics/elastic/elastic.hpp"

#include "physics/elastic/elastic_propagator.hpp"

namespace anisofwi {
namespace {

class ElasticPhysics final : public TimePhysics {
 public:
  ElasticPhysics(const Model& model, const Survey& survey, const Wavelet& wavelet, const ElasticOptions& options)
      : model_(model), scheme_(model, survey, wavelet, options) {}

  [[nodiscard]] const TimeGrid& time() const override { return scheme_.time; }
  [[nodiscard]] std::vector<int> nodes() const override { return {scheme_.padded.rows(), scheme_.padded.columns()}; }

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

}  // namespace

std::unique_ptr<TimePhysics> make_elastic_physics(const Model& model, const Survey& survey, const Wavelet& wavelet,
                                                  const ElasticOptions& options) {
  return std::make_unique<ElasticPhysics>(model, survey, wavelet, options);
}

}  // namespace anisofwi
