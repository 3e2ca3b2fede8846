#pragma once

#include <span>
#include <vector>

#include "core/numbers.hpp"
#include "device/linear_algebra.hpp"

namespace anisofwi {

/// A real matrix in compressed rows.
struct SparseRows {
  std::vector<int> starts{0};
  std::vector<int> columns;
  std::vector<double> weights;

  [[nodiscard]] int rows() const { return count_of(starts) - 1; }
  void add(int column, double weight) {
    columns.push_back(column);
    weights.push_back(weight);
  }
  void end_row() { starts.push_back(count_of(columns)); }

  /// to = M·from
  void multiply(const Complex* from, Complex* to) const;
  /// to += Mᵀ·from
  void add_transposed(const Complex* from, Complex* to) const;
};

/// One value for each trace of a survey, at one frequency: shot after shot, in the order of their receivers.
using Traces = std::vector<Complex>;

/// The receivers of all shots, as combinations of a few *probes*: C of a shot is P·C₀. The data-space operator of every
/// shot then follows from that of the probes, whose number sets the cost of EWI. Along each direction the probes lie at
/// the receivers, or at the nodes that they touch, whichever makes fewer. A fixed spread is its own probes; a streamer
/// between nodes has about one for each column of the grid.
struct Spread {
  [[nodiscard]] int shots() const { return count_of(layout_of_shot); }
  [[nodiscard]] int receivers(int shot) const { return static_cast<int>(first_trace[shot + 1] - first_trace[shot]); }
  [[nodiscard]] const SparseRows& of(int shot) const { return layouts[layout_of_shot[shot]]; }
  [[nodiscard]] std::size_t traces() const { return first_trace.back(); }
  /// P·H·Pᵀ, column-major, for a Hermitian H between probes.
  [[nodiscard]] std::vector<Complex> restrict_to(int layout, std::span<const Complex> between_probes) const;

  SparseRows probes;                ///< C₀, over the physics' nodes.
  std::vector<SparseRows> layouts;  ///< P of each distinct set of receivers, with their weights.
  std::vector<int> layout_of_shot;
  std::vector<std::size_t> first_trace{0};  ///< Of each shot, and one past the last.
  SparseRows sources;                       ///< One for each shot, over the physics' nodes.
};

}  // namespace anisofwi
