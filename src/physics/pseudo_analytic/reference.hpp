#pragma once

// The pseudo-analytic operator written a second time: in double precision, with full complex spectra, plain sums for
// transforms, and matrices for tensors. It shares only the medium and the pseudo-Laplacian with the product.

#include <cmath>
#include <complex>
#include <functional>

#include "physics/pseudo_analytic/scheme.hpp"

namespace anisofwi::pseudo_analytic {

class Reference {
 public:
  /// Of shot 0. The scheme must outlive it.
  explicit Reference(const Scheme& scheme) : scheme_(scheme) {
    scheme.domain.for_each_node(scheme.domain.origins.front(), [&](const PerAxis<int>& place, std::size_t user) {
      nodes_.push_back({place, scheme.model.node(user), scheme.axis_at(place, user), scheme.step_factor(place, user)});
    });
    for (int entry = 0; entry < 9; ++entry) {
      if (scheme.dimensions() == 3 || (entry / 3 != 1 && entry % 3 != 1)) entries_.emplace_back(entry / 3, entry % 3);
    }
  }

  /// A·now, plus the viscous term.
  [[nodiscard]] Field apply(const Field& now, const Field& before) const {
    const double step = scheme_.time.step;
    Field rate(now.size());
    std::ranges::transform(now, before, rate.begin(), std::minus<>());
    Field t = filter(now, [&](const Vector& /*k*/, double k2) { return scheme_.laplacian.value(k2, step); });
    const auto add = [&](const Field& part) { std::ranges::transform(t, part, t.begin(), std::plus<>()); };
    const auto weighted = [&](Field by_epsilon, const Field& by_delta) {
      for (std::size_t i = 0; i < t.size(); ++i)
        by_epsilon[i] = nodes_[i].medium.epsilon * by_epsilon[i] + nodes_[i].medium.delta * by_delta[i];
      return by_epsilon;
    };
    add(filter(rate, [&](const Vector& /*k*/, double k2) { return scheme_.laplacian.viscosity(k2, step); }));
    if (scheme_.axis) {
      add(weighted(term(now, true), term(now, false)));
      return t;
    }
    const Tensor q = strain(now);
    const Tensor by_epsilon = stress(q, true);
    const Tensor by_delta = stress(q, false);
    for (const auto& [i, j] : entries_) add(strain_part(weighted(by_epsilon[i][j], by_delta[i][j]), i, j));
    return t;
  }

  /// The next level, given that sum.
  [[nodiscard]] Field advance(const Field& now, const Field& before, const Field& t) const {
    Field next(now.size());
    for (std::size_t i = 0; i < next.size(); ++i) {
      double g = 0.0;
      for (int a = 0; a < 3; ++a) g += scheme_.domain.axes[a].damping[nodes_[i].place[a]] * scheme_.time.step;
      next[i] = (2.0 * now[i] - (1.0 - g) * before[i] - nodes_[i].step_factor * t[i]) / (1.0 + g);
    }
    return next;
  }

  /// At each node, the derivative of adjoint · A forward with respect to ε there, or to δ.
  [[nodiscard]] Field derivative(const Field& adjoint, const Field& forward, bool by_epsilon) const {
    Field sums(adjoint.size());
    const auto add = [&](const Field& a, const Field& b) {
      for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += a[i] * b[i];
    };
    if (scheme_.axis) {
      add(adjoint, term(forward, by_epsilon));
      return sums;
    }
    const Tensor q = strain(adjoint);
    const Tensor sigma = stress(strain(forward), by_epsilon);
    for (const auto& [i, j] : entries_) add(q[i][j], sigma[i][j]);
    return sums;
  }

  /// ∇a · M ∇b, and zero within four nodes of an end.
  [[nodiscard]] Field slopes(const Field& a, const Field& b) const {
    constexpr std::array weights = {672.0 / 840.0, -168.0 / 840.0, 32.0 / 840.0, -3.0 / 840.0};
    const PerAxis<PaddedAxis>& axes = scheme_.domain.axes;
    const PerAxis<std::size_t> strides = {product(axes[1].length, axes[2].length), product(axes[2].length), 1};
    Field sums(a.size());
    for (std::size_t node = 0; node < sums.size(); ++node) {
      const Node& here = nodes_[node];
      const auto is_inside = [&](int i) {
        return axes[i].length == 1 || (here.place[i] >= 4 && here.place[i] < axes[i].length - 4);
      };
      if (!is_inside(0) || !is_inside(1) || !is_inside(2)) continue;
      const auto slope = [&](const Field& field, int i) {
        double sum = 0.0;
        for (std::size_t k = 1; k <= weights.size(); ++k)
          sum += weights[k - 1] * (field[node + k * strides[i]] - field[node - k * strides[i]]);
        return sum * scheme_.spacing / axes[i].user.step;
      };
      for (const auto& [i, j] : entries_) {
        const double metric =
            (i == j ? 1.0 + 2.0 * here.medium.epsilon : 0.0) - 2.0 * here.medium.epsilon * here.axis[i] * here.axis[j];
        sums[node] += slope(a, i) * metric * slope(b, j);
      }
    }
    return sums;
  }

