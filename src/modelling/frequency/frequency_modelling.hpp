#pragma once

#include <optional>
#include <vector>

#include "modelling/frequency/frequency_runner.hpp"
#include "modelling/modelling.hpp"

namespace anisofwi {

class FrequencyModelling final : public Modelling {
 public:
  FrequencyModelling(const Dataset& data, Needs needs, Workforce& workers, Progress& progress);

  void lay_out(Layout& layout) override;
  [[nodiscard]] double work(const Objective& objective, int adjoint_runs) const override;
  [[nodiscard]] double linear_work(const Objective& objective, bool scatters) const override;
  std::unique_ptr<Jacobian> linearise(const Model& model, const Objective& objective) override;
  [[nodiscard]] Dataset dataset_on(Model start) const override;
  void simulate(const Model& model, const Deliver& deliver) override;
  void observe(const Model& truth) override { simulated_ = spectra_in(truth); }
  Evaluation evaluate(const Model& model, const Objective& objective, const Imaging& imaging) override;
  SkipCount count_skips(const Model& model, const Objective& objective) override;
  TraceSample sample_during(const Objective& objective, const std::function<void()>& run) override;
  Field illumination(const Model& model, const Objective& objective) override;
  EstimatedWavelet estimate_wavelet(const Model& model, const Objective& objective) override;
  AdjointImages migrate(const Model& model, const Objective& objective, int count,
                        const AdjointSource& source) override;
  ExampleShot example(const Model& final_model, const Objective& objective) override;

  /// Its survey has the traces within the objective's offsets. It lasts until an objective has other offsets or
  /// weights.
  FrequencyRunner& runner_for(const Objective& objective);
  /// The data of those traces, at each of the objective's frequencies.
  [[nodiscard]] std::vector<Observation> observations_of(const Objective& objective) const;

  /// In the whole survey, of each of the runner's shots.
  [[nodiscard]] const std::vector<int>& shot_numbers() const { return shot_numbers_; }

  /// For forecasts of work in the start model. The probes are those of the latest runner.
  struct Sizes {
    double factor_work;
    double shots;
    double probes;
  };
  [[nodiscard]] Sizes sizes(const Objective& objective) const;

 private:
  Spectra spectra_in(const Model& model);
  /// The traces at each frequency, or with `strengths` the estimated spectrum of each shot's wavelet.
  Spectra predict(const Model& model, const Objective& objective, bool strengths = false);
  /// The values of the sampled traces among all those of one frequency.
  [[nodiscard]] Samples sampled(const Traces& traces) const;
  void keep_in_sample(const Observation& observation, std::span<const double> predicted);
  /// The misfit at one frequency. With `differentiate`, it replaces `predicted` by its derivative.
  double measure(const Misfit& misfit, const Observation& observation, Traces& predicted, bool differentiate) const;

  Needs needs_;
  Progress& progress_;
  Spectra simulated_;
  std::optional<FrequencyRunner> runner_;
  Processing weights_;  ///< The runner's.
  std::vector<int> shot_numbers_;
  bool starts_anelliptic_ = false;
  TraceSample* sample_ = nullptr;  ///< While one is being taken.
};

}  // namespace anisofwi
