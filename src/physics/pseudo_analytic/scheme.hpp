#pragma once

// With F normalised as in pseudo_laplacian.hpp, and θ the angle between k and the axis of symmetry, the equation is
//
//   p_tt / vp² + A p = w·δ,   A = k² (1 + 2ε sin⁴θ + 2δ sin²θ cos²θ).
//
// Where the axis is the same everywhere, A is a sum of terms with ε and δ outside the transforms, as published. Where
// it turns, that form gains energy at every jump. A is then k² + qᵀ C(x) q with q = k kᵀ/|k|, which has the same
// symbol, but is symmetric and positive in any medium.

#include <functional>
#include <optional>
#include <vector>

#include "kernels/pseudo_analytic.hpp"
#include "physics/pseudo_analytic/domain.hpp"
#include "physics/pseudo_analytic/pseudo_laplacian.hpp"
#include "physics/pseudo_analytic/tuning.hpp"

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
  int change = 0;   ///< For Born modelling: 2·δvp/vp, then the changes of ε and δ, in the form that the medium has.
  int symbols = 0;
  int snapshot = 0;  ///< t, then the spectrum for anisotropy, then the wave for slopes.
  int sums = 0;      ///< For vp, then ε and δ, slopes and illumination.
  int image = 0;     ///< Fields on the user's grid: vp, then ε and δ, then illumination.

  [[nodiscard]] int transforms_per_step() const { return 1 + terms + 2 * strains; }
};

/// A real, even function of the wavenumber, which is in radians per finest spacing.
using Symbol = std::function<double(const PerAxis<double>&)>;

/// In order: the symbols of the wave and of the wave a step before; those of the other terms, or of the strains; and,
/// if they are needed and not among those, the derivatives of A with respect to ε and δ.
std::vector<Symbol> symbols_of(const Scheme& scheme, const Workload& workload);

/// With a tilted axis a symbol would jump where a wavenumber wraps around, and a source would be heard at once all
/// along its grid lines. So near there it is blended with its value at the opposite sign. This is the weight of that
/// value, at a share of the Nyquist wavenumber. It reaches a half, which also keeps the operator real and symmetric.
double mirrored_weight(double share);

/// How the spectrum of a domain's field lies in memory.
class SpectrumLayout {
 public:
  SpectrumLayout(const Scheme& scheme, bool reversed);

  [[nodiscard]] kernels::Extent extent(int shots) const {
    return {2 * bins_[order_[2]], bins_[order_[0]] * bins_[order_[1]], shots};
  }
  [[nodiscard]] std::vector<kernels::pseudo_analytic::RowPair> row_pairs() const;
  /// The symbol as kernels/spectral.hpp takes it, divided by the gain of a transform there and back.
  [[nodiscard]] std::vector<float> tabulate(const Symbol& symbol) const;

 private:
  [[nodiscard]] double at(const Symbol& symbol, const PerAxis<int>& bin) const;

  PerAxis<int> order_;  ///< The axes, from slowest to fastest.
  PerAxis<int> bins_{};
  PerAxis<std::vector<double>> wavenumbers_;  ///< Of the real field.
  PerAxis<std::vector<double>> mirrored_weights_;
};

}  // namespace anisofwi::pseudo_analytic
