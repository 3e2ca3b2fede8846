#include "inversion/spaces/gaussian_field.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "core/vectors.hpp"

namespace anisofwi {
namespace {

/// A bell ends this many σ from its centre.
constexpr double bell_reach = 3.5;

/// Returns the number of lattice points. They reach 2σ beyond both ends, so that the edges are like the middle.
int lattice_along(const Axis& axis, double sigma, std::vector<Blend>& blends) {
  const double width = axis.count == 1 ? 0.0 : std::min(sigma / axis.step, 100.0 * axis.count);
  const double spacing = std::max(width, 1.0);
  const int margin = static_cast<int>(std::lround(2.0 * width / spacing));
  const int count = static_cast<int>(std::ceil((axis.count - 1) / spacing - 1e-6)) + 1 + 2 * margin;
  const double sharpness = spacing / std::max(width, 0.1);
  for (int node = 0; node < axis.count; ++node) {
    const double position = margin + node / spacing;
    Blend& blend =
        blends.emplace_back(Blend{std::max(static_cast<int>(std::ceil(position - bell_reach / sharpness)), 0), {}});
    for (int k = blend.first; k < count && (k - position) * sharpness < bell_reach; ++k)
      blend.weights.push_back(std::exp(-0.5 * square((k - position) * sharpness)));
    const double norm = std::sqrt(dot_product(blend.weights, blend.weights));
    for (double& weight : blend.weights) weight /= norm;
  }
  return count;
}

/// The bells of the levels near each node's guide. They fall to zero with zero slope, so the map stays smooth.
class Bells {
 public:
  Bells(const Levels& levels, const Field& guide) : nodes_(levels.count) {
    for (std::size_t node = 0; node < guide.size(); ++node) {
      const double position = std::clamp((guide[node] - levels.first) / levels.step, -10.0, levels.count + 10.0);
      const int first = std::max(static_cast<int>(std::ceil(position - reach)), 0);
      for (int level = first; level < levels.count && level < position + reach; ++level) {
        const double u = (position - level) / reach;
        const double base = 1.0 - u * u;
        nodes_[level].push_back(
            {node, height * base * base * base, -6.0 * height * u * base * base / (reach * levels.step)});
      }
    }
  }

  struct Node {
    std::size_t index;
    double weight;
    double slope;  ///< Along the guide.
  };
  [[nodiscard]] const std::vector<Node>& of(int level) const { return nodes_[level]; }

 private:
  // (1 − (u/3)²)³ has σ = 1, and with this height the squares of its shifts add up to 1.
  static constexpr double reach = 3.0;
  static constexpr double height = 0.69912;

  std::vector<std::vector<Node>> nodes_;
};

}  // namespace

GaussianField::GaussianField(const Grid& grid, double across, double down) : grid_(grid) {
  lattice_.x.count = lattice_along(grid.x, across, to_nodes_[0]);
  lattice_.y.count = lattice_along(grid.y, across, to_nodes_[1]);
  lattice_.z.count = lattice_along(grid.z, down, to_nodes_[2]);
  to_lattice_ = {anisofwi::transposed(to_nodes_[0], lattice_.x.count),
                 anisofwi::transposed(to_nodes_[1], lattice_.y.count),
                 anisofwi::transposed(to_nodes_[2], lattice_.z.count)};
}

Field GaussianField::expand(const Field& coefficients) const {
  Field field = blend_along_axis(coefficients, lattice_.z.count, 1, to_nodes_[2]);
  if (grid_.is_3d()) field = blend_along_axis(field, lattice_.y.count, grid_.z.count, to_nodes_[1]);
  return blend_along_axis(field, lattice_.x.count, product(grid_.y.count, grid_.z.count), to_nodes_[0]);
}

Field GaussianField::transposed(const Field& field) const {
  Field result = blend_along_axis(field, grid_.x.count, product(grid_.y.count, grid_.z.count), to_lattice_[0]);
  if (grid_.is_3d()) result = blend_along_axis(result, grid_.y.count, grid_.z.count, to_lattice_[1]);
  return blend_along_axis(result, grid_.z.count, 1, to_lattice_[2]);
}

LinearMap GaussianField::map() const {
  return {[this](const Field& coefficients) { return expand(coefficients); },
          [this](const Field& field) { return transposed(field); }};
}

Tape::Id Levels::expand(Tape& tape, const GaussianField& basis, Tape::Id coefficients, Tape::Id guide) const {
  const auto bells = std::make_shared<const Bells>(*this, tape[guide]);
  const std::size_t nodes = tape[guide].size();
  const auto size = static_cast<std::ptrdiff_t>(basis.lattice().size());
  const auto blend = [=, &basis, levels = count](const Field& all, Field* slope) {
    Field sum(nodes);
    for (int level = 0; level < levels; ++level) {
      if (bells->of(level).empty()) continue;
      const Field field = basis.expand({all.begin() + level * size, all.begin() + (level + 1) * size});
      for (const Bells::Node& node : bells->of(level)) {
        sum[node.index] += node.weight * field[node.index];
        if (slope != nullptr) (*slope)[node.index] += node.slope * field[node.index];
      }
    }
    return sum;
  };
  const auto gather = [=, &basis, levels = count](const Field& field) {
    Field all(levels * size);
    for (int level = 0; level < levels; ++level) {
      if (bells->of(level).empty()) continue;
      Field weighted(nodes);
      for (const Bells::Node& node : bells->of(level)) weighted[node.index] = node.weight * field[node.index];
      std::ranges::copy(basis.transposed(weighted), all.begin() + level * size);
    }
    return all;
  };
  Field slope(nodes);
  Field value = blend(tape[coefficients], &slope);
  return tape.add(std::move(value), {{coefficients, {[=](const Field& all) { return blend(all, nullptr); }, gather}},
                                     {guide, diagonal_map(std::move(slope))}});
}

}  // namespace anisofwi
