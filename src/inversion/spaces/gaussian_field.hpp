#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/blend.hpp"
#include "inversion/spaces/tape.hpp"

namespace anisofwi {

/// A field as a sum of Gaussians on a lattice, one σ apart. Independent coefficients of variance 1 give it the variance
/// 1 at every node, and the correlation exp(−r²/4σ²). A smooth field so has few unknowns.
class GaussianField {
 public:
  GaussianField(const Grid& grid, double across, double down);

  /// The coefficients lie on it. Its spacing is 1.
  [[nodiscard]] const Grid& lattice() const { return lattice_; }
  [[nodiscard]] Field expand(const Field& coefficients) const;
  [[nodiscard]] Field transposed(const Field& field) const;
  /// It refers to this object.
  [[nodiscard]] LinearMap map() const;

 private:
  Grid grid_;
  Grid lattice_;
  std::array<std::vector<Blend>, 3> to_nodes_;  ///< Along x, y and z.
  std::array<std::vector<Blend>, 3> to_lattice_;
};

/// A field that is also a smooth function of a guide, such as ln vp: Σₖ bell(guide − levelₖ)·fieldₖ. Its lattice has
/// the guide as one more axis, so that beds of different velocity can differ however close they lie.
struct Levels {
  double first;
  double step;  ///< Also σ of the bells.
  int count;

  /// The coefficients are those of one level after another. `basis` must outlive the tape.
  Tape::Id expand(Tape& tape, const GaussianField& basis, Tape::Id coefficients, Tape::Id guide) const;
};

}  // namespace anisofwi
