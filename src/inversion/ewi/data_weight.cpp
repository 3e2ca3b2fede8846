#include "inversion/ewi/data_weight.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <random>

#include "device/solvers/lapack.hpp"

namespace anisofwi {
namespace {

int middle_layout(const Spread& spread) {
  return spread.layout_of_shot[spread.shots() / 2];
}

/// By power iteration. It need not converge where the largest lie close together.
double largest_eigenvalue(int size, const std::vector<Complex>& matrix) {
  const lapack::ThreadLimit one(1);
  std::mt19937 generator(1);
  Traces vector(size);
  for (Complex& value : vector) value = std::uniform_real_distribution(0.0, 1.0)(generator);
  Traces next(size);
  double length = std::sqrt(real_product(vector, vector));
  for (int iteration = 0; iteration < 20 && length > 0.0; ++iteration) {
    lapack::multiply(size, 1, size, 1.0 / length, matrix.data(), vector.data(), 0.0, next.data());
    vector.swap(next);
    length = std::sqrt(real_product(vector, vector));
  }
  return length > 0.0 ? length : 1.0;
}

}  // namespace

double largest_eigenvalue(const Spread& spread, std::span<const Complex> h) {
  const int middle = middle_layout(spread);
  return largest_eigenvalue(spread.layouts[middle].rows(), spread.restrict_to(middle, h));
}

DataWeight::DataWeight(SurveySolver& solver, std::span<const Complex> h, double share, int inner)
    : DataWeight(solver, h, share * largest_eigenvalue(solver.spread(), h), {}, inner) {}

DataWeight::DataWeight(SurveySolver& solver, std::span<const Complex> h, double alpha_squared,
                       std::vector<double> variances, int inner)
    : alpha_squared_(alpha_squared), variances_(std::move(variances)), inner_(inner), batches_(solver.parts()) {
  factor(solver, h);
}

void DataWeight::factor(SurveySolver& solver, std::span<const Complex> h) {
  const Spread& spread = solver.spread();
  solver.each([&](int number, ShotSolver& part) {
    Batch& batch = batches_[number];
    std::map<int, std::vector<int>> by_layout;
    for (const int shot : part.shots()) {
      std::vector<int>& alike = by_layout[variances_.empty() ? spread.layout_of_shot[shot] : shot];
      alike.push_back(shot);
      batch.size = std::max(batch.size, spread.receivers(shot));
      batch.most_shots = std::max(batch.most_shots, count_of(alike));
    }
    if (by_layout.empty()) return;
    std::vector<Complex> matrices(product(by_layout.size(), batch.size, batch.size));
    for (const std::vector<int>& shots : std::views::values(by_layout)) {
      const int layout = spread.layout_of_shot[shots.front()];
      Complex* matrix = &matrices[product(batch.shots.size(), batch.size, batch.size)];
      const std::vector<Complex> own = spread.restrict_to(layout, h);
      const int size = spread.layouts[layout].rows();
      for (int j = 0; j < size; ++j) std::copy_n(&own[product(j, size)], size, matrix + product(j, batch.size));
      for (int j = 0; j < batch.size; ++j)
        matrix[product(j, batch.size + 1)] = matrix[product(j, batch.size + 1)].real() +
                                             diagonal(spread.first_trace[shots.front()] + std::min(j, size - 1));
      batch.shots.push_back(shots);
    }
    batch.factors = part.device().make_cholesky();
    batch.factors->factor(batch.size, matrices);
  });
}

void DataWeight::solve(SurveySolver& solver, const Traces& residual,
                       const std::function<void(int, std::size_t, Complex)>& take) const {
  const Spread& spread = solver.spread();
  solver.each([&](int number, ShotSolver& /*part*/) {
    const Batch& batch = batches_[number];
    if (!batch.factors) return;
    std::vector<Complex> vectors(product(batch.shots.size(), batch.most_shots, batch.size));
    const auto for_each_trace = [&](const auto& visit) {
      for (std::size_t matrix = 0; matrix < batch.shots.size(); ++matrix) {
        Complex* vector = &vectors[product(matrix, batch.most_shots, batch.size)];
        for (const int shot : batch.shots[matrix]) {
          for (int i = 0; i < spread.receivers(shot); ++i) visit(spread.first_trace[shot] + i, vector[i]);
          vector += batch.size;
        }
      }
    };
    for_each_trace([&](std::size_t trace, Complex& value) { value = residual[trace]; });
    for (int term = 0; term < inner_; ++term) {
      batch.factors->solve(vectors);
      for_each_trace([&](std::size_t trace, Complex& value) {
        take(term, trace, value);
        value *= diagonal(trace);
      });
    }
  });
}

Traces DataWeight::apply(SurveySolver& solver, const Traces& residual) const {
  Traces result(residual.size());
  solve(solver, residual, [&](int /*term*/, std::size_t trace, Complex value) { result[trace] += value; });
  solver.sum(result);
  return result;
}

std::vector<Traces> DataWeight::terms(SurveySolver& solver, const Traces& residual) const {
  std::vector<Traces> result(inner_, Traces(residual.size()));
  solve(solver, residual, [&](int term, std::size_t trace, Complex value) { result[term][trace] = value; });
  for (Traces& term : result) solver.sum(term);
  return result;
}

double likeliest_share(const Spread& spread, std::span<const Complex> h, const Traces& residual) {
  const lapack::ThreadLimit one(1);
  const int layout = middle_layout(spread);
  const int size = spread.layouts[layout].rows();
  const std::vector<Complex> part = spread.restrict_to(layout, h);
  const double largest = largest_eigenvalue(size, part);
  Traces vectors;
  for (int shot = 0; shot < spread.shots(); ++shot) {
    if (spread.layout_of_shot[shot] == layout)
      std::copy_n(&residual[spread.first_trace[shot]], size, std::back_inserter(vectors));
  }

  // −log likelihood for each value, with s² at its best. It has one minimum, so the search ends when it rises.
  double best = 1e-4;
  double least = HUGE_VAL;
  for (int step = 0; step <= 10; ++step) {
    const double share = std::pow(10.0, 0.5 * step - 4.0);
    std::vector<Complex> factor = part;
    for (int j = 0; j < size; ++j) factor[product(j, size + 1)] += share * largest;
    if (!lapack::cholesky(size, factor.data())) continue;
    Traces solved = vectors;
    lapack::cholesky_solve(size, factor.data(), count_of(vectors) / size, solved.data());
    double cost = std::log(real_product(vectors, solved));
    for (int j = 0; j < size; ++j) cost += 2.0 * std::log(factor[product(j, size + 1)].real()) / size;
    if (!(cost < least)) break;
    least = cost;
    best = share;
  }
  return best;
}

}  // namespace anisofwi
