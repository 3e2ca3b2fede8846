#pragma once

// With F normalised as in pseudo_laplacian.hpp, and θ the angle between k and the axis of symmetry, the equation is
//
//   p_tt / vp² + A p = w·δ,   A = k² (1 + 2ε sin⁴θ + 2δ sin²θ cos²θ).
//
// Where the axis is the same everywhere, A is a sum of terms with ε and δ outside the transforms, as published. Where
// it turns, that form gains energy at every jump. A is then k² + qᵀ C(x) q with q = k kᵀ/|k|, which has the same
// symbol, but is symmetric and positive in any medium.

#include <optional>
#include <vector>

#include "physics/pseudo_analytic/anisotropy.hpp"
#include "physics/pseudo_analytic/domain.hpp"
#include "physics/pseudo_analytic/pseudo_laplacian.hpp"

namespace anisofwi::pseudo_analytic {

/// Everything on the host that defines the discrete problem, and the units that keep the kernels' numbers near 1.
struct Scheme {
  Scheme(const Model& medium, const Survey& shots, const Wavelet& wavelet, const Tuning& start,
         const PseudoAnalyticOptions& options);

  [[nodiscard]] int dimensions() const { return model.grid.is_3d() ? 3 : 2; }
  /// m = (vp·dt)² at a node of the domain, in squared spacings.
  [[nodiscard]] double step_factor(const PerAxis<int>& place, std::size_t user) const;
  /// The axis of symmetry there. It is mirrored above a free surface, and so is vertical on it.
  [[nodiscard]] PerAxis<double> axis_at(const PerAxis<int>& place, std::size_t user) const;

  const Model& model;
  NodeReader node;
  const Survey& survey;
  Tuning tuning;
  double spacing;
  std::optional<PerAxis<double>> axis;  ///< Empty in the self-adjoint form.
  AnisotropyTerms terms;
  double fastest;  ///< A bound on the speed in any direction.
  PseudoLaplacian laplacian;
  TimeGrid time;
  Domain domain;
  std::vector<float> source;
  double unit_pressure = 0.0;
};

/// The fields that a propagator keeps for some imaging, and the transforms that it takes.
struct Workload {
  Workload(const Scheme& scheme, const Imaging& imaging);

  int terms = 1;    ///< That are transformed back and summed.
  int strains = 0;  ///< Entries of q, in the self-adjoint form.
  bool anisotropy;  ///< It images ε and δ.
  bool slopes;      ///< It images ∇S·∇R.
  int work = 0;     ///< Fields of scratch.
  int medium = 0;   ///< m and the weights of the terms, then ε, δ and the axis if they are needed.
  int symbols = 0;
  int snapshot = 0;  ///< t, then the spectrum for anisotropy, then the wave for slopes.
  int sums = 0;      ///< For vp, then ε and δ, slopes and illumination.
  int image = 0;     ///< Fields on the user's grid: vp, then ε and δ, then illumination.

  [[nodiscard]] int transforms_per_step() const { return 1 + terms + 2 * strains; }
};

}  // namespace anisofwi::pseudo_analytic
