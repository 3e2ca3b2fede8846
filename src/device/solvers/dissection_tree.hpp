#pragma once

#include <array>
#include <vector>

#include "device/linear_algebra.hpp"

namespace anisofwi {

/// The order in which nested dissection eliminates a grid. A box is cut by the shorter of two lines, each as thick as
/// the stencil reaches; both halves are eliminated, then the line. That couples only the ring of nodes around the box.
struct DissectionTree {
  struct Box {
    int x;
    int z;
    int nx;
    int nz;
  };

  /// An entry of the sparse matrix, and where it goes in a front.
  struct Entry {
    int value;
    int row;
    int column;
  };

  /// Consecutive unknowns of a front, all its own or all in its ring.
  struct Run {
    int first;
    int count;
  };

  /// The dense matrix of one cut, or of a box too small to cut: on its own unknowns, and then those of its ring.
  struct Front {
    Box box;
    int parent = -1;
    std::array<int, 2> children = {-1, -1};
    int own = 0;
    bool in_subtree = false;
    std::vector<int> unknowns{};
    std::vector<Run> ring_in_parent{};  ///< The places of its ring among the parent's unknowns.
    std::vector<Entry> entries{};
    std::size_t offset = 0;  ///< Of its factors.

    [[nodiscard]] int ring() const { return static_cast<int>(unknowns.size()) - own; }
  };

  /// The fronts from `first` to `root`, which is all that lies in the root's box. It fits in a core's cache.
  struct Subtree {
    int first;
    int root;
  };

  explicit DissectionTree(const SparsePattern& pattern);

  /// Marks the fronts that eliminate any of the rows, and their ancestors; all fronts if there are no rows.
  [[nodiscard]] std::vector<char> fronts_above(std::span<const int> rows) const;

  std::vector<Front> fronts;  ///< Children before their parent.
  std::vector<int> front_of_row;
  std::size_t factor_size = 0;
  /// The subtrees of one colour share no unknown, not even in their rings.
  std::vector<std::vector<Subtree>> colours;
  /// The fronts in no subtree, the deepest level first.
  std::vector<std::vector<int>> upper_levels;

 private:
  void cut(const SparsePattern& pattern);
  void place_entries(const SparsePattern& pattern);
  void schedule(int reach);
};

}  // namespace anisofwi
