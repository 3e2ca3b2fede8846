#pragma once

#include <optional>
#include <vector>

#include "physics/pseudo_analytic/tuning.hpp"

namespace anisofwi::pseudo_analytic {

/// The unit vector along the axis of symmetry at a node.
PerAxis<double> symmetry_axis(const Model& model, std::size_t node);

/// The axis, if it is the same at every node; with `mirrored`, also in the model's image above a free surface.
std::optional<PerAxis<double>> common_axis(const Model& model, bool mirrored);

/// ε and δ of a whole model as base + Σ weight · direction, with as few directions as it takes: none if they are
/// constant, one if they vary together as in an elliptical model, and otherwise two. Each costs a transform per step.
struct AnisotropyTerms {
  struct Pair {
    double epsilon;
    double delta;
  };

  explicit AnisotropyTerms(const Model& model);

  [[nodiscard]] bool is_isotropic() const;
  [[nodiscard]] double weight(const Pair& direction, const Thomsen<double>& node) const {
    return direction.epsilon * (node.epsilon - base.epsilon) + direction.delta * (node.delta - base.delta);
  }

  Pair base;
  std::vector<Pair> directions;  ///< Orthonormal.
};

}  // namespace anisofwi::pseudo_analytic
