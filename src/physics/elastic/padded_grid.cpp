#include "physics/elastic/padded_grid.hpp"

namespace anisofwi::elastic {

using kernels::halo;
using kernels::strip_width;
using kernels::elastic::layer_entries;

PaddedGrid::PaddedGrid(const Grid& user_grid, Top top_kind, int stencil_radius)
    : grid(user_grid),
      radius(stencil_radius),
      boundary(top_kind, stencil_radius),
      left(absorbing_nodes),
      top(boundary.is_free() ? 0 : absorbing_nodes),
      layout{divide_up(top + grid.z.count + absorbing_nodes, strip_width),
             round_up(left + grid.x.count + absorbing_nodes, halo)},
      x(left, grid.x.count, rows() - left - grid.x.count),
      z(top, grid.z.count, columns() - top - grid.z.count) {}

std::vector<float> PaddedGrid::x_layer_table() const {
  std::vector<float> table;
  for (int row = 0; row < rows(); ++row) {
    for (int entry = 0; entry < layer_entries; ++entry) table.push_back(static_cast<float>(x.table_entry(row, entry)));
  }
  return table;
}

std::vector<float> PaddedGrid::z_layer_table() const {
  std::vector<float> table;
  for (int strip = 0; strip < layout.strips; ++strip) {
    for (int entry = 0; entry < layer_entries; ++entry) {
      const bool is_stretch = entry % kernels::elastic::stretch_entry(kernels::to_half) == 0;
      const double factor = is_stretch ? grid.x.step / grid.z.step : 1.0;
      for (int lane = 0; lane < strip_width; ++lane) {
        table.push_back(static_cast<float>(factor * z.table_entry(strip * strip_width + lane, entry)));
      }
    }
  }
  return table;
}

std::vector<float> PaddedGrid::surface_table() const {
  std::vector<float> table;
  if (!boundary.is_free()) return table;
  for (int field = 0; field < kernels::elastic::wave_fields; ++field) {
    for (int tap = 0; tap < kernels::elastic::surface_taps; ++tap) {
      for (int lane = 0; lane < strip_width; ++lane) {
        const double weight = boundary.derivative_weight(field, lane, z_target_of(field) - halo + tap);
        table.push_back(static_cast<float>(weight / kernels::staggered_weight(radius, 1)));
      }
    }
  }
  return table;
}

kernels::elastic::Medium PaddedGrid::medium() const {
  // The half node after the user's last node is already in the layer.
  const auto interior = [](int before, int count, int unit) {
    return kernels::RowRange{divide_up(before, unit), std::max((before + count - 1) / unit, divide_up(before, unit))};
  };
  const kernels::RowRange blocks = interior(left, grid.x.count, halo);
  kernels::elastic::Medium result{};
  result.layout = layout;
  result.aspect = static_cast<float>(grid.x.step / grid.z.step);
  result.interior_rows = {blocks.first * halo, blocks.end * halo};
  result.interior_strips = interior(top, grid.z.count, strip_width);
  return result;
}

}  // namespace anisofwi::elastic
