#pragma once

#include <deque>

#include "inversion/journal.hpp"
#include "inversion/optimisers/conjugate_gradients.hpp"

namespace anisofwi {

/// The L-BFGS approximation of an inverse Hessian, from steps and the changes of the gradient along them. Unlike
/// L-BFGS-B's, it builds on a diagonal that may change from one use to the next.
class InverseHessian {
 public:
  explicit InverseHessian(int most_pairs) : most_pairs_(most_pairs) {}

  [[nodiscard]] bool empty() const { return pairs_.empty(); }
  void forget() { pairs_.clear(); }

  /// A pair without positive curvature is left out.
  void learn(Vector step, Vector change) {
    const double curvature = dot_product(step, change);
    if (!(curvature > 0.0)) return;
    if (count_of(pairs_) == most_pairs_) pairs_.pop_front();
    pairs_.push_back({std::move(step), std::move(change), curvature});
  }

  /// By the two-loop recursion (Nocedal 1980), with the diagonal scaled to the latest pair.
  [[nodiscard]] Vector apply(Vector vector, const Vector& diagonal) const {
    if (empty()) return times(std::move(vector), diagonal);
    Vector shares(pairs_.size());
    for (std::size_t k = pairs_.size(); k-- > 0;) {
      shares[k] = dot_product(pairs_[k].step, vector) / pairs_[k].curvature;
      add_scaled(vector, -shares[k], pairs_[k].change);
    }
    const Pair& latest = pairs_.back();
    const double scale = latest.curvature / dot_product(latest.change, times(latest.change, diagonal));
    for (std::size_t i = 0; i < vector.size(); ++i) vector[i] *= scale * diagonal[i];
    for (std::size_t k = 0; k < pairs_.size(); ++k)
      add_scaled(vector, shares[k] - dot_product(pairs_[k].change, vector) / pairs_[k].curvature, pairs_[k].step);
    return vector;
  }

  /// Its vectors have `size` entries.
  void keep(const Archive& archive, std::size_t size) {
    int count = count_of(pairs_);
    archive.keep("pairs", count);
    if (archive.restores()) pairs_.assign(std::clamp(count, 0, most_pairs_), {Vector(size), Vector(size), 0.0});
    for (std::size_t k = 0; k < pairs_.size(); ++k) {
      archive.keep_fixed(fmt::format("step{}", k), pairs_[k].step);
      archive.keep_fixed(fmt::format("change{}", k), pairs_[k].change);
      if (archive.restores()) pairs_[k].curvature = dot_product(pairs_[k].step, pairs_[k].change);
    }
  }

 private:
  struct Pair {
    Vector step;
    Vector change;
    double curvature;
  };

  int most_pairs_;
  std::deque<Pair> pairs_;
};

}  // namespace anisofwi
