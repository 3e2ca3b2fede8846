#include "physics/elastic/coefficients.hpp"

#include <array>

namespace anisofwi::elastic {
namespace {

namespace k = kernels::elastic;
using kernels::to_half;
using kernels::to_node;

std::vector<Stiffness<double>> stiffness_at_nodes(const Model& model) {
  std::vector<Stiffness<double>> result(model.grid.size());
  std::ranges::transform(model.nodes(), result.begin(), stiffness_of<double>);
  return result;
}

/// The user's nodes at the corners of a cell: its own, the next in x, the next in z, and the next in both.
std::array<std::size_t, 4> corners(const PaddedGrid& padded, int row, int column) {
  return {padded.user_node(row, column), padded.user_node(row + 1, column), padded.user_node(row, column + 1),
          padded.user_node(row + 1, column + 1)};
}

template <class T>
T harmonic_c55(const std::vector<Stiffness<T>>& nodes, const std::array<std::size_t, 4>& corner) {
  T compliance = 0.0;
  for (const std::size_t node : corner) {
    if (Dual(nodes[node].c55).value == 0.0) return 0.0;
    compliance = compliance + 1.0 / nodes[node].c55;
  }
  return 4.0 / compliance;
}

bool on_free_surface(const PaddedGrid& padded, int column) {
  return column == 0 && padded.boundary.is_free();
}

/// Calls `stiffness(place, value)` and `buoyancy(place, value)` for every entry of those two arrays of strips.
template <class T, class SetStiffness, class SetBuoyancy>
void stagger(const std::vector<Stiffness<T>>& nodes, const PaddedGrid& padded, const SetStiffness& stiffness,
             const SetBuoyancy& buoyancy) {
  for (int row = 0; row < padded.rows(); ++row) {
    for (int column = 0; column < padded.columns(); ++column) {
      const std::array<std::size_t, 4> corner = corners(padded, row, column);
      Stiffness<T> c = nodes[corner[0]];
      if (on_free_surface(padded, column)) {  // Zero normal stress eliminates the vertical strain.
        c.c11 = c.c11 - c.c13 * c.c13 / c.c33;
        c.c13 = c.c33 = 0.0;
        if constexpr (std::is_same_v<T, double>) c.c11 = std::max(c.c11, 0.0);
      }
      stiffness(padded.offset(row, column, k::c11, k::stiffness_fields), c.c11);
      stiffness(padded.offset(row, column, k::c13, k::stiffness_fields), c.c13);
      stiffness(padded.offset(row, column, k::c33, k::stiffness_fields), c.c33);
      stiffness(padded.offset(row, column, k::c55, k::stiffness_fields), harmonic_c55(nodes, corner));
      buoyancy(padded.offset(row, column, k::ux, k::displacement_fields),
               2.0 * unit_density / (c.rho + nodes[corner[1]].rho));
      buoyancy(padded.offset(row, column, k::uz, k::displacement_fields),
               2.0 * unit_density / (c.rho + nodes[corner[2]].rho));
    }
  }
}

}  // namespace

Coefficients::Coefficients(const Model& model, const PaddedGrid& padded)
    : stiffness(padded.floats(k::stiffness_fields)),
      buoyancy(padded.floats(k::displacement_fields)),
      uniform_density(std::ranges::min(model.stored.at(Property::rho)) ==
                      std::ranges::max(model.stored.at(Property::rho))) {
  stagger(
      stiffness_at_nodes(model), padded,
      [&](std::size_t at, double value) { stiffness[at] = static_cast<float>(value); },
      [&](std::size_t at, double value) { buoyancy[at] = static_cast<float>(value); });
}

CoefficientChange::CoefficientChange(const Model& model, const Fields& change, const PaddedGrid& padded, double factor,
                                     double stiffness_scale)
    : stiffness(padded.floats(k::stiffness_fields)), buoyancy(padded.floats(k::displacement_fields)) {
  const NodeReader node(model.stored);
  const NodeReader slope(change);
  std::vector<Stiffness<Dual>> nodes(model.grid.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) nodes[i] = stiffness_of(with_slope(node(i), slope(i)));
  stagger(
      nodes, padded,
      [&](std::size_t at, Dual c) { stiffness[at] = static_cast<float>(factor * stiffness_scale * c.slope); },
      [&](std::size_t at, Dual b) { buoyancy[at] = static_cast<float>(factor * b.slope / b.value); });
}

void Coefficients::scale_stiffness(double factor) {
  for (float& value : stiffness) value = static_cast<float>(value * factor);
}

Gradient gradient_at_nodes(const Model& model, const PaddedGrid& padded, std::span<const double> by_stiffness,
                           std::span<const double> by_density) {
  const std::vector<Stiffness<double>> nodes = stiffness_at_nodes(model);
  std::vector<Stiffness<double>> sums(nodes.size());
  for (int row = 0; row < padded.rows(); ++row) {
    for (int column = 0; column < padded.columns(); ++column) {
      const auto cells = [&](int x_target, int z_target) {
        return padded.x_weight(x_target, row) * padded.z_weight(z_target, column);
      };
      const auto stiffness = [&](int field, int target) {
        return cells(target, target) * by_stiffness[padded.offset(row, column, field, k::stiffness_fields)];
      };
      const std::array<std::size_t, 4> corner = corners(padded, row, column);
      Stiffness<double>& own = sums[corner[0]];

      const double by_c11 = stiffness(k::c11, to_node);
      const double ratio = nodes[corner[0]].c13 / nodes[corner[0]].c33;
      const bool surface = on_free_surface(padded, column);
      own.c11 += by_c11;
      own.c13 += surface ? -2.0 * ratio * by_c11 : stiffness(k::c13, to_node);
      own.c33 += surface ? square(ratio) * by_c11 : stiffness(k::c33, to_node);

      if (const double mean = harmonic_c55(nodes, corner); mean > 0.0) {
        const double by_mean = stiffness(k::c55, to_half);
        for (const std::size_t node : corner) sums[node].c55 += 0.25 * square(mean / nodes[node].c55) * by_mean;
      }

      if (by_density.empty()) continue;
      const double at_ux =
          cells(to_half, to_node) * by_density[padded.offset(row, column, k::ux, k::displacement_fields)];
      const double at_uz =
          cells(to_node, to_half) * by_density[padded.offset(row, column, k::uz, k::displacement_fields)];
      own.rho += 0.5 * (at_ux + at_uz);
      sums[corner[1]].rho += 0.5 * at_ux;
      sums[corner[2]].rho += 0.5 * at_uz;
    }
  }

  Gradient gradient = zero_gradient(model);
  const NodeReader node(model.stored);
  for (std::size_t i = 0; i < sums.size(); ++i) set_node(gradient, i, thomsen_gradient(node(i), sums[i]));
  return gradient;
}

}  // namespace anisofwi::elastic
