#include "physics/helmholtz/mesh.hpp"

#include <cmath>

namespace anisofwi::helmholtz {
namespace {

using kernels::helmholtz::Line;

/// The highest P velocity among some nodes, rounded up to a ladder so that neighbouring models get the same layers.
/// No rung is a round speed, which would put a model that has it at a jump of the misfit.
double layer_speed(const Model& model, std::size_t first, std::size_t stride, int count) {
  double fastest = 0.0;
  for (int i = 0; i < count; ++i) {
    const Thomsen<double> node = model.node(first + i * stride);
    fastest = std::max({fastest, node.vp, value_of(Property::vh, node)});
  }
  constexpr double shift = 0.37;
  return std::exp2((std::ceil(2.0 * std::log2(fastest) - shift) + shift) / 2.0);
}

kernels::Coefficient coefficient(Complex value) {
  return {value.real(), value.imag()};
}

}  // namespace

double MeshAxis::beta() const {
  // 1/12 would be of fourth order. A little more keeps the phase velocity within 0.08% down to 6 nodes per wavelength.
  return 0.087 / weight;
}

std::vector<Line> MeshAxis::lines(double frequency) const {
  // From 0 at the user's edge to 1 at the wall behind the layer.
  const auto depth = [&](double node) {
    return std::max({first - node, node - (first + user.count - 1), 0.0}) / (absorbing_nodes + 1);
  };
  // The imaginary part absorbs waves that enter, and the real part those that are evanescent, which a survey along an
  // edge is full of. Such a survey then errs by under 1%, from 5 to 50 nodes per wavelength, in media down to 0.4 of
  // the layer's speed.
  const auto stretch = [&](double node) {
    const double nodes_per_radian = (node < first ? speed_before : speed_after) / (2.0 * pi * frequency * user.step);
    return 1.0 + nodes_per_radian * Complex(3.0 * std::pow(depth(node), 4.0), -6.0 * std::pow(depth(node), 4.5));
  };
  std::vector<Line> result;
  for (int node = 0; node < count; ++node) {
    const Complex before = weight / (stretch(node) * stretch(node - 0.5));
    const Complex after = weight / (stretch(node) * stretch(node + 0.5));
    result.push_back({coefficient(node > 0 ? before : 0.0), coefficient(-before - after),
                      coefficient(node + 1 < count ? after : 0.0)});
  }
  return result;
}

std::vector<Line> MeshAxis::adjoint(const std::vector<Line>& lines) {
  std::vector<Line> result(lines.size());
  for (std::size_t node = 0; node < lines.size(); ++node) {
    result[node].own = conjugate(lines[node].own);
    if (node > 0) result[node].before = conjugate(lines[node - 1].after);
    if (node + 1 < lines.size()) result[node].after = conjugate(lines[node + 1].before);
  }
  return result;
}

Interpolation MeshAxis::taps(double coordinate) const {
  const double position = std::clamp(user.node_of(coordinate), 0.0, user.count - 1.0);
  Interpolation result = first < 0 ? mirrored_sinc(position, 0.0, -1.0) : windowed_sinc(position);
  result.first += first;
  if (result.first < 0) {  // Pressure is zero on the surface.
    result.weights.erase(result.weights.begin());
    result.first = 0;
  }
  while (!result.weights.empty() && result.weights.back() == 0.0) result.weights.pop_back();
  return result;
}

Mesh::Mesh(const Model& model, bool free_surface)
    : grid(model.grid),
      x{grid.x,
        absorbing_nodes,
        grid.x.count + 2 * absorbing_nodes,
        layer_speed(model, 0, 1, grid.z.count),
        layer_speed(model, grid.index(grid.x.count - 1, 0), 1, grid.z.count),
        grid.z.step / grid.x.step},
      z{grid.z,
        free_surface ? -1 : absorbing_nodes,
        grid.z.count + absorbing_nodes + (free_surface ? -1 : absorbing_nodes),
        layer_speed(model, 0, grid.z.count, grid.x.count),
        layer_speed(model, grid.z.count - 1, grid.z.count, grid.x.count),
        grid.x.step / grid.z.step} {}

}  // namespace anisofwi::helmholtz
