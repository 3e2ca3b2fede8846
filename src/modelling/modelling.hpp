#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/progress.hpp"
#include "misfit/cycle_skips.hpp"
#include "misfit/estimated_wavelet.hpp"
#include "misfit/trace_sample.hpp"
#include "modelling/jacobian.hpp"
#include "modelling/objective.hpp"
#include "parallel/allocation.hpp"
#include "physics/physics.hpp"
#include "survey/spectra.hpp"

namespace anisofwi {

/// A setup, and what was observed in it. Without records, the data are to be simulated.
struct Dataset : Setup {
  std::unique_ptr<RecordSource> records{};  ///< For the shots of the survey.
  Spectra spectra{};                        ///< Of those, at the survey's frequencies.
  Estimation estimation{};
  double noise = 0.0;  ///< Added to simulated data, as a share of their RMS.
};

/// What a task will ask for, so that it can be fitted into memory before it starts.
struct Needs {
  std::vector<Objective> objectives{};  ///< None if it only simulates.
  Imaging imaging{};                    ///< The most that an adjoint run forms.
  double host_bytes = 0.0;              ///< What the caller holds besides.
};

/// How a task will run on a workforce, from the start model.
struct Layout {
  std::string device;
  int threads = 1;
  int ranks = 1;
  std::vector<int> nodes;
  std::string scheme;
  std::vector<Allocation> allocations;
  double host_bytes = 0.0;
  /// Work is counted in forward runs of a shot in time, and in solves of one right-hand side in frequency.
  double work = 0.0;              ///< Of the whole task, in one process.
  double updates_per_work = 0.0;  ///< Of nodes in time, and of entries of the factors in frequency.
  double forward_runs = 1.0;      ///< For each gradient in time, if checkpoints are replayed.
  TimeGrid time;
  int transforms_per_step = 0;
  std::string solver;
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

/// Makes the adjoint source of image `index` from a shot's traces, which have the objective's weights and the estimated
/// wavelet. Each trace is `length` values.
using AdjointSource =
    std::function<Samples(int index, const Shot& shot, int length, const Samples& predicted, Samples observed)>;

struct AdjointImages {
  Field images;  ///< For each adjoint source in turn, the change of ln vp that it asks for.
  Field illumination;
};

/// A dataset on a workforce, in time or in frequency: all that a task needs to know of the physics. Every process makes
/// the same calls.
class Modelling : public Evaluator {
 public:
  using Deliver = std::function<void(int shot, Record)>;

  Modelling(const Dataset& of, Workforce& on) : dataset(of), workforce(on) {}

  /// Fills in what depends on the physics. Refuses needs that do not fit in memory.
  virtual void lay_out(Layout& layout) = 0;

  /// Gives the root every shot's record, with the noise: in any order, and from any thread.
  virtual void simulate(const Model& model, const Deliver& deliver) = 0;
  /// Simulates the data, for a dataset without records. It comes before all that follows.
  virtual void observe(const Model& truth) = 0;

  /// It lasts until the next call of anything but itself. Its Born modelling needs a physics that has that.
  virtual std::unique_ptr<Jacobian> linearise(const Model& model, const Objective& objective) = 0;
  /// The same data, for models on another grid. It borrows this one's records. Memory is checked by `lay_out`.
  [[nodiscard]] virtual Dataset dataset_on(Model start) const = 0;

  /// Of all processes, but perhaps of some shots only.
  virtual SkipCount count_skips(const Model& model, const Objective& objective) = 0;
  /// Calls `run`, which evaluates the objective or counts its skips, and keeps some traces of that prediction. Every
  /// process gets them all.
  virtual TraceSample sample_during(const Objective& objective, const std::function<void()>& run) = 0;
  /// How well the survey sees each node of the inverted model, on any scale. It may be empty.
  virtual Field illumination(const Model& model, const Objective& objective) = 0;
  /// For a dataset that estimates it. The next two are for the model that this was last given.
  virtual EstimatedWavelet estimate_wavelet(const Model& model, const Objective& objective) = 0;
  virtual AdjointImages migrate(const Model& model, const Objective& objective, int count,
                                const AdjointSource& source) = 0;
  virtual ExampleShot example(const Model& final_model, const Objective& objective) = 0;

  const Dataset& dataset;
  Workforce& workforce;
  /// What time loops have done, in all processes; zero in frequency.
  double node_updates = 0.0;
  double seconds_in_time_loops = 0.0;
};

/// The dataset, the workforce and the progress must outlive it.
std::unique_ptr<Modelling> make_modelling(const Dataset& dataset, Needs needs, Workforce& workforce,
                                          Progress& progress);

/// That of a physics in time.
std::unique_ptr<Modelling> make_time_modelling(const Dataset& dataset, Needs needs, Workforce& workforce,
                                               Progress& progress);

}  // namespace anisofwi
