#pragma once

#include <memory>
#include <optional>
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
  bool lays_out_samples = false;     ///< It states its costs for a setup that has a `whole_grid`.
  KeyList keys{};                    ///< Those of [numerics].
  Settings settings{};
  /// The nodes per shortest wavelength below which a job is warned of dispersion.
  double (*nodes_per_wavelength)(const Settings&);
  /// Those per S wavelength at a free surface on rock, if it has surface waves.
  double (*nodes_for_surface_waves)(const Settings&) = nullptr;
  /// Warnings of what makes a setup's records less exact than usual. It may be null.
  std::vector<std::string> (*cautions)(const Setup&) = nullptr;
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
  /// If there is one, the model is only a sample on a coarser grid. The setup can then be laid out, but not run.
  std::optional<Grid> whole_grid{};

  [[nodiscard]] const Grid& grid() const { return whole_grid ? *whole_grid : model.grid; }
};

/// A grid with the nodes of a sample and the spacing of the whole, on which waves take the whole one's time step.
inline Grid miniature(const Grid& sample, Grid whole) {
  whole.x.count = sample.x.count;
  whole.y.count = sample.y.count;
  whole.z.count = sample.z.count;
  return whole;
}

/// Two patterns from −1 to 1 that vary within a few nodes, so that nothing in a probe's model is uniform.
std::array<double, 2> ripples_at(const Point& at);

}  // namespace anisofwi
