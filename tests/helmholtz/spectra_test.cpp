#include <gtest/gtest.h>

#include "earth/radiation.hpp"
#include "tests/helmholtz/frequency_experiment.hpp"
#include "tests/support/experiment.hpp"

namespace anisofwi {
namespace {

using helmholtz::Equations;

Model uniform_fluid(const Grid& grid, double epsilon = 0.0, double delta = 0.0) {
  return tabulate_model(grid, {}, [&](const Point& /*at*/) { return Thomsen<double>{2000.0, 0.0, epsilon, delta}; });
}

/// −(i/4)·H₀⁽²⁾(k·r)
Complex hankel_solution(double frequency, const Point& a, const Point& b) {
  const double kr = 2.0 * pi * frequency / 2000.0 * std::hypot(a.x - b.x, a.z - b.z);
  return Complex(0.0, -0.25) * Complex(std::cyl_bessel_j(0.0, kr), -std::cyl_neumann(0.0, kr));
}

/// Receivers on rays from the source, at each of the distances.
Survey fan(const Point& source, const std::vector<double>& degrees, const std::vector<double>& distances) {
  Survey survey{{{source, {}, {}}}, {Component::p}, {}};
  for (const double angle : degrees) {
    for (const double r : distances) {
      survey.shots[0].receivers.push_back(
          {source.x + r * std::sin(angle * pi / 180.0), 0.0, source.z + r * std::cos(angle * pi / 180.0)});
    }
  }
  return survey;
}

TEST(Helmholtz, MeetsTheHankelSolutionBetweenNodes) {
  for (const auto& [nodes_per_wavelength, dz, tolerance] :
       {std::array{10.0, 20.0, 0.012}, {6.0, 20.0, 0.02}, {6.0, 13.0, 0.02}, {40.0, 20.0, 0.008}}) {
    const double wavelength = 20.0 * nodes_per_wavelength;
    const double side = 4.2 * wavelength;
    const Model model =
        uniform_fluid({{static_cast<int>(side / 20.0) + 2, 20.0}, {}, {static_cast<int>(side / dz) + 2, dz}});
    const Survey survey = fan({7.3, 0.0, 11.9}, {0.0, 13.0, 30.0, 45.0, 71.0, 90.0},
                              {0.5 * wavelength, wavelength, 2.3 * wavelength, 4.0 * wavelength});
    const Traces found = FrequencyExperiment(model, survey).observe(model, 2000.0 / wavelength).traces;
    std::array<double, 2> worst_of{};  // Apart for the nearest, whose interpolation can overlap the source's.
    for (std::size_t i = 0; i < found.size(); ++i) {
      double& worst = worst_of[i % 4 == 0 ? 0 : 1];
      worst = std::max(worst, std::abs(found[i] / hankel_solution(2000.0 / wavelength, survey.shots[0].source,
                                                                  survey.shots[0].receivers[i]) -
                                       1.0));
    }
    EXPECT_LT(measured(fmt::format("{} nodes per wavelength, dz {}", nodes_per_wavelength, dz), worst_of[1]),
              tolerance);
    EXPECT_LT(measured("half a wavelength away", worst_of[0]), nodes_per_wavelength < 8.0 ? 0.07 : tolerance);
  }
}

TEST(Helmholtz, AFreeSurfaceMirrorsTheSource) {
  const Model model = uniform_fluid({{51, 20.0}, {}, {45, 20.0}});
  Survey survey = fan({93.0, 0.0, 13.0}, {0.0, 30.0, 60.0, 80.0}, {300.0, 790.0});
  survey.shots[0].receivers.push_back({250.0, 0.0, 7.0});
  const Traces found = FrequencyExperiment(model, survey, {.free_surface = true}).observe(model, 10.0).traces;
  for (std::size_t i = 0; i < found.size(); ++i) {
    const Point& at = survey.shots[0].receivers[i];
    const Complex expected =
        hankel_solution(10.0, {93.0, 0.0, 13.0}, at) - hankel_solution(10.0, {93.0, 0.0, -13.0}, at);
    EXPECT_LT(measured("under a free surface", std::abs(found[i] / expected - 1.0)), 0.02) << i;
  }
}

/// The time to go one metre along a ray in the acoustic VTI medium: the most that any plane wave takes.
double ray_slowness(double degrees, double epsilon, double delta) {
  double most = 0.0;
  for (int step = 0; step <= 2000; ++step) {
    const double angle = 0.5 * pi * step / 2000;
    const double sum = 1.0 + 2.0 * epsilon * square(std::sin(angle));
    const double speed =
        2000.0 *
        std::sqrt(0.5 * (sum + std::sqrt(square(sum) - 2.0 * (epsilon - delta) * square(std::sin(2.0 * angle)))));
    most = std::max(most, std::cos(angle - degrees * pi / 180.0) / speed);
  }
  return most;
}

TEST(Helmholtz, VtiPhaseVelocitiesAreRightAtAllAngles) {
  const std::vector<double> angles = {0.0, 15.0, 30.0, 45.0, 60.0, 75.0, 90.0};
  const Survey survey = fan({67.0, 0.0, 71.0}, angles, {500.0, 1400.0});
  struct Case {
    double epsilon;
    double delta;
    double frequency;
    Equations equations;
    double tolerance;
  };
  // The published shear mode would spoil the measurement on a grid that is fine enough to carry it.
  for (const Case& one : {Case{0.2, 0.2, 10.0, Equations::shear_free, 1e-3},
                          {0.1, 0.0, 10.0, Equations::shear_free, 2e-3},
                          {0.34, 0.1, 10.0, Equations::shear_free, 4e-3},
                          {0.05, 0.2, 10.0, Equations::shear_free, 1e-3},
                          {0.2, 0.1, 16.0, Equations::paper, 1.5e-3}}) {
    const Model model = uniform_fluid({{78, 20.0}, {}, {78, 20.0}}, one.epsilon, one.delta);
    const Traces found =
        FrequencyExperiment(model, survey, {.equations = one.equations}).observe(model, one.frequency).traces;
    double worst = 0.0;
    for (std::size_t ray = 0; ray < angles.size(); ++ray) {
      const double phase = 2.0 * pi * one.frequency * 900.0 * ray_slowness(angles[ray], one.epsilon, one.delta);
      worst = std::max(worst, std::abs(std::arg(found[2 * ray + 1] / found[2 * ray] * std::polar(1.0, phase))) / phase);
    }
    EXPECT_LT(measured(fmt::format("epsilon {}, delta {}", one.epsilon, one.delta), worst), one.tolerance);
  }
}

// By stationary phase, a pure P wave along an axis has the isotropic amplitude times a factor from the curvature of the
// slowness surface there.
TEST(Helmholtz, AmplitudesAlongBothAxesAreThoseOfAPurePWave) {
  for (const auto& [epsilon, delta] : {std::pair{0.15, 0.0}, {0.25, 0.1}, {0.0, 0.1}}) {
    const Model model = uniform_fluid({{70, 20.0}, {}, {70, 20.0}}, epsilon, delta);
    const Survey survey = fan({107.0, 0.0, 111.0}, {0.0, 90.0}, {1200.0});
    const Traces found = FrequencyExperiment(model, survey).observe(model, 10.0).traces;
    const double isotropic = std::abs(hankel_solution(10.0, {}, {1200.0, 0.0, 0.0}));
    const double across =
        isotropic / std::sqrt(std::sqrt(1.0 + 2.0 * epsilon) * (1.0 + 2.0 * delta) / (1.0 + 2.0 * epsilon));
    EXPECT_NEAR(measured("down", std::abs(found[0]) * std::sqrt(1.0 + 2.0 * delta) / isotropic), 1.0, 0.04);
    EXPECT_NEAR(measured("across", std::abs(found[1]) / across), 1.0, 0.04);
  }
}

TEST(Helmholtz, OnlyThePapersEquationsHaveAShearMode) {
  const Model model = uniform_fluid({{41, 20.0}, {}, {61, 20.0}}, 0.15, 0.0);
  Survey survey = fan({400.0, 0.0, 100.0}, {}, {});
  for (const double x : {380.0, 400.0, 420.0}) survey.shots[0].receivers.push_back({x, 0.0, 1100.0});
  const auto roughness = [&](Equations equations) {  // A P wave is all but flat there.
    const Traces p = FrequencyExperiment(model, survey, {.equations = equations}).observe(model, 4.0).traces;
    return std::abs((p[0] - 2.0 * p[1] + p[2]) / p[1]);
  };
  EXPECT_LT(roughness(Equations::shear_free), 0.01);
  EXPECT_GT(roughness(Equations::paper), 0.5);
}

TEST(Helmholtz, DataDoNotDependOnTheParameterization) {
  const FrequencyProbe probe(23, 17, 3, 7);
  for (const Equations equations : helmholtz::equations_names.values()) {
    FrequencyExperiment experiment(probe.model, probe.survey, {.equations = equations});
    const Traces expected = experiment.observe(probe.model, probe.frequency).traces;
    for (const Parameterization parameterization : parameterization_names.values()) {
      experiment.use(parameterization, probe.model);
      EXPECT_LT(complex_difference(experiment.observe(probe.model, probe.frequency).traces, expected), 1e-10);
    }
  }
}

TEST(Helmholtz, AStreamerBetweenNodesNeedsFewProbes) {
  const FrequencyProbe probe(60, 9, 1, 1);
  Survey survey = probe.survey;
  survey.shots.clear();
  for (int shot = 0; shot < 40; ++shot) {
    Shot& added = survey.shots.emplace_back(Shot{{7.13 * shot, 0.0, 20.0}, {}, {}});
    for (int i = 1; i <= 30; ++i) added.receivers.push_back({7.13 * shot + 9.7 * i, 0.0, 15.0});
  }
  FrequencyExperiment all(probe.model, survey);
  EXPECT_LE(all.runner.spread().probes.rows(), 68);
  const Traces together = all.observe(probe.model, 25.0).traces;
  const Survey last{{survey.shots.back()}, {Component::p}, {}};
  EXPECT_LT(complex_difference(std::span(together).last(30),
                               FrequencyExperiment(probe.model, last).observe(probe.model, 25.0).traces),
            1e-9);
}

TEST(Helmholtz, ItsTermsScatterAsTheAcousticRadiationPatternsSay) {
  const Model node = uniform_fluid({});
  for (const Parameterization parameterization : {Parameterization::nmo, Parameterization::horizontal}) {
    const helmholtz::Form form{parameterization};
    for (const Property member : FrequencyExperiment::acoustic_members(parameterization)) {
      const helmholtz::Terms change = helmholtz::terms_of(form.change(node, {{member, {1.0}}}), 0);
      // The patterns are per unit of v² / v0² and of 1 + 2·anisotropy.
      const double unit =
          is_velocity(member) ? -1.0 / square(2000.0) : (form.unknown(member, 1e-7) - form.unknown(member, 0.0)) / 2e-7;
      for (const double opening : {0.0, 50.0, 90.0, 140.0, 180.0}) {
        const double across = square(std::sin(opening * pi / 360.0));
        const double expected = unit * (-change.m * square(2000.0) + change.a * across + change.b * (1.0 - across) +
                                        change.c * square(across));
        EXPECT_NEAR(radiation_amplitude(parameterization, member, WaveMode::p, opening, 2.0), expected, 1e-6)
            << property_names[member] << " at " << opening;
      }
    }
  }
}

}  // namespace
}  // namespace anisofwi
