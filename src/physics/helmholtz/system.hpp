#pragma once

#include <span>
#include <vector>

#include "device/solvers/checked_solver.hpp"
#include "physics/device_rows.hpp"
#include "physics/helmholtz/form.hpp"
#include "physics/helmholtz/mesh.hpp"

namespace anisofwi::helmholtz {

using kernels::helmholtz::Extension;
using kernels::helmholtz::Wave;

/// How many nodes in x the operator couples on each side.
inline int reach_of(const Solving& solving) {
  return solving.anelliptic ? 2 : 1;
}

/// The physical sources of some shots, on a device.
class ShotSources {
 public:
  ShotSources(Device& device, const Mesh& mesh, const Spread& spread, std::span<const int> shots);

  /// `strengths` are the spectra of all the survey's shots.
  void set(std::span<const Complex> strengths);
  [[nodiscard]] kernels::helmholtz::PointSources view() const { return {row_of_node_.data(), values_.block()}; }
  /// Where their right-hand sides are not zero.
  [[nodiscard]] std::span<const int> support() const { return support_; }

 private:
  const Spread& spread_;
  std::vector<int> shots_;
  std::vector<int> nodes_;
  std::vector<int> support_;
  Buffer<int> row_of_node_;
  BlockBuffer values_;
};

/// The operator L of one model at one frequency, factored on one device, and what can be done with it to a block of
/// wavefields. Values at the probes are on the host, as [vector][probe].
class System {
 public:
  System(Device& device, const Mesh& mesh, const Spread& spread, const Solving& solving);

  /// Its bytes on the device.
  static double bytes(const Mesh& mesh, const Solving& solving);

  void factor(const Coefficients& terms, double frequency);

  /// Sets or adds to the right-hand sides: those of a wave's own sources,
  void excite(const Wave& wave, const Block& to, bool add = false);
  /// or those that the change of the model makes of it,
  void scatter(const Wave& wave, const Block& to);
  /// or those, for an adjoint solve, that its change of m makes of an adjoint wave.
  void scatter_adjoint(const Extension& adjoint, const Block& to);
  void set_change(const Coefficients& change);

  void solve(Operation operation, const Block& block, std::span<const int> nonzero = {});
  /// Solves as far as the probes need, and samples.
  [[nodiscard]] std::vector<Complex> solve_at_probes(const Block& block, std::span<const int> nonzero = {});
  [[nodiscard]] std::vector<Complex> sample(const Block& y);
  /// λ of the sources (C₀·L⁻¹)ᴴ·values.
  Block back_propagate(std::span<const Complex> values, BlockBuffer& into);

  /// Adds to the sums of an image for an unknown whose unit is the change. `collect` returns and clears them.
  void correlate(const Wave& wave, const Extension& e, double q_weight);
  void collect(Image& into);
  /// The correlation of each vector on its own, on the user's grid.
  [[nodiscard]] std::vector<Field> correlate_each(const Wave& wave, const Extension& e, double q_weight,
                                                  BlockBuffer& scratch);

  [[nodiscard]] const CheckedSolver& solver() const { return solver_; }

 private:
  using Matrix = DeviceRows<Complex>;

  void multiply(const Matrix& matrix, const Block& from, const Block& to);
  void place_probes(const std::vector<kernels::helmholtz::Line>& dx, const std::vector<kernels::helmholtz::Line>& dz);
  void upload_on_mesh(const Coefficients& terms, Buffer<Terms>& to) const;
  [[nodiscard]] kernels::helmholtz::Medium medium() const;

  Device& device_;
  const Mesh& mesh_;
  const Spread& spread_;
  SparsePattern pattern_;
  CheckedSolver solver_;
  double frequency_ = 0.0;
  Buffer<Terms> terms_;
  Buffer<Terms> change_;
  Buffer<kernels::helmholtz::Line> lines_;
  Buffer<Complex> values_;
  Matrix sampling_;  ///< C₀·Mx·Mz
  Matrix injection_;
  std::vector<int> probed_nodes_;
  BlockBuffer at_probes_;
  BlockBuffer sums_;
  Buffer<Complex> totals_;
};

}  // namespace anisofwi::helmholtz
