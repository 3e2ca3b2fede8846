#pragma once

#include "diagnostics/helmholtz/helmholtz_checks.hpp"
#include "inversion/frequency/stages.hpp"

namespace anisofwi {

/// A runner on one thread of the CPU.
struct FrequencyExperiment {
  FrequencyExperiment(const Model& model, const Survey& survey, const helmholtz::Options& options = {},
                      WaveletEstimate estimate = WaveletEstimate::none)
      : runner(model, survey, options, estimate, workforce, progress) {}

  /// With a flat wavelet.
  frequency::Observation observe(const Model& model, double frequency) {
    frequency::Observation observation{frequency, 1.0, {}};
    observation.traces = runner.simulate(model, {&observation, 1}).front();
    return observation;
  }

  /// Prepares for a stage that updates every member.
  void use(Parameterization parameterization, const Model& model, Method method = Method::fwi) {
    Stage stage;
    stage.method = method;
    stage.parameterization = parameterization;
    stage.update = acoustic_members(parameterization);
    runner.use(stage, model);
  }

  static std::vector<Property> acoustic_members(Parameterization parameterization) {
    const Members members = members_of(parameterization);
    return {members[0], members[2], members[3]};
  }

  Communicator alone;
  Progress progress{Verbosity::silent};
  Workforce workforce = make_cpu_workforce(alone, 1, {});
  frequency::Runner runner;
};

/// ‖a − b‖₂ / ‖b‖₂
inline double complex_difference(std::span<const Complex> a, std::span<const Complex> b) {
  double difference = 0.0;
  double norm = 0.0;
  for (std::size_t i = 0; i < b.size(); ++i) {
    difference += std::norm(a[i] - b[i]);
    norm += std::norm(b[i]);
  }
  return std::sqrt(difference / norm);
}

}  // namespace anisofwi
