#pragma once

// The periodic grid that a shot runs on: a window of the user's grid, absorbing layers that meet where it wraps around,
// and above a free surface the mirror image of both.

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "physics/pseudo_analytic/pseudo_analytic.hpp"
#include "physics/pseudo_analytic/tuning.hpp"

namespace anisofwi::pseudo_analytic {

struct PaddedAxis {
  Axis user;
  int window = 1;  ///< Of the user's nodes.
  int before = 0;  ///< Nodes before the window.
  int length = 1;
  bool mirrored = false;             ///< About the window's first node.
  std::vector<double> damping{0.0};  ///< γ in u_tt + 2γ u_t, per second.
  std::vector<double> slowing{0.0};  ///< The share that is added to 1/vp².

  /// Outside 0 to `window`, it is in a layer.
  [[nodiscard]] int in_window(int node) const { return mirrored ? std::abs(node - before) : node - before; }
  /// The user's node whose medium a node has, if the window starts at `origin`.
  [[nodiscard]] int user_node(int node, int origin) const {
    return std::clamp(origin + in_window(node), 0, user.count - 1);
  }
};

struct Domain {
  /// `reach` is the length of the longest path that a record can hold.
  Domain(const Grid& user_grid, const Survey& survey, const Tuning& tuning, const PseudoAnalyticOptions& options,
         double reach);

  [[nodiscard]] int rows() const { return axes[0].length * axes[1].length; }
  [[nodiscard]] std::size_t size() const { return product(rows(), axes[2].length); }
  [[nodiscard]] Grid window() const;
  /// Whether shots lie on different windows.
  [[nodiscard]] bool moves() const {
    return std::ranges::adjacent_find(origins, std::not_equal_to<>()) != origins.end();
  }

  /// Calls `visit(place, user)` for every node in order, with its indices here and its index on the user's grid.
  template <class Visit>
  void for_each_node(const PerAxis<int>& origin, const Visit& visit) const {
    for (int ix = 0; ix < axes[0].length; ++ix) {
      for (int iy = 0; iy < axes[1].length; ++iy) {
        const std::size_t column = grid.index(axes[0].user_node(ix, origin[0]), axes[1].user_node(iy, origin[1]), 0);
        for (int iz = 0; iz < axes[2].length; ++iz)
          visit(PerAxis<int>{ix, iy, iz}, column + axes[2].user_node(iz, origin[2]));
      }
    }
  }

  Grid grid;
  PerAxis<PaddedAxis> axes;
  std::vector<PerAxis<int>> origins;  ///< Of each shot's window.
};

struct ThinSponge {
  int nodes;
  int wanted;
};

/// Of the layers that the limit on their nodes leaves far thinner than their waves need, the one that needs most.
std::optional<ThinSponge> thin_sponge(const Setup& setup, const Tuning& tuning);

}  // namespace anisofwi::pseudo_analytic
