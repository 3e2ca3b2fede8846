#include "physics/pseudo_analytic/point_map.hpp"

#include <map>
#include <set>
#include <utility>

#include "kernels/pseudo_analytic.hpp"
#include "survey/interpolation.hpp"

namespace anisofwi::pseudo_analytic {
namespace {

Interpolation along(const PaddedAxis& axis, double coordinate, int origin) {
  if (axis.length == 1) return {0, {1.0}};
  return windowed_sinc(axis.before + axis.user.node_of(coordinate) - origin);
}

/// The weights of the nodes of a column.
std::map<int, double> depth_profile(const PaddedAxis& axis, double z, int origin) {
  const Interpolation sinc = along(axis, z, origin);
  std::map<int, double> weights;
  for (int k = 0; k < count_of(sinc.weights); ++k) {
    weights[sinc.first + k] += sinc.weights[k];
    if (axis.mirrored) weights[2 * axis.before - sinc.first - k] -= sinc.weights[k];
  }
  return weights;
}

}  // namespace

double PointMap::bytes(const Domain& domain, const std::vector<Point>& points) {
  std::set<double> depths;
  for (const Point& point : points) depths.insert(point.z);
  const double links = (domain.grid.is_3d() ? 64.0 : 8.0) * count_of(points);
  const double taps = std::min(links, 1.0 * count_of(depths) * domain.rows());
  constexpr double bytes_per_entry = 2 * (sizeof(int) + sizeof(float));  // It is held both ways.
  return bytes_per_entry * links + (bytes_per_entry + 2 * sizeof(int)) * (domain.axes[2].mirrored ? 17.0 : 9.0) * taps;
}

void PointMap::assign(const std::vector<PointTerm>& terms, int columns) {
  const auto& [x, y, z] = domain_.axes;
  std::map<std::pair<int, double>, int> taps;  // By row and depth.
  std::vector<Stage::Entry> across;
  std::vector<Stage::Entry> downward;
  for (const PointTerm& term : terms) {
    const Interpolation in_x = along(x, term.position.x, term.origin[0]);
    const Interpolation in_y = along(y, term.position.y, term.origin[1]);
    const std::map<int, double> in_z = depth_profile(z, term.position.z, term.origin[2]);
    for (int i = 0; i < count_of(in_x.weights); ++i) {
      for (int j = 0; j < count_of(in_y.weights); ++j) {
        const int row = (term.slot * x.length + in_x.first + i) * y.length + in_y.first + j;
        const auto [tap, is_new] = taps.try_emplace({row, term.position.z}, count_of(taps));
        across.push_back(
            {term.column, tap->second, static_cast<float>(term.weight * in_x.weights[i] * in_y.weights[j])});
        if (!is_new) continue;
        for (const auto& [node, weight] : in_z)
          downward.push_back({tap->second, row * z.length + node, static_cast<float>(weight)});
      }
    }
  }

  if (taps_.size() < taps.size()) taps_ = Buffer<float>(device_, taps.size());
  nodes_to_taps_.assign(device_, downward, count_of(taps));
  taps_to_columns_.assign(device_, across, columns);
  for (std::vector<Stage::Entry>* entries : {&across, &downward}) {
    for (Stage::Entry& entry : *entries) std::swap(entry.row, entry.column);
  }
  columns_to_taps_.assign(device_, std::move(across), count_of(taps));
  taps_to_nodes_.assign(device_, std::move(downward), 0);
}

void PointMap::sample(const float* field, float* row) const {
  run(nodes_to_taps_, field, taps_.data());
  run(taps_to_columns_, taps_.data(), row);
}

void PointMap::subtract(const float* row, float* field) const {
  run(columns_to_taps_, row, taps_.data());
  run(taps_to_nodes_, taps_.data(), field);
}

void PointMap::run(const Stage& stage, const float* from, float* to) const {
  using kernels::pseudo_analytic::MapPoints;
  const auto& [rows, first, columns, weights, targets] = stage;
  const kernels::Extent extent{std::min(rows, MapPoints::rows_per_line), divide_up(rows, MapPoints::rows_per_line)};
  device_.run(MapPoints{extent, rows, first.data(), columns.data(), weights.data(), targets.data(), from, to});
}

}  // namespace anisofwi::pseudo_analytic