 private:
  using Vector = PerAxis<double>;
  using Spectrum = std::vector<std::complex<double>>;
  using Tensor = PerAxis<PerAxis<Field>>;

  struct Node {
    PerAxis<int> place;
    Thomsen<double> medium;
    Vector axis;
    double step_factor;
  };

  [[nodiscard]] Spectrum transform(Spectrum values, double sign) const {
    std::size_t stride = values.size();
    for (int a = 0; a < 3; ++a) {
      const int length = scheme_.domain.axes[a].length;
      stride /= length;
      Spectrum roots(length);
      for (int n = 0; n < length; ++n) roots[n] = std::polar(1.0 / std::sqrt(length), 2.0 * pi * sign * n / length);
      Spectrum next(values.size());
      for (std::size_t i = 0; i < values.size(); ++i) {
        const int bin = nodes_[i].place[a];
        for (int n = 0, turn = 0; n < length; ++n, turn += turn + bin < length ? bin : bin - length) {
          next[i] += roots[turn] * values[i - bin * stride + n * stride];
        }
      }
      values = std::move(next);
    }
    return values;
  }

  [[nodiscard]] Field filter(const Field& field, const std::function<double(const Vector&, double)>& symbol) const {
    Spectrum spectrum = transform({field.begin(), field.end()}, -1.0);
    spectrum[0] = 0.0;
    for (std::size_t i = 1; i < spectrum.size(); ++i) {
      std::vector<std::pair<Vector, double>> blend = {{{}, 1.0}};  // Wavenumbers of both signs, with their weights.
      for (int a = 0; a < 3; ++a) {
        const PaddedAxis& axis = scheme_.domain.axes[a];
        const double phase = std::remainder(2.0 * pi * nodes_[i].place[a] / axis.length, 2.0 * pi);
        const double mirrored = mirrored_weight(std::abs(phase) / pi);
        for (std::size_t n = blend.size(); n-- > 0;) {
          auto [k, weight] = blend[n];
          k[a] = phase * scheme_.spacing / axis.user.step;
          blend[n] = {k, weight * (1.0 - mirrored)};
          k[a] *= -1.0;
          if (mirrored > 0.0) blend.emplace_back(k, weight * mirrored);
        }
      }
      double sum = 0.0;
      for (const auto& [k, weight] : blend) sum += weight * symbol(k, square(k[0]) + square(k[1]) + square(k[2]));
      spectrum[i] *= sum;
    }
    Field result;
    for (const std::complex<double>& value : transform(std::move(spectrum), 1.0)) result.push_back(value.real());
    return result;
  }

  [[nodiscard]] Field strain_part(const Field& field, int i, int j) const {
    return filter(field, [&](const Vector& k, double k2) {
      return k[i] * k[j] * std::sqrt(scheme_.laplacian.value(k2, scheme_.time.step)) / k2;
    });
  }

  /// ∂A/∂ε or ∂A/∂δ on a field, where the axis is the same everywhere.
  [[nodiscard]] Field term(const Field& field, bool by_epsilon) const {
    const Vector& n = scheme_.axis.value();
    return filter(field, [&](const Vector& k, double k2) {
      const double along = square(k[0] * n[0] + k[1] * n[1] + k[2] * n[2]);
      const double across = k2 - along;
      const double mixed = across * along / k2;
      return scheme_.laplacian.value(k2, scheme_.time.step) / k2 * 2.0 * (by_epsilon ? across - mixed : mixed);
    });
  }

  /// The derivative of the stress of a field with respect to ε or δ, where it is not.
  [[nodiscard]] Tensor stress(const Tensor& strain, bool by_epsilon) const {
    // With N = n nᵀ and P = 1 − N: 2 P q P for ε, and P q N + N q P for δ.
    Tensor result;
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
      const auto along = [&](int i, int j) { return nodes_[node].axis[i] * nodes_[node].axis[j]; };
      const auto across = [&](int i, int j) { return (i == j ? 1.0 : 0.0) - along(i, j); };
      for (const auto& [i, j] : entries_) {
        double sum = 0.0;
        for (const auto& [k, l] : entries_) {
          sum += strain[k][l][node] * (by_epsilon ? 2.0 * across(i, k) * across(l, j)
                                                  : across(i, k) * along(l, j) + along(i, k) * across(l, j));
        }
        result[i][j].push_back(sum);
      }
    }
    return result;
  }

  [[nodiscard]] Tensor strain(const Field& field) const {
    Tensor q;
    for (const auto& [i, j] : entries_) q[i][j] = j < i ? q[j][i] : strain_part(field, i, j);
    return q;
  }

  const Scheme& scheme_;
  std::vector<Node> nodes_;
  std::vector<std::pair<int, int>> entries_;  ///< Of a tensor, in the grid's dimensions.
};

}  // namespace anisofwi::pseudo_analytic
