// The physics' own made-up problems, with options that a test can change before it asks for the operators.
#pragma once

#include "modelling/probe.hpp"
#include "modelling/time/shot_runner.hpp"
#include "physics/elastic/elastic.hpp"
#include "physics/helmholtz/helmholtz.hpp"
#include "physics/pseudo_analytic/pseudo_analytic.hpp"

namespace anisofwi {

struct Probe : Setup {
  Probe(int nx, int nz, int steps, const ElasticOptions& numerics, int shots = 1)
      : Setup(elastic::probe(nx, nz, steps, shots)), options(numerics) {}

  [[nodiscard]] PhysicsFactory operators() const {
    return [this](const Model& medium) { return make_elastic_physics(medium, survey, wavelet, options); };
  }
  [[nodiscard]] RecordsInMemory silence() const { return silence_of(survey); }

  ElasticOptions options;
};

struct PurePProbe : Setup {
  PurePProbe(const std::array<int, 3>& nodes, double duration, bool turning, int shots = 1)
      : Setup(pseudo_analytic::probe(nodes, duration, turning, shots)) {}

  [[nodiscard]] PhysicsFactory operators() const { return pseudo_analytic_physics(model, survey, wavelet, options); }

  PseudoAnalyticOptions options{.absorbing_nodes = 6};
};

struct FrequencyProbe : Setup {
  FrequencyProbe(int nx, int nz, int shots, int receivers, bool elliptical = false)
      : Setup(helmholtz::probe(nx, nz, shots, receivers, elliptical)) {}

  double frequency = survey.frequencies.front();
};

}  // namespace anisofwi
