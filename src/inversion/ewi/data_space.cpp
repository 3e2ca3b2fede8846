#include "inversion/ewi/data_weight.hpp"

#include <algorithm>
#include <random>

#include "device/solvers/lapack.hpp"

namespace anisofwi {
namespace {

constexpr int checking_vectors = 8;
constexpr int vectors_at_a_time = 32;

/// Columns `first` to `end` of an orthonormal basis.
Traces cosines(int size, int first, int end) {
  Traces columns;
  columns.reserve(product(size, end - first));
  for (int k = first; k < end; ++k) {
    for (int i = 0; i < size; ++i)
      columns.emplace_back(std::sqrt((k == 0 ? 1.0 : 2.0) / size) * std::cos(pi * k * (i + 0.5) / size));
  }
  return columns;
}

/// H ≈ Y·(Ωᴴ·Y)⁻¹·Yᴴ, from Y = H·Ω.
class Nystroem {
 public:
  Nystroem(int size, const Traces& images) : size_(size), rank_(count_of(images) / size), images_(images) {
    weighed_.resize(images.size());
    for (int k = 0; k < rank_; ++k) {
      const Traces column(&images[product(k, size)], &images[product(k, size)] + size);
      largest_ = std::max(largest_, std::sqrt(real_product(column, column)));
      for (int i = 0; i < size; ++i) weighed_[product(i, rank_) + k] = std::conj(column[i]);
    }
    Traces core(product(rank_, rank_));
    lapack::multiply(rank_, rank_, size, 1.0, weighed_.data(), cosines(size, 0, rank_).data(), 0.0, core.data());
    for (int k = 0; k < rank_; ++k) core[product(k, rank_ + 1)] += 1e-8 * largest_;  // Above the solver's error.
    is_sound_ = lapack::cholesky(rank_, core.data());
    if (is_sound_) lapack::cholesky_solve(rank_, core.data(), size, weighed_.data());
  }

  /// With entries of ±1 in `checks`, the mean square of what it misses of their images is its error's Frobenius norm.
  [[nodiscard]] bool is_within(double tolerance, const Traces& checks, Traces missed) const {
    Traces middle(product(rank_, checking_vectors));
    lapack::multiply(rank_, checking_vectors, size_, 1.0, weighed_.data(), checks.data(), 0.0, middle.data());
    lapack::multiply(size_, checking_vectors, rank_, -1.0, images_.data(), middle.data(), 1.0, missed.data());
    return is_sound_ && real_product(missed, missed) / checking_vectors <= square(tolerance * largest_);
  }

  [[nodiscard]] Traces matrix() const {
    Traces h(product(size_, size_));
    lapack::multiply(size_, size_, rank_, 1.0, images_.data(), weighed_.data(), 0.0, h.data());
    return h;
  }

 private:
  int size_;
  int rank_;
  const Traces& images_;
  Traces weighed_;  ///< (Ωᴴ·Y)⁻¹·Yᴴ
  double largest_ = 0.0;
  bool is_sound_ = false;
};

std::optional<Traces> approximate(SurveySolver& solver, int size, double auxiliary_weight, double tolerance) {
  std::mt19937 generator(1);
  Traces checks(product(size, checking_vectors));
  for (Complex& value : checks) value = generator() % 2 == 0 ? 1.0 : -1.0;
  Traces first = cosines(size, 0, vectors_at_a_time);
  first.insert(first.end(), checks.begin(), checks.end());
  Traces images = solver.apply_data_space(first, auxiliary_weight);
  const Traces checked(images.end() - count_of(checks), images.end());
  images.resize(images.size() - checks.size());
  for (int rank = vectors_at_a_time;; rank = count_of(images) / size) {
    {
      const lapack::ThreadLimit one(1);
      const Nystroem found(size, images);
      if (found.is_within(tolerance, checks, checked)) return found.matrix();
    }
    if (rank == size) return std::nullopt;
    const int end = std::min(rank + std::max(vectors_at_a_time, round_up(rank / 8, vectors_at_a_time)), size);
    std::ranges::copy(solver.apply_data_space(cosines(size, rank, end), auxiliary_weight), std::back_inserter(images));
  }
}

}  // namespace

std::vector<Complex> data_space_operator(SurveySolver& solver, double auxiliary_weight, double tolerance) {
  const int size = solver.spread().probes.rows();
  if (tolerance > 1e-6 && size > 3 * vectors_at_a_time) {
    if (std::optional<Traces> h = approximate(solver, size, auxiliary_weight, tolerance)) return std::move(*h);
  }
  Traces units(product(size, size));
  for (int i = 0; i < size; ++i) units[product(i, size + 1)] = 1.0;
  return solver.apply_data_space(units, auxiliary_weight);
}

}  // namespace anisofwi
