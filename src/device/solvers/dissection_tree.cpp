#include "device/solvers/dissection_tree.hpp"

#include <algorithm>

#include "core/numbers.hpp"

namespace anisofwi {
namespace {

using Box = DissectionTree::Box;

constexpr int largest_leaf = 16;
constexpr int largest_subtree = 2000;

void append_nodes(std::vector<int>& nodes, const Box& box, const SparsePattern& grid) {
  for (int ix = std::max(box.x, 0); ix < std::min(box.x + box.nx, grid.nx); ++ix) {
    for (int iz = std::max(box.z, 0); iz < std::min(box.z + box.nz, grid.nz); ++iz) nodes.push_back(ix * grid.nz + iz);
  }
}

bool rings_meet(const Box& a, const Box& b, int reach) {
  return a.x < b.x + b.nx + 2 * reach && b.x < a.x + a.nx + 2 * reach && a.z <= b.z + b.nz + 1 && b.z <= a.z + a.nz + 1;
}

}  // namespace

DissectionTree::DissectionTree(const SparsePattern& pattern) : front_of_row(pattern.rows()) {
  cut(pattern);
  place_entries(pattern);
  schedule(pattern.reach);
}

void DissectionTree::cut(const SparsePattern& pattern) {
  std::vector<Front> pending = {{.box = {0, 0, pattern.nx, pattern.nz}}};
  while (!pending.empty()) {
    Front& front = fronts.emplace_back(std::move(pending.back()));
    pending.pop_back();
    const auto [x, z, nx, nz] = front.box;
    front.in_subtree = nx * nz <= largest_subtree;
    Box own = front.box;
    const int reach = pattern.reach;
    const int parent = count_of(fronts) - 1;
    if (nx * nz > largest_leaf * reach && nx >= reach * nz) {
      own = {x + (nx - reach + 1) / 2, z, reach, nz};
      pending.push_back({{x, z, own.x - x, nz}, parent});
      pending.push_back({{own.x + reach, z, x + nx - own.x - reach, nz}, parent});
    } else if (nx * nz > largest_leaf * reach) {
      own = {x, z + nz / 2, nx, 1};
      pending.push_back({{x, z, nx, nz / 2}, parent});
      pending.push_back({{x, own.z + 1, nx, nz - nz / 2 - 1}, parent});
    }
    append_nodes(front.unknowns, own, pattern);
    front.own = count_of(front.unknowns);
    for (const Box& side : {Box{x - reach, z - 1, reach, nz + 2}, Box{x, z - 1, nx, 1}, Box{x, z + nz, nx, 1},
                            Box{x + nx, z - 1, reach, nz + 2}}) {
      append_nodes(front.unknowns, side, pattern);
    }
  }

  std::ranges::reverse(fronts);
  for (int index = 0; index < count_of(fronts); ++index) {
    Front& front = fronts[index];
    front.offset = factor_size;
    factor_size += product(front.own, front.own + 2 * front.ring());
    for (int i = 0; i < front.own; ++i) front_of_row[front.unknowns[i]] = index;
    if (front.parent < 0) continue;
    front.parent = count_of(fronts) - 1 - front.parent;
    std::array<int, 2>& siblings = fronts[front.parent].children;
    siblings[siblings[0] < 0 ? 0 : 1] = index;
  }
}

/// An entry belongs to the front that eliminates its row or its column, whichever comes first.
void DissectionTree::place_entries(const SparsePattern& pattern) {
  std::vector<int> place(pattern.rows());
  for (int index = 0; index < count_of(fronts); ++index) {
    Front& front = fronts[index];
    for (int i = 0; i < count_of(front.unknowns); ++i) place[front.unknowns[i]] = i;
    for (const int row : front.unknowns) {
      for (int entry = pattern.row_starts[row]; entry < pattern.row_starts[row + 1]; ++entry) {
        const int column = pattern.columns[entry];
        if (std::min(front_of_row[row], front_of_row[column]) == index)
          front.entries.push_back({entry, place[row], place[column]});
      }
    }
    for (const int child : front.children) {
      if (child < 0) continue;
      Front& below = fronts[child];
      for (const int row : std::span(below.unknowns).subspan(below.own)) {
        std::vector<Run>& runs = below.ring_in_parent;
        if (runs.empty() || runs.back().first + runs.back().count != place[row] || place[row] == front.own)
          runs.push_back({place[row], 0});
        ++runs.back().count;
      }
    }
  }
}

void DissectionTree::schedule(int reach) {
  const auto is_upper = [&](int index) { return index >= 0 && !fronts[index].in_subtree; };
  std::vector<int> depth(fronts.size());
  for (int index = count_of(fronts) - 1; index >= 0; --index) {
    const Front& front = fronts[index];
    if (front.parent >= 0) depth[index] = depth[front.parent] + 1;
    if (is_upper(index)) {
      upper_levels.resize(std::max(count_of(upper_levels), depth[index] + 1));
      upper_levels[depth[index]].push_back(index);
    } else if (front.parent < 0 || is_upper(front.parent)) {
      int first = index;
      while (fronts[first].children[0] >= 0) first = fronts[first].children[0];
      const auto is_free = [&](const std::vector<Subtree>& colour) {
        return std::ranges::none_of(
            colour, [&](const Subtree& other) { return rings_meet(front.box, fronts[other.root].box, reach); });
      };
      const auto colour = std::ranges::find_if(colours, is_free);
      (colour != colours.end() ? *colour : colours.emplace_back()).push_back({first, index});
    }
  }
  std::ranges::reverse(upper_levels);
}

std::vector<char> DissectionTree::fronts_above(std::span<const int> rows) const {
  std::vector<char> marked(fronts.size(), rows.empty() ? 1 : 0);
  for (const int row : rows) {
    for (int index = front_of_row[row]; index >= 0 && marked[index] == 0; index = fronts[index].parent)
      marked[index] = 1;
  }
  return marked;
}

}  // namespace anisofwi
