#include "physics/earliest_arrivals.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <queue>
#include <utility>

namespace anisofwi {
namespace {

/// Cells around a point that count as reached at once, to cover its interpolation stencil. No further margin is needed:
/// the wavelet starts, and the records end, with a faint tail that is longer than the skirt of a wavefront.
constexpr int seed_radius = 1;

}  // namespace

EarliestArrivals::EarliestArrivals(const Grid& grid, const Field& fastest)
    : grid_(grid),
      cells_x_(divide_up(grid.x.count, cell_nodes)),
      cells_z_(divide_up(grid.z.count, cell_nodes)),
      slowness_(product(cells_x_, cells_z_), HUGE_VALF) {
  // A path of steps to the eight neighbours is longer than a straight one by at most this factor.
  const double widest_gap = std::atan(std::max(grid.x.step / grid.z.step, grid.z.step / grid.x.step));
  const double detour = 1.0 / std::cos(0.5 * widest_gap);
  for (int ix = 0; ix < grid.x.count; ++ix) {
    for (int iz = 0; iz < grid.z.count; ++iz) {
      float& slowness = slowness_[cell_of(ix, iz)];
      const double speed = fastest[grid.index(ix, iz)] * detour;
      slowness = std::min(slowness, static_cast<float>(1.0 / speed));
    }
  }
}

std::size_t EarliestArrivals::cell_of(int ix, int iz) const {
  return product(std::clamp(ix / cell_nodes, 0, cells_x_ - 1), cells_z_) + std::clamp(iz / cell_nodes, 0, cells_z_ - 1);
}

std::vector<float> EarliestArrivals::from(std::span<const Point> points) const {
  using Arrival = std::pair<float, std::size_t>;
  std::vector<float> times(slowness_.size(), HUGE_VALF);
  std::priority_queue<Arrival, std::vector<Arrival>, std::greater<>> front;
  const auto reach = [&](std::size_t cell, float time) {
    if (time >= times[cell]) return;
    times[cell] = time;
    front.emplace(time, cell);
  };

  for (const Point& point : points) {
    const auto ix = static_cast<int>(grid_.x.node_of(point.x));
    const auto iz = static_cast<int>(grid_.z.node_of(point.z));
    for (int i = -seed_radius; i <= seed_radius; ++i) {
      for (int k = -seed_radius; k <= seed_radius; ++k) reach(cell_of(ix + i * cell_nodes, iz + k * cell_nodes), 0.0F);
    }
  }

  const auto across = static_cast<float>(cell_nodes * grid_.x.step);
  const auto down = static_cast<float>(cell_nodes * grid_.z.step);
  const std::array<std::array<float, 2>, 2> distance = {{{0.0F, down}, {across, std::hypot(across, down)}}};
  while (!front.empty()) {  // Dijkstra's algorithm
    const auto [time, cell] = front.top();
    front.pop();
    if (time > times[cell]) continue;
    const auto cx = static_cast<int>(cell / cells_z_);
    const auto cz = static_cast<int>(cell % cells_z_);
    for (int i = std::max(cx - 1, 0); i <= std::min(cx + 1, cells_x_ - 1); ++i) {
      for (int k = std::max(cz - 1, 0); k <= std::min(cz + 1, cells_z_ - 1); ++k) {
        const std::size_t next = product(i, cells_z_) + k;
        reach(next, time + distance[std::abs(i - cx)][std::abs(k - cz)] * std::min(slowness_[cell], slowness_[next]));
      }
    }
  }
  return times;
}

}  // namespace anisofwi
