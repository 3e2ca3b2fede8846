#pragma once

#include <algorithm>
#include <functional>
#include <span>

#include "misfit/band_misfit.hpp"
#include "modelling/modelling.hpp"

namespace anisofwi {

/// What a run of the Jacobian does otherwise than a gradient.
struct LinearRun {
  const Fields* change = nullptr;  ///< The records are those that it scatters.
  bool goes_back = true;
  Jacobian::OnPart on_shot{};  ///< It gets each shot's gradient, and they are not summed.
};

/// Runs the shots of a time-domain survey on a workforce, for any physics. Progress is counted in forward runs of one
/// shot.
class ShotRunner {
 public:
  /// `host_bytes` is what the caller holds in host memory besides.
  ShotRunner(PhysicsFactory make_physics, const Survey& survey, Workforce& workforce, Progress& progress,
             double host_bytes = 0.0);

  /// Refuses what does not fit in memory. Without a band, it forecasts `simulate`.
  void forecast(const TimePhysics& physics, const Band* band, const Imaging& imaging, Layout& layout) const;

  /// Simulates some shots in this process alone. Workers call `deliver`, in any order and at the same time.
  void simulate(const Model& model, std::span<const int> shots, const std::function<void(int, Record)>& deliver);

  /// The misfit of all shots, summed over all processes. `observed` need hold only this process's share.
  /// Without `on_host`, it is least squares.
  Evaluation evaluate(const Model& model, const RecordSource& observed, const Band& band, const Imaging& imaging,
                      const HostMisfit& on_host = {}, const LinearRun& linear = {});

  /// The work of an adjoint run with its imaging, in forward runs.
  static constexpr double adjoint_work = 1.3;

  /// It gets the predicted records of some shots from `simulate` and `evaluate`, from any thread.
  struct Tap {
    std::vector<int> shots;
    std::function<void(int, const Record&)> take;

    [[nodiscard]] bool wants(int shot) const { return std::ranges::count(shots, shot) > 0; }
  };
  Tap tap;

 private:
  struct Workspace;
  using BatchWork = std::function<void(Workspace&, int position, std::span<const int> shots)>;

  [[nodiscard]] Demand demand(const TimePhysics& physics, const Band* band, const Imaging& imaging, int shots) const;
  void run_batches(const TimePhysics& physics, std::span<const int> shots, const Band* band, const Imaging& imaging,
                   const BatchWork& work, const Fields* change = nullptr);
  void sum_over_processes(Evaluation& evaluation, const Model& model, const Imaging& imaging);

  PhysicsFactory make_physics_;
  const Survey& survey_;
  Workforce& workforce_;
  Progress& progress_;
  double host_bytes_;
};

}  // namespace anisofwi
