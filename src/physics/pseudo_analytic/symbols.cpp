#include "physics/pseudo_analytic/scheme.hpp"

#include <cmath>

namespace anisofwi::pseudo_analytic {
namespace {

double squared_length(const PerAxis<double>& k) {
  return k[0] * k[0] + k[1] * k[1] + k[2] * k[2];
}

/// k² (isotropic + 2ε sin⁴θ + 2δ sin²θ cos²θ) + viscous · viscosity
Symbol term_symbol(const Scheme& scheme, double isotropic, const AnisotropyTerms::Pair& pair, double viscous = 0.0) {
  const PerAxis<double> n = scheme.axis.value_or(PerAxis<double>{});
  return [=, &scheme](const PerAxis<double>& k) {
    const double k2 = squared_length(k);
    if (k2 == 0.0) return 0.0;
    const double along = square(n[0] * k[0] + n[1] * k[1] + n[2] * k[2]) / k2;
    const double factor = isotropic + 2.0 * (1.0 - along) * (pair.epsilon * (1.0 - along) + pair.delta * along);
    const double step = scheme.time.step;
    return factor * scheme.laplacian.value(k2, step) +
           (viscous != 0.0 ? viscous * scheme.laplacian.viscosity(k2, step) : 0.0);
  };
}

Symbol strain_symbol(const Scheme& scheme, int i, int j) {
  return [=, &scheme](const PerAxis<double>& k) {
    const double k2 = squared_length(k);
    return k2 == 0.0 ? 0.0 : k[i] * k[j] / k2 * std::sqrt(scheme.laplacian.value(k2, scheme.time.step));
  };
}

}  // namespace

std::vector<Symbol> symbols_of(const Scheme& scheme, const Workload& workload) {
  std::vector<Symbol> symbols = {
      term_symbol(scheme, 1.0, scheme.axis ? scheme.terms.base : AnisotropyTerms::Pair{}, 1.0),
      term_symbol(scheme, 0.0, {}, -1.0)};
  for (int term = 1; term < workload.terms; ++term)
    symbols.push_back(term_symbol(scheme, 0.0, scheme.terms.directions[term - 1]));
  for (int i = 0; i < scheme.dimensions() && workload.strains > 0; ++i) {
    for (int j = 0; j <= i; ++j) symbols.push_back(strain_symbol(scheme, kernel_axes[i], kernel_axes[j]));
  }
  if (count_of(symbols) < workload.symbols) {
    symbols.insert(symbols.end(), {term_symbol(scheme, 0.0, {1.0, 0.0}), term_symbol(scheme, 0.0, {0.0, 1.0})});
  }
  return symbols;
}

double mirrored_weight(double share) {
  constexpr double first_share = 0.85;
  return share > first_share ? 0.5 * square(std::sin(0.5 * pi * (share - first_share) / (1.0 - first_share))) : 0.0;
}

SpectrumLayout::SpectrumLayout(const Scheme& scheme, bool reversed)
    : order_(reversed ? PerAxis<int>{2, 1, 0} : PerAxis<int>{0, 1, 2}) {
  const Domain& domain = scheme.domain;
  const bool tilted = !scheme.axis || std::abs((*scheme.axis)[2]) < 1.0;
  for (int a = 0; a < 3; ++a) {
    const PaddedAxis& axis = domain.axes[a];
    bins_[a] = a == 2 ? axis.length / 2 : axis.length;
    const double unit = 2.0 * pi / axis.length * finest_spacing(domain.grid) / axis.user.step;
    for (int bin = 0; bin < axis.length; ++bin) {
      const int turns = 2 * bin > axis.length ? bin - axis.length : bin;
      wavenumbers_[a].push_back(unit * turns);
      mirrored_weights_[a].push_back(tilted ? mirrored_weight(2.0 * std::abs(turns) / axis.length) : 0.0);
    }
  }
}

std::vector<kernels::pseudo_analytic::RowPair> SpectrumLayout::row_pairs() const {
  const int outer = bins_[order_[0]];
  const int inner = bins_[order_[1]];
  std::vector<kernels::pseudo_analytic::RowPair> pairs;
  for (int row = 0; row < outer * inner; ++row) {
    const int opposite = (outer - row / inner) % outer * inner + (inner - row % inner) % inner;
    if (opposite >= row) pairs.push_back({row, opposite});
    if (opposite > row) pairs.push_back({opposite, row});
  }
  return pairs;
}

double SpectrumLayout::at(const Symbol& symbol, const PerAxis<int>& bin) const {
  unsigned blended = 0;
  for (unsigned a = 0; a < 3; ++a) blended |= mirrored_weights_[a][bin[a]] > 0.0 ? 1U << a : 0U;
  double sum = 0.0;
  for (unsigned flips = 0; flips <= blended; ++flips) {
    if ((flips & ~blended) != 0) continue;
    PerAxis<double> k{};
    double weight = 1.0;
    for (unsigned a = 0; a < 3; ++a) {
      const bool flipped = (flips >> a & 1U) != 0;
      k[a] = flipped ? -wavenumbers_[a][bin[a]] : wavenumbers_[a][bin[a]];
      weight *= flipped ? mirrored_weights_[a][bin[a]] : 1.0 - mirrored_weights_[a][bin[a]];
    }
    sum += weight * symbol(k);
  }
  return sum;
}

std::vector<float> SpectrumLayout::tabulate(const Symbol& symbol) const {
  const std::size_t bins = product(bins_[0], bins_[1], bins_[2]);
  const double scale = 0.5 / static_cast<double>(bins);
  std::vector<std::complex<double>> turns(bins_[2]);
  for (int bin = 0; bin < bins_[2]; ++bin) turns[bin] = std::polar(1.0, pi * bin / bins_[2]);

  std::vector<float> table;
  table.reserve(2 * bins);
  PerAxis<int> bin{};
  for (bin[order_[0]] = 0; bin[order_[0]] < bins_[order_[0]]; ++bin[order_[0]]) {
    for (bin[order_[1]] = 0; bin[order_[1]] < bins_[order_[1]]; ++bin[order_[1]]) {
      for (bin[order_[2]] = 0; bin[order_[2]] < bins_[order_[2]]; ++bin[order_[2]]) {
        const double here = scale * at(symbol, bin);
        const double aliased = scale * at(symbol, {bin[0], bin[1], bin[2] + bins_[2]});
        table.push_back(static_cast<float>(here + aliased - (here - aliased) * turns[bin[2]].imag()));
        table.push_back(static_cast<float>((here - aliased) * turns[bin[2]].real()));
      }
    }
  }
  return table;
}

}  // namespace anisofwi::pseudo_analytic
