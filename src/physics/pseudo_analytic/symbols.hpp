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

/// How the spectrum of a domain's field lies in memory.
class SpectrumLayout {
 public:
  SpectrumLayout(const Domain& domain, bool reversed);

  [[nodiscard]] kernels::Extent extent(int shots) const {
    return {2 * bins_[order_[2]], bins_[order_[0]] * bins_[order_[1]], shots};
  }
  [[nodiscard]] std::vector<kernels::pseudo_analytic::RowPair> row_pairs() const;
  /// The symbol as kernels/spectral.hpp takes it, divided by the gain of a transform there and back.
  [[nodiscard]] std::vector<float> tabulate(const Symbol& symbol) const;

 private:
  /// At a Nyquist wavenumber, the mean over both signs, which keeps the operator real and symmetric.
  [[nodiscard]] double at(const Symbol& symbol, const PerAxis<int>& bin) const;

  PerAxis<int> order_;  ///< The axes, from slowest to fastest.
  PerAxis<int> bins_{};
  PerAxis<std::vector<double>> wavenumbers_;  ///< Of the real field.
};

}  // namespace anisofwi::pseudo_analytic
