#pragma once

// The elastic scheme written a second time: serial, in double precision, on plain arrays, and with no regard for speed.
// It shares the scheme's coefficients with the kernels, and none of their code.

#include <array>
#include <vector>

#include "physics/elastic/scheme.hpp"

namespace anisofwi::elastic {

class Reference {
 public:
  /// Five fields, each as [row][column].
  using State = std::array<std::vector<double>, kernels::elastic::wave_fields>;

  explicit Reference(const Scheme& scheme);

  [[nodiscard]] State at_rest() const;
  [[nodiscard]] std::size_t index(int row, int column) const { return product(row, columns_) + column; }
  /// xx, zz and shear.
  [[nodiscard]] std::array<double, 3> strain(const State& state, int row, int column) const;
  void step_stress(State& state) const;
  void step_displacement(State& state) const;
  /// A shot's record, in the layout of Record.
  [[nodiscard]] std::vector<double> record(int shot) const;

 private:
  struct NodeWeight {
    int row;
    int column;
    double weight;
  };

  [[nodiscard]] double value(const std::vector<double>& field, int row, int column) const;
  [[nodiscard]] double d_dx(const State& state, int field, int target, int row, int column) const;
  [[nodiscard]] double d_dz(const State& state, int field, int row, int column) const;
  [[nodiscard]] double buoyancy(int field, int row, int column) const;
  [[nodiscard]] std::vector<NodeWeight> footprint(const Point& point, int field) const;
  void inject(State& state, const PointTerm& term, double amplitude) const;
  [[nodiscard]] double sample(const State& state, const std::vector<NodeWeight>& nodes, int field) const;

  const Scheme& scheme_;
  const PaddedGrid& padded_;
  int rows_;
  int columns_;
  std::vector<double> z_weights_;  ///< [field][column][offset]
};

}  // namespace anisofwi::elastic
