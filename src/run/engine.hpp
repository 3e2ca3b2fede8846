#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "inversion/cycle_skips.hpp"
#include "inversion/history.hpp"
#include "plan/plan.hpp"
#include "run/estimated_wavelet.hpp"

namespace anisofwi {

/// How a plan will run on a workforce, from the start model.
struct Layout {
  std::string device;
  int threads = 1;
  int ranks = 1;
  std::vector<int> nodes;
  TimeGrid time;
  ShotRunner::Forecast forecast;
  double node_updates_per_shot = 0.0;  ///< In a forward run.
  double forward_runs = 0.0;           ///< The work of the whole task in one process, in forward runs of a shot.
  int transforms_per_step = 0;
  /// In the frequency domain, where the work is in solves of one right-hand side, each through so many entries of
  /// factors.
  std::string solver{};
};

/// One shot's records, to look at. An inversion's are in the band of its last stage, with its weights and the
/// estimated wavelet.
struct ExampleShot {
  int shot = 0;
  Record observed;                  ///< Empty when modelling.
  Record start;                     ///< Predicted by the start model.
  Record final;                     ///< Predicted by the inverted one, or empty.
  std::vector<double> frequencies;  ///< Of spectra.
};

/// The same stages run in another way, which one of them may ask for.
struct Rerun {
  std::string label;  ///< "without total variation"
  std::string key;    ///< "without_tv"
  std::vector<Stage> stages;
};

std::optional<Rerun> rerun_of(const Plan& plan);

/// A plan's survey and data on a workforce, in time or in frequency: all that a task needs to know of the physics.
/// Every process makes the same calls.
class Engine {
 public:
  using Deliver = std::function<void(int shot, Record)>;

  virtual ~Engine() = default;

  /// Gives the root every shot's record, with the plan's noise: in any order, and from any thread.
  virtual void simulate(const Model& model, const Deliver& deliver) = 0;
  /// Simulates the data in the plan's truth, unless the plan has its own. It comes before all that follows.
  virtual void observe() = 0;
  virtual Evaluation evaluate(const Model& model, const Stage& stage, const Imaging& imaging) = 0;
  virtual Inversion invert(const std::vector<Stage>& stages, Journal& journal, const Watcher& watcher) = 0;
  /// Of all processes, but perhaps of some shots only.
  virtual SkipCount count_skips(const Model& model, const Stage& stage) = 0;
  /// How well the survey sees each node of the inverted model, on any scale. It may be empty.
  virtual Field illumination(const Model& model) = 0;

  /// Empty unless the plan estimates it. The next two are for the model that this was last given.
  virtual std::optional<EstimatedWavelet> estimate_wavelet(const Model& model) = 0;
  virtual AdjointImages migrate(const Model& model, const OffsetClasses& classes) = 0;
  virtual ExampleShot example(const Model& final_model) = 0;

  /// In runs of the whole survey in time, forward or adjoint; zero in frequency.
  [[nodiscard]] virtual double runs() const { return 0.0; }
  [[nodiscard]] virtual double seconds_in_shots() const = 0;
};

/// Refuses a plan that does not fit in memory.
Layout lay_out(const Plan& plan, Workforce& workforce, Progress& progress);

/// Its arguments must outlive it.
std::unique_ptr<Engine> make_engine(const Plan& plan, const Layout& layout, Workforce& workforce, Progress& progress);

}  // namespace anisofwi
