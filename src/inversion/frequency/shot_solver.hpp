#pragma once

#include <memory>
#include <vector>

#include "physics/helmholtz/system.hpp"

namespace anisofwi::frequency {

using helmholtz::Image;
using helmholtz::Terms;
using helmholtz::Traces;

/// A survey on a mesh: all that stays the same while models and frequencies change.
struct Setting {
  Setting(const Model& model, const Survey& survey, bool free_surface, const Processing& processing = {})
      : mesh(model, free_surface), spread(mesh, survey, processing) {}

  helmholtz::Mesh mesh;
  helmholtz::Spread spread;
};

/// One unknown of the model to divide for.
struct Perturbation {
  std::vector<Terms> unit_changes;
  double q_weight;
};

/// Blocks that the parts of one device use in turn.
struct WorkBlocks {
  WorkBlocks(Device& on, int rows) : device(on), first(on, rows), second(on, rows), y(on, rows), lambda(on, rows) {}

  Device& device;
  BlockBuffer first;
  BlockBuffer second;
  BlockBuffer y;  ///< With `lambda`, the wave of a group that has no memory of its own.
  BlockBuffer lambda;
};

/// How a part's shots fit into memory.
struct Grouping {
  int group_size = 0;
  int held_shots = 0;  ///< These keep their wavefields between uses; the others' are computed again.
};

/// Some shots of a survey at one frequency, on one device. Their *wave* is L⁻¹·(f + Gᴴ·v) with G = C·L⁻¹: plain
/// modelling until v is set, and then the reconstructed wavefield of EWI. Traces are the whole survey's, of which it
/// reads and writes its own shots'; quotients are added to.
class ShotSolver {
 public:
  ShotSolver(WorkBlocks& blocks, const Setting& setting, const helmholtz::Solving& solving, std::span<const int> shots,
             const Grouping& grouping);

  [[nodiscard]] Device& device() const { return blocks_.device; }
  [[nodiscard]] const std::vector<int>& shots() const { return shots_; }
  [[nodiscard]] SolverKind solver() const { return system_.solver().kind(); }

  void factor(std::span<const Terms> terms, double frequency);
  void set_strengths(std::span<const Complex> strengths);
  /// Null returns to plain modelling. Otherwise `v` must last until the next call.
  void extend(const Traces* v, double q_share);

  /// The wave at the receivers. Unless it is needed again, only as much of it is computed as that takes.
  void record(Traces& into, bool needed_again);
  /// H = G₀·G₀ᴴ, times some columns of values at the probes.
  void apply_data_space(std::span<const Complex> columns, double q_share, std::span<Complex> images);
  /// Divides Gᴴ·v by the wave's scattering sources. Without `v`, that of the wave itself.
  void correlate(const Traces* v, std::span<const Perturbation> perturbations, std::span<Image> into);
  /// The Born data of each change of the model.
  void born(std::span<const std::vector<Terms>> changes, std::span<Traces> into);

  /// The next two are for a change of m alone.
  /// With δu the wave scattered by `reflectivity` and e = Gᴴ·v: the gradient along both legs of the reflection paths.
  void correlate_reflections(std::span<const Terms> reflectivity, const Traces& v, Image& into);
  /// Divides e by the scattering sources of δu + L⁻¹·e, the reconstructed scattered wavefield.
  void correlate_reconstructed(std::span<const Terms> reflectivity, const Traces& v, Image& into);

 private:
  struct Group {
    std::span<const int> shots;
    helmholtz::ShotSources sources;
    bool held;
    BlockBuffer y;
    BlockBuffer lambda;
    bool current = false;
  };

  helmholtz::Wave wave_of(Group& group);
  void forget_waves();
  Block back_propagate(const Group& group, const Traces& v, BlockBuffer& into);
  void to_receivers(const Group& group, std::span<const Complex> at_probes, Traces& into) const;

  WorkBlocks& blocks_;
  const helmholtz::Spread& spread_;
  helmholtz::System system_;
  std::vector<int> shots_;
  int group_size_;
  std::vector<Group> groups_;
  const Traces* extension_ = nullptr;
  double q_share_ = 0.0;
};

}  // namespace anisofwi::frequency
