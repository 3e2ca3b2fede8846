#pragma once

#include <memory>

#include "device/solvers/block_buffer.hpp"

namespace anisofwi {

/// The solver that a job's choice stands for on a device. Refuses one that is for the other kind of device.
SolverKind choose_solver(const Device& device, SolverKind requested);

/// About what a solver takes on its device for a pattern of this shape, in bytes.
double solver_bytes(SolverKind kind, int nx, int nz, int reach);

/// Any solver, made safe. After each factorization it solves a trial system and measures the
/// residual. If that is too large, every solve is refined as often as the trial needed. If refining does not help, an
/// automatic choice passes to the device's next solver, and a solver that the user chose fails.
class CheckedSolver final : public SparseSolver {
 public:
  /// ‖b − A·x‖ / ‖b‖
  static constexpr double tolerated_residual = 1e-9;

  CheckedSolver(Device& device, SolverKind requested, const SparsePattern& pattern);

  [[nodiscard]] SolverKind kind() const override { return solver_->kind(); }
  void factor(const Complex* values) override;
  void solve(Operation operation, const Block& block, const Support& support) override;

  [[nodiscard]] int refinements() const { return refinements_; }
  /// Those of the pattern, on the device.
  [[nodiscard]] const int* row_starts() const { return row_starts_.data(); }

 private:
  /// Sets the number of refinements, and returns the residual that they reach.
  double calibrate();
  double trial_residual(Operation operation);
  /// block = right_side − A·solution
  void form_residual(Operation operation, const Block& right_side, const Block& solution, const Block& block);
  void copy(const Block& to, const Block& from);

  Device& device_;
  const SparsePattern& pattern_;
  bool automatic_;
  std::unique_ptr<SparseSolver> solver_;
  Buffer<int> row_starts_;
  Buffer<int> columns_;
  Buffer<int> transposed_places_;
  const Complex* values_ = nullptr;
  Buffer<Complex> adjoint_values_;
  bool has_adjoint_values_ = false;
  BlockBuffer trial_;
  BlockBuffer trial_solution_;
  BlockBuffer right_side_;
  BlockBuffer correction_;
  int refinements_ = 0;
};

}  // namespace anisofwi
