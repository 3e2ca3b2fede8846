#pragma once

#include <span>

#include "core/progress.hpp"
#include "inversion/frequency/survey_solver.hpp"
#include "inversion/objective.hpp"
#include "inversion/stage.hpp"

namespace anisofwi::frequency {

/// Runs a survey in the frequency domain on a workforce. If there are enough frequencies at once, each goes to one GPU
/// or process, which factors it alone; otherwise all share the shots of one frequency. A CPU's threads share every
/// solve. Progress is counted in solves of one right-hand side.
class Runner {
 public:
  /// The absorbing layers are tuned for `model`. The caller holds `host_bytes` besides. Traces are predicted with the
  /// weights of `processing`, so observed ones must have them too.
  Runner(const Model& model, const Survey& survey, const helmholtz::Options& options, WaveletEstimate estimate,
         Workforce& workforce, Progress& progress, double host_bytes = 0.0, const Processing& processing = {});

  [[nodiscard]] const Setting& setting() const { return setting_; }
  [[nodiscard]] const Survey& survey() const { return survey_; }
  [[nodiscard]] WaveletEstimate estimate() const { return estimate_; }
  [[nodiscard]] Progress& progress() const { return progress_; }
  /// For work on the model.
  [[nodiscard]] Device& device() const { return *workforce_.devices.front(); }

  /// Prepares for a stage that starts from `model`. Refuses a solver that the devices do not have.
  void use(const Stage& stage, const Model& model);
  /// The stage's. Misfits use it too, so that they share factorizations with its updates.
  [[nodiscard]] const helmholtz::Form& form() const { return form_; }
  /// Bytes on a device that keeps `at_once` frequencies, as far as they fit. Refuses what does not fit at all.
  [[nodiscard]] double forecast(int at_once) const;

  /// All workers, on one frequency at a time.
  SurveySolver& solver();

  using Work = std::function<void(SurveySolver& solver, int index, std::span<double> sums)>;
  /// Runs `work` for each of `count` frequencies, and returns the total of the `size` sums that it adds to. With
  /// `keep`, each frequency meets the same solver again in the next call, as far as memory allows.
  std::vector<double> sum_over_frequencies(int count, std::size_t size, bool keep, const Work& work);

  /// The traces at each frequency. Those given, if any, serve to estimate the wavelet.
  std::vector<Traces> simulate(const Model& model, std::span<const Observation> observations);
  /// The wavelet that fits best: for each frequency, the spectrum of every shot.
  std::vector<Traces> estimate_wavelets(const Model& model, std::span<const Observation> observations);
  /// The stage's misfit, by default ½ Σ |residual|², over the frequencies, and its gradient.
  Evaluation evaluate(const Model& model, std::span<const Observation> observations, const Imaging& imaging);

  [[nodiscard]] double factor_entries() const {
    return dissection_entries(setting_.mesh.x.count, setting_.mesh.z.count, solving_.reach());
  }
  /// A factorization takes about as long as this many solves.
  [[nodiscard]] double factor_work() const;

 private:
  struct Fit {
    Grouping grouping;
    int solvers;
    double bytes;
  };

  [[nodiscard]] Fit fit(const Device& device, int shots, int solvers) const;
  [[nodiscard]] bool divides_frequencies(int count) const { return all_workers_ > 1 && count >= all_workers_; }
  [[nodiscard]] std::vector<int> shots_of(int worker, bool alone) const;
  /// The model's terms, having made room for q if they need it.
  std::vector<Terms> admit(const Model& model);
  /// The `size` values that `work` gives for each frequency, with a solver that is prepared for it.
  std::vector<Traces> collect(const Model& model, std::span<const Observation> observations, std::size_t size,
                              const std::function<Traces(SurveySolver&, const Observation&)>& work);
  void arrange(bool alone, int solvers);

  const Survey& survey_;
  Setting setting_;
  WaveletEstimate estimate_;
  Workforce& workforce_;
  Progress& progress_;
  double host_bytes_;
  int workers_;      ///< In this process.
  int all_workers_;  ///< In all.
  helmholtz::Form form_;
  Misfit misfit_;
  helmholtz::Solving solving_;
  bool weighted_ = false;
  std::vector<std::unique_ptr<WorkBlocks>> blocks_;
  std::pair<bool, int> arrangement_{};
  std::vector<std::vector<std::unique_ptr<SurveySolver>>> solvers_;  ///< Of each worker alone, or of all together.
};

}  // namespace anisofwi::frequency
