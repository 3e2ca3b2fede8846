// What modelling and the inversions know of a frequency-domain physics.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "device/device.hpp"
#include "earth/parameterization.hpp"
#include "physics/spread.hpp"
#include "survey/processing/processing.hpp"

namespace anisofwi {

/// Of the wave equation at every node, or a change of them, in a layout that only the physics knows.
using Coefficients = std::vector<double>;

/// The equation as one parameterization writes it. Its coefficients are linear in one *unknown* for each member, or
/// nearly so. That of a velocity is the squared slowness, in every parameterization but `velocities`.
class LinearForm {
 public:
  virtual ~LinearForm() = default;
  [[nodiscard]] virtual Coefficients coefficients(const Model& model) const = 0;
  /// What changes of the unknowns make of them, to first order.
  [[nodiscard]] virtual Coefficients change(const Model& model, const Fields& of_unknowns) const = 0;
  /// From the derivatives with respect to the unknowns of some members; the others' count as zero.
  [[nodiscard]] virtual Gradient gradient(const Model& model, const Fields& by_unknown) const = 0;
  /// The transpose of that: the change of a member's unknown, from a change of the model's fields.
  [[nodiscard]] virtual Field unknown_change(const Model& model, const Fields& change, Property member) const = 0;
  [[nodiscard]] virtual double unknown(Property member, double value) const = 0;
  [[nodiscard]] virtual double value(Property member, double unknown) const = 0;
  /// Whether they need the auxiliary equation that carries η.
  [[nodiscard]] virtual bool is_anelliptic(const Coefficients& coefficients) const = 0;
};

/// A unit change of one unknown. Its *virtual source* is what it scatters from the wave at each node.
struct Perturbation {
  Coefficients unit_change;
  double auxiliary_weight;  ///< Of the auxiliary equation in an image: 1 for a gradient.
};

/// On the user's grid, summed over shots. An edge node has the share of the absorbing nodes that copy it.
struct Image {
  Field correlation;     ///< Of the virtual sources with an adjoint field.
  Field pseudo_hessian;  ///< The energy of the virtual sources.
};

/// How the operator L is to be solved.
struct Solving {
  SolverKind solver = SolverKind::automatic;
  bool anelliptic = false;  ///< Otherwise it may cost less, but the medium must be elliptical and stay so.

  bool operator==(const Solving&) const = default;
};

/// How a solver's shots fit into memory.
struct Grouping {
  int group_size = 0;
  int held_shots = 0;  ///< These keep their wavefields between uses; the others' are computed again.
};

/// Some shots of a survey at one frequency, on one device. Their *wave* is L⁻¹·(f + Gᴴ·v) with G = C·L⁻¹: plain
/// modelling until v is set, and then the reconstructed wavefield of EWI. Traces are the whole survey's, of which it
/// reads and writes its own shots'; images are added to.
class ShotSolver {
 public:
  virtual ~ShotSolver() = default;
  [[nodiscard]] virtual Device& device() const = 0;
  [[nodiscard]] virtual const std::vector<int>& shots() const = 0;

  virtual void factor(const Coefficients& coefficients, double frequency) = 0;
  /// The source spectra of all the survey's shots.
  virtual void set_strengths(std::span<const Complex> strengths) = 0;
  /// Null returns to plain modelling. Otherwise `v` must last until the next call.
  virtual void extend(const Traces* v, double auxiliary_weight) = 0;

  /// The wave at the receivers. Unless it is needed again, only as much of it is computed as that takes.
  virtual void record(Traces& into, bool needed_again) = 0;
  /// H = G₀·G₀ᴴ, times some columns of values at the probes.
  virtual void apply_data_space(std::span<const Complex> columns, double auxiliary_weight, std::span<Complex> into) = 0;
  virtual void born(std::span<const Coefficients> changes, std::span<Traces> into) = 0;
  /// The adjoint of `born`, with the adjoint field Gᴴ·v. Without `v`, that is the wave's own extension.
  virtual void correlate(const Traces* v, std::span<const Perturbation> perturbations, std::span<Image> into) = 0;
  /// Likewise, but it hands over each shot's correlations, one for each perturbation, and sums nothing.
  virtual void correlate_by_shot(const Traces& v, std::span<const Perturbation> perturbations,
                                 const std::function<void(int shot, std::vector<Field>)>& deliver) = 0;
  /// The next two are for a change of squared slowness, with δu the wave that `reflectivity` scatters, and e = Gᴴ·v.
  /// This is the gradient along both legs of the reflection paths.
  virtual void correlate_reflections(const Coefficients& reflectivity, const Traces& v, Image& into) = 0;
  /// This correlates e with the virtual sources of δu + L⁻¹·e, the reconstructed scattered wavefield.
  virtual void correlate_reconstructed(const Coefficients& reflectivity, const Traces& v, Image& into) = 0;
};

struct SolverCost {
  int rows;            ///< Of a wavefield.
  double bytes;        ///< Of one factored operator on its device.
  double entries;      ///< In its factors, all of which a solve passes through.
  double factor_work;  ///< A factorization takes about as long as this many solves.
};

/// A wave equation, discretised for one survey: all that stays the same while models and frequencies change.
class FrequencyPhysics {
 public:
  virtual ~FrequencyPhysics() = default;
  [[nodiscard]] virtual const Spread& spread() const = 0;
  /// Per axis, absorbing layers included.
  [[nodiscard]] virtual std::vector<int> nodes() const = 0;
  /// A few words on the scheme.
  [[nodiscard]] virtual std::string describe() const = 0;
  [[nodiscard]] virtual SolverCost cost(const Solving& solving) const = 0;
  [[nodiscard]] virtual std::unique_ptr<LinearForm> form(Parameterization parameterization) const = 0;
  /// `count` solvers for the same shots. Each keeps its own factors, and they use one scratch space in turn.
  [[nodiscard]] virtual std::vector<std::unique_ptr<ShotSolver>> make_solvers(Device& device, int count,
                                                                              const Solving& solving,
                                                                              std::span<const int> shots,
                                                                              const Grouping& grouping) const = 0;
};

}  // namespace anisofwi
