#pragma once

#include "modelling/frequency/frequency_modelling.hpp"
#include "physics/helmholtz/form.hpp"
#include "tests/support/probes.hpp"

namespace anisofwi {

struct FrequencyOptions {
  bool free_surface = false;
  helmholtz::Equations equations = helmholtz::Equations::shear_free;
};

/// A runner on one thread of the CPU, with a flat wavelet.
struct FrequencyExperiment {
  FrequencyExperiment(const Model& model, const Survey& survey, const FrequencyOptions& options = {})
      : dataset(dataset_of(model, survey, options)), runner(dataset, model, survey, {}, workforce) {
    runner.use({}, model);
  }

  static Dataset dataset_of(const Model& model, const Survey& survey, const FrequencyOptions& options) {
    Physics physics = physics_registry().make("helmholtz");
    physics.settings.set("equations", std::string(helmholtz::equations_names[options.equations]));
    return {{physics, model, survey, flat_wavelet(), options.free_surface}};
  }

  Observation observe(const Model& model, double frequency) {
    const Coefficients coefficients = runner.use(objective, model);
    runner.solver().prepare(coefficients, frequency, 1.0);
    return {frequency, 1.0, runner.solver().record(false)};
  }

  /// Prepares for a stage that updates every member.
  void use(Parameterization parameterization, const Model& model, bool extends_sources = false) {
    objective = {.parameterization = parameterization,
                 .update = acoustic_members(parameterization),
                 .extends_sources = extends_sources};
    runner.use(objective, model);
  }

  static std::vector<Property> acoustic_members(Parameterization parameterization) {
    const Members members = members_of(parameterization);
    return {members[0], members[2], members[3]};
  }

  Communicator alone;
  Progress progress{Verbosity::silent};
  Workforce workforce = make_cpu_workforce(alone, 1, {});
  Dataset dataset;
  Objective objective;
  FrequencyRunner runner;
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
