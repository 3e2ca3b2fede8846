#include "device/solvers/checked_solver.hpp"

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "kernels/blocks.hpp"

namespace anisofwi {

SolverKind choose_solver(const Device& device, SolverKind requested) {
  const std::vector<SolverKind> kinds = device.solvers();
  if (requested == SolverKind::automatic) return kinds.empty() ? SolverKind::cusolver : kinds.front();
  const bool is_for_gpus = requested == SolverKind::cusolver || requested == SolverKind::cudss;
  // Of a library that it lacks, a GPU gives the reason when it is asked to analyse.
  if (is_for_gpus == device.uses_host_memory()) {
    refuse("{} has no solver '{}'; choose from auto, {}, or use another --device", device.name(),
           solver_names[requested], solver_names.list(kinds));
  }
  return requested;
}

double solver_bytes(SolverKind kind, int nx, int nz, int reach) {
  // The libraries' shares are for their fronts and workspace, for the wider stencil of AᴴA, and for a factorization of
  // the adjoint.
  const double share = kind == SolverKind::dissection ? 1.0 : (kind == SolverKind::mumps ? 1.5 : 3.0);
  constexpr double pattern_and_checks = 1100.0;
  return share * dissection_entries(nx, nz, reach) * sizeof(Complex) + pattern_and_checks * nx * nz * reach;
}

CheckedSolver::CheckedSolver(Device& device, SolverKind requested, const SparsePattern& pattern)
    : device_(device),
      pattern_(pattern),
      automatic_(requested == SolverKind::automatic),
      solver_(device.analyse(choose_solver(device, requested), pattern)),
      row_starts_(device, pattern.row_starts),
      columns_(device, pattern.columns),
      transposed_places_(device, pattern.transposed_places()),
      adjoint_values_(device, pattern.columns.size()),
      trial_(device, pattern.rows()),
      trial_solution_(device, pattern.rows()),
      right_side_(device, pattern.rows()),
      correction_(device, pattern.rows()) {
  std::mt19937 generator(1);
  std::vector<Complex> trial(pattern.rows());
  const double size = 1.0 / std::sqrt(pattern.rows());
  for (Complex& value : trial) value = std::polar(size, std::uniform_real_distribution(-pi, pi)(generator));
  trial_.upload(trial, 1);
}

void CheckedSolver::factor(const Complex* values) {
  const ProfilerRange range(device_, "factor");
  values_ = values;
  has_adjoint_values_ = false;
  const std::vector<SolverKind> kinds = device_.solvers();
  while (true) {
    solver_->factor(values);
    const double residual = calibrate();
    if (residual <= tolerated_residual) return;
    const auto next = std::ranges::find(kinds, kind()) + 1;
    if (!automatic_ || next == kinds.end()) {
      fail(
          "the solver '{}' leaves a residual of {:.1e}, so the matrix is singular to it; try another solver or "
          "frequency",
          solver_names[kind()], residual);
    }
    solver_.reset();
    solver_ = device_.analyse(*next, pattern_);
  }
}

double CheckedSolver::calibrate() {
  constexpr int most_refinements = 6;
  double residual = HUGE_VAL;
  for (refinements_ = 0; refinements_ <= most_refinements; ++refinements_) {
    residual = trial_residual(Operation::plain);
    if (refinements_ == 0 && residual <= 0.1 * tolerated_residual) break;  // The adjoint has the same factors.
    if (residual <= tolerated_residual) residual = trial_residual(Operation::adjoint);
    if (!(residual > tolerated_residual)) break;
  }
  return residual;
}

double CheckedSolver::trial_residual(Operation operation) {
  const Block solution = trial_solution_.shape(1);
  copy(solution, trial_.block());
  solve(operation, solution, {});
  form_residual(operation, trial_.block(), solution, correction_.shape(1));
  double sum = 0.0;
  for (const Complex& value : correction_.download()) sum += std::norm(value);
  return std::sqrt(sum);
}

void CheckedSolver::solve(Operation operation, const Block& block, const Support& support) {
  const ProfilerRange range(device_, "solve");
  if (refinements_ == 0) return solver_->solve(operation, block, support);
  const Block right_side = right_side_.shape(block.count);
  const Block correction = correction_.shape(block.count);
  copy(right_side, block);
  solver_->solve(operation, block, {support.nonzero, {}});
  for (int step = 0; step < refinements_; ++step) {
    form_residual(operation, right_side, block, correction);
    solver_->solve(operation, correction, {});
    device_.run(kernels::blocks::AddBlock{{block.width, pattern_.rows()}, 1.0, correction, block});
  }
}

void CheckedSolver::form_residual(Operation operation, const Block& right_side, const Block& solution,
                                  const Block& block) {
  if (operation == Operation::adjoint && !std::exchange(has_adjoint_values_, true)) {
    device_.run(kernels::blocks::ConjugateEntries{{count_of(pattern_.columns)},
                                                  transposed_places_.data(),
                                                  as_coefficients(values_),
                                                  as_coefficients(adjoint_values_.data())});
  }
  copy(block, right_side);
  const Complex* values = operation == Operation::plain ? values_ : adjoint_values_.data();
  device_.run(kernels::blocks::SparseProduct{{block.width, pattern_.rows()},
                                             nullptr,
                                             row_starts_.data(),
                                             columns_.data(),
                                             as_coefficients(values),
                                             solution,
                                             block,
                                             1.0,
                                             -1.0});
}

void CheckedSolver::copy(const Block& to, const Block& from) {
  device_.copy(to.data, from.data, product(pattern_.rows(), to.width, sizeof(Complex)));
}

}  // namespace anisofwi
