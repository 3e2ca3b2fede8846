#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <variant>
#include <vector>

#include "core/registry.hpp"
#include "device/check.hpp"
#include "physics/frequency_physics.hpp"
#include "physics/propagator.hpp"

namespace anisofwi {

struct Setup;

/// A field that a physics stores in its models. vp, epsilon and delta follow from any P-wave fields that a job gives,
/// and an angle may be left out.
struct FieldUse {
  Property property;
  /// Its value where a job does not give it. Without this, a job must.
  double (*fallback)(const Thomsen<double>&) = nullptr;
  std::string_view words{};  ///< That value in words, or else an example of how to give the field.
};

/// The operators of a physics in time. The setup's model is the start of an inversion, and the setup outlives them.
using InTime = PhysicsFactory (*)(const Setup&);
/// Those of one in frequency, with absorbing layers that suit `model`, for a survey whose traces have these weights.
using InFrequency = std::unique_ptr<FrequencyPhysics> (*)(const Setup&, const Model& model, const Survey&,
                                                          const Processing& weights);

struct SelfCheck {
  /// A problem that takes a fraction of a second. `selftest` holds its gradient to a central difference, and
  /// `--device auto` holds that of each GPU to the CPU's.
  Setup (*probe)();
  /// Its kernels against references of its own, for a device that has these sparse solvers.
  std::vector<Check> (*kernels)(std::span<const SolverKind>) = nullptr;
  /// Problems in which `bench` times its kernels, on about so many nodes with the absorbing layers. A physics in
  /// frequency must have one, since `check` estimates the time of a job from it.
  std::vector<Setup> (*benchmarks)(int nx, int nz, int shots) = nullptr;
};

/// All that the rest of the program knows of a wave equation. Its costs in time and memory come with its operators.
struct Physics {
  std::string_view name;
  std::string_view waves;  ///< It completes "this physics has …".
  std::vector<FieldUse> fields;
  /// A stage that names none gets the first that has all the fields that it updates.
  std::vector<Parameterization> parameterizations;
  std::vector<Property> usual_update;  ///< A P velocity comes first.
  std::vector<Component> components;
  std::vector<Component> usual_components;
  bool has_3d = false;
  bool has_forces = false;  ///< Otherwise every source is one of pressure.
  bool has_free_surface = false;
  bool has_long_wavelength_kernel = false;
  bool has_born = false;             ///< Gauss-Newton steps need it.
  bool has_grid_dispersion = false;  ///< Its waves' speeds depend on the spacing, as with finite differences.
  KeyList keys{};                    ///< Those of [numerics].
  Settings settings{};
  /// The nodes per shortest wavelength below which a job is warned of dispersion.
  double (*nodes_per_wavelength)(const Settings&);
  std::variant<InTime, InFrequency> operators;
  SelfCheck self_check;

  [[nodiscard]] bool in_frequency() const { return std::holds_alternative<InFrequency>(operators); }
  /// Whether its models store the field, or imply it.
  [[nodiscard]] bool has(Property property) const;
  [[nodiscard]] bool records(const std::vector<Component>& wanted) const;
  [[nodiscard]] std::vector<Property> members(Parameterization parameterization) const;
};

Registry<Physics>& physics_registry();

/// What is to be simulated.
struct Setup {
  Physics physics;
  Model model{};
  Survey survey{};
  Wavelet wavelet{};
  bool free_surface = false;
};

/// Two patterns from −1 to 1 that vary within a few nodes, so that nothing in a probe's model is uniform.
std::array<double, 2> ripples_at(const Point& at);

}  // namespace anisofwi
