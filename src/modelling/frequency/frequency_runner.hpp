#pragma once

#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "core/progress.hpp"
#include "modelling/frequency/survey_solver.hpp"
#include "modelling/objective.hpp"
#include "physics/physics.hpp"

namespace anisofwi {

/// Deals the shots and frequencies of a survey out to a workforce, within its memory. If there are enough frequencies
/// at once, each goes to one GPU or process, which factors it alone; otherwise all share the shots of one frequency. A
/// CPU's threads share every solve.
class FrequencyRunner {
 public:
  /// The absorbing layers are tuned for `model`. Traces are predicted with the `weights`, so observed ones must have
  /// them too. The caller holds `host_bytes` besides.
  FrequencyRunner(const Setup& setup, const Model& model, Survey survey, const Processing& weights,
                  Workforce& workforce, double host_bytes = 0.0);

  [[nodiscard]] const FrequencyPhysics& physics() const { return *physics_; }
  [[nodiscard]] const Spread& spread() const { return physics_->spread(); }
  [[nodiscard]] const Survey& survey() const { return survey_; }
  [[nodiscard]] Device& device() const { return *workforce_.devices.front(); }

  /// Prepares for an objective, and returns the model's coefficients. Refuses a solver that the devices do not have.
  Coefficients use(const Objective& objective, const Model& model);
  /// The next two are for that objective. Misfits use its form too, so that they share factorizations with its updates.
  [[nodiscard]] const LinearForm& form() const { return *form_; }
  [[nodiscard]] const Solving& solving() const { return solving_; }

  /// Bytes on a device that keeps `at_once` frequencies, as far as they fit. Refuses what does not fit at all.
  [[nodiscard]] double forecast(int at_once) const;
  /// In solves of one right-hand side, which is how progress is counted.
  [[nodiscard]] double factor_work() const { return physics_->cost(solving_).factor_work; }

  /// All workers, on one frequency at a time.
  SurveySolver& solver();

  using Work = std::function<void(SurveySolver& solver, int index, std::span<double> sums)>;
  /// Runs `work` for each of `count` frequencies, and returns the total of the `size` sums that it adds to. With
  /// `keep`, each frequency meets the same solver again in the next call, as far as memory allows.
  std::vector<double> sum_over_frequencies(int count, std::size_t size, bool keep, const Work& work);

 private:
  struct Fit {
    Grouping grouping;
    int solvers;
    double bytes;
  };

  [[nodiscard]] Fit fit(const Device& device, int shots, int solvers) const;
  [[nodiscard]] bool divides_frequencies(int count) const { return all_workers_ > 1 && count >= all_workers_; }
  [[nodiscard]] std::vector<int> shots_of(int worker, bool alone) const;
  void arrange(bool alone, int solvers);

  Survey survey_;
  std::size_t nodes_;
  std::unique_ptr<FrequencyPhysics> physics_;
  Workforce& workforce_;
  double host_bytes_;
  int workers_;      ///< In this process.
  int all_workers_;  ///< In all.
  Parameterization parameterization_{};
  std::unique_ptr<LinearForm> form_;
  Solving solving_;
  bool extends_sources_ = false;
  std::pair<bool, int> arrangement_{};
  std::vector<std::vector<SurveySolver>> solvers_;  ///< Of each worker alone, or of all together.
};

}  // namespace anisofwi
