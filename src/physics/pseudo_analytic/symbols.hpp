#pragma once

#include <functional>
#include <vector>

#include "kernels/pseudo_analytic.hpp"
#include "physics/pseudo_analytic/scheme.hpp"

namespace anisofwi::pseudo_analytic {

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
