#include <gtest/gtest.h>

#include <fstream>

#include "tests/support/exact_solutions.hpp"
#include "tests/support/experiment.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

using enum Component;

constexpr Thomsen<double> shale{2800.0, 1500.0, 0.25, 0.08, 2200.0};
constexpr Thomsen<double> delta_above_epsilon{2800.0, 1500.0, 0.05, 0.2, 2200.0};
constexpr Thomsen<double> water{1500.0, 0.0, 0.0, 0.0, 1000.0};
constexpr Mechanism oblique{false, 0.6, 0.8};
constexpr Mechanism explosion{.explosion = true};

Point operator-(const Point& a, const Point& b) {
  return {a.x - b.x, 0.0, a.z - b.z};
}

Experiment experiment_for(const exact::Problem& problem, const Grid& grid, const Point& source,
                          const std::vector<Point>& receivers, const std::vector<Component>& components,
                          const ElasticOptions& options = {}) {
  return {uniform_model(grid, problem.medium),
          {{{source, receivers, problem.time}}, components, problem.mechanism},
          ricker_wavelet(problem.frequency, 1.5 / problem.frequency),
          options};
}

/// The largest relative L2 error of any trace of the experiment.
template <class Solution>
double worst_error(const Experiment& experiment, const Solution& solution) {
  const Record record = experiment.simulate().read(0);
  const Shot& shot = experiment.survey.shots.front();
  double worst = 0.0;
  for (int component = 0; component < count_of(experiment.survey.components); ++component) {
    for (int receiver = 0; receiver < count_of(shot.receivers); ++receiver) {
      const std::vector<double> expected = solution(shot.receivers[receiver], experiment.survey.components[component]);
      worst = std::max(worst, relative_difference(experiment.trace(record, component, receiver), expected));
    }
  }
  return worst;
}

struct FullSpaceCase {
  const char* name;
  Thomsen<double> medium;
  Mechanism mechanism;
  double dx;
  double dz;
  int order;

  friend std::ostream& operator<<(std::ostream& stream, const FullSpaceCase& test) { return stream << test.name; }
};

class FullSpace : public testing::TestWithParam<FullSpaceCase> {};

// At 10 m the shortest wavelength has 6 nodes, and the farthest receiver is 5 dominant S wavelengths away.
TEST_P(FullSpace, EveryComponentBetweenNodesIsWithinOnePercent) {
  const FullSpaceCase& test = GetParam();
  const exact::Problem problem{test.medium, test.mechanism, 10.0, {400, 0.002}};
  const Grid grid{
      {static_cast<int>(1000 / test.dx), test.dx, -300.0}, {}, {static_cast<int>(900 / test.dz), test.dz, 50.0}};
  const Point source{3.7, 0.0, 341.3};
  const Experiment experiment =
      experiment_for(problem, grid, source, {{561.2, 0, 822.9}, {-188.4, 0, 104.6}, {633.0, 0, 455.5}},
                     {ux, uz, vx, vz, p}, {.order = test.order});
  const auto solution = [&](const Point& at, Component component) {
    return exact::full_space(problem, at - source, component);
  };
  EXPECT_LT(measured("worst error", worst_error(experiment, solution)), 0.01);
}

INSTANTIATE_TEST_SUITE_P(
    Elastic, FullSpace,
    testing::Values(FullSpaceCase{"Isotropic", {2800.0, 1500.0, 0.0, 0.0, 2200.0}, oblique, 10, 10, 8},
                    FullSpaceCase{"Vti", shale, oblique, 10, 10, 8},
                    FullSpaceCase{"DeltaAboveEpsilon", delta_above_epsilon, oblique, 8, 8, 8},
                    FullSpaceCase{"Explosion", shale, explosion, 10, 10, 8},
                    FullSpaceCase{"UnequalSpacing", shale, oblique, 10, 6, 8},
                    FullSpaceCase{"FourthOrder", shale, oblique, 5, 5, 4}),
    testing::PrintToStringParamName());

TEST(FreeSurface, LambsProblemInAVtiSolidIsWithinTwoPercent) {
  const exact::Problem problem{shale, oblique, 10.0, {500, 0.002}};
  const Point source{101.3, 0.0, 0.0};
  for (const int order : {8, 4}) {
    const Experiment experiment = experiment_for(problem, {{240, 5.0}, {}, {60, 5.0}}, source,
                                                 {{1003.1, 0, 0.0}, {702.2, 0, 8.1}, {555.5, 0, 93.0}}, {ux, uz, p},
                                                 {.order = order, .free_surface = true});
    const auto solution = [&](const Point& at, Component component) {
      return exact::half_space(problem, at - source, component);
    };
    EXPECT_LT(measured(fmt::format("worst error at order {}", order), worst_error(experiment, solution)), 0.02);
  }
}

TEST(FreeSurface, TheGhostInWaterIsAMirrorImage) {
  const exact::Problem problem{water, explosion, 10.0, {400, 0.002}};
  const Point source{102.0, 0.0, 7.3};
  const Experiment experiment = experiment_for(problem, {{80, 10.0}, {}, {40, 10.0}}, source,
                                               {{705.0, 0, 12.0}, {333.3, 0, 250.1}}, {p}, {.free_surface = true});
  const auto solution = [&](const Point& at, Component /*pressure*/) {
    std::vector<double> direct = exact::fluid_pressure(problem, std::hypot(at.x - source.x, at.z - source.z));
    const std::vector<double> ghost = exact::fluid_pressure(problem, std::hypot(at.x - source.x, at.z + source.z));
    std::ranges::transform(direct, ghost, direct.begin(), std::minus<>());
    return direct;
  };
  EXPECT_LT(measured("worst error", worst_error(experiment, solution)), 0.01);
}

TEST(FreeSurface, AShallowExplosionIsReciprocalToTheDilatationThatAForceMakes) {
  // In an isotropic solid p = −(λ + μ) div u, so the exact pressure of a surface force gives the explosion's record.
  const exact::Problem force{{2800.0, 1500.0, 0.0, 0.0, 2200.0}, {}, 10.0, {400, 0.002}};
  const double modulus = force.medium.rho * (square(force.medium.vp) - square(force.medium.vs));
  for (const double depth : {0.0, 3.0, 12.0}) {
    const Point source{100.0, 0.0, depth};
    Experiment experiment =
        experiment_for(force, {{160, 5.0}, {}, {50, 5.0}}, source, {{702.0, 0, 0.0}}, {uz}, {.free_surface = true});
    experiment.survey.mechanism = explosion;
    const auto solution = [&](const Point& at, Component /*uz*/) {
      std::vector<double> trace = exact::half_space(force, source - at, p);
      for (double& sample : trace) sample /= -modulus;
      return trace;
    };
    EXPECT_LT(measured(fmt::format("error at {} m", depth), worst_error(experiment, solution)), 0.05);
  }
}

TEST(Water, TheSeaFloorReflectsWithTheCoefficientOfItsImpedances) {
  const exact::Problem problem{water, explosion, 15.0, {500, 0.002}};
  constexpr Thomsen<double> rock{2400.0, 900.0, 0.1, 0.05, 2000.0};
  Experiment experiment =
      experiment_for(problem, {{60, 5.0}, {}, {130, 5.0}}, {150.0, 0, 20.0}, {{150.0, 0, 60.0}}, {p});
  const Record direct = experiment.simulate().read(0);
  experiment.model = model_from(experiment.model.grid, [&](const Point& at) { return at.z < 552.5 ? water : rock; });
  Record reflection = experiment.simulate().read(0);
  std::ranges::transform(reflection, direct, reflection.begin(), std::minus<>());

  std::vector<double> expected = exact::fluid_pressure(problem, 2.0 * 552.5 - 20.0 - 60.0);
  for (double& sample : expected)
    sample *= (rock.rho * rock.vp - water.rho * water.vp) / (rock.rho * rock.vp + water.rho * water.vp);
  EXPECT_LT(measured("error", relative_difference(reflection, expected)), 5e-3);
}

/// The reference files hold time and value, z up, for a wavelet that peaks at time zero.
std::vector<double> published_trace(const std::filesystem::path& file, const exact::Problem& problem) {
  std::vector<double> times;
  std::vector<double> values;
  std::ifstream stream(file);
  for (double time = 0.0, value = 0.0; stream >> time >> value;) {
    times.push_back(time + 1.5 / problem.frequency);
    values.push_back(value);
  }
  std::vector<double> trace;
  for (int n = 0; n < problem.time.samples; ++n) {
    const auto after = std::ranges::upper_bound(times, problem.time.at(n)) - times.begin();
    const double share = after == 0 ? 0.0 : (problem.time.at(n) - times[after - 1]) / (times[after] - times[after - 1]);
    trace.push_back(after == 0 ? 0.0 : std::lerp(values[after - 1], values[after], share));
  }
  return trace;
}

auto published_solution(const std::filesystem::path& folder, const std::string& suffix, const exact::Problem& problem) {
  return [=](const Point& /*at*/, Component component) {
    std::vector<double> trace = published_trace(folder / ((component == ux ? "Ux" : "Uz") + suffix), problem);
    for (double& sample : trace) sample *= component == uz ? -1.0 : 1.0;
    return trace;
  };
}

TEST(PublishedSolution, CarcionesFullSpaceIsWithinOnePercent) {
  const auto folder = public_data("reference/full_space");
  if (!folder) GTEST_SKIP() << "the public data are not here";
  const exact::Problem problem{{3297.849, 2222.536, 0.0, 0.0, 2000.0}, {false, 0.0, -1.0}, 18.0, {600, 0.001}};
  const Experiment experiment =
      experiment_for(problem, {{101, 8.0}, {}, {101, 8.0}}, {153.3, 0, 651.7}, {{653.3, 0, 151.7}}, {ux, uz});
  const auto solution = published_solution(*folder, "_time_analytical_solution_elastic.dat", problem);
  EXPECT_LT(measured("worst error", worst_error(experiment, solution)), 4e-3);
}

TEST(PublishedSolution, LambsProblemIsWithinFivePercent) {
  const auto folder = public_data("reference/lamb");
  if (!folder) GTEST_SKIP() << "the public data are not here";
  const exact::Problem problem{{3200.0, 1847.5, 0.0, 0.0, 2200.0}, {}, 14.5, {900, 0.001}};
  // The files' components lie along and across the sloping surface, so they hold for a flat one as they are.
  const auto solution = published_solution(*folder, "_file_ascii_rec1", problem);
  for (const double spacing : {5.0, 8.0}) {
    const Grid grid{{static_cast<int>(1200 / spacing), spacing}, {}, {static_cast<int>(300 / spacing), spacing}};
    const Experiment experiment =
        experiment_for(problem, grid, {101.0, 0, 0}, {{1091.0, 0, 0}}, {ux, uz}, {.free_surface = true});
    EXPECT_LT(measured(fmt::format("worst error at {} m", spacing), worst_error(experiment, solution)), 0.05);
  }
}

struct EdgeCase {
  const char* name;
  Thomsen<double> medium;
  double frequency;
  Point source;

  friend std::ostream& operator<<(std::ostream& stream, const EdgeCase& test) { return stream << test.name; }
};

class AbsorbingEdges : public testing::TestWithParam<EdgeCase> {};

TEST_P(AbsorbingEdges, ReflectUnderHalfAPercent) {
  const EdgeCase& test = GetParam();
  const double duration = 3.0 / test.frequency + 1.0;
  const exact::Problem problem{test.medium,
                               test.medium.vs == 0.0 ? explosion : oblique,
                               test.frequency,
                               {static_cast<int>(duration / 0.004), 0.004}};
  std::vector<Point> receivers;  // Around the edges, clear of the source.
  for (int i = 0; i <= 10; ++i)
    receivers.insert(receivers.end(), {{300.0 + 90.0 * i, 0, 10.0}, {120.0 * i, 0, 600.0}, {1200.0, 0, 60.0 * i}});
  Experiment experiment = experiment_for(problem, {{121, 10.0}, {}, {61, 10.0}}, test.source, receivers, {ux, uz});
  const Record bounded = experiment.simulate().read(0);

  const int margin = static_cast<int>(0.5 * duration * value_of(Property::vh, test.medium) / 10.0);
  experiment.model = uniform_model(
      {{121 + 2 * margin, 10.0, -10.0 * margin}, {}, {61 + 2 * margin, 10.0, -10.0 * margin}}, test.medium);
  EXPECT_LT(measured("reflection", relative_difference(bounded, experiment.simulate().read(0))), 0.005);
}

INSTANTIATE_TEST_SUITE_P(Elastic, AbsorbingEdges,
                         testing::Values(EdgeCase{"FromTheMiddle", shale, 12.0, {600.0, 0, 300.0}},
                                         EdgeCase{"AtGrazingIncidence", shale, 12.0, {20.0, 0, 10.0}},
                                         EdgeCase{"LongWaves", shale, 3.0, {100.0, 0, 10.0}},
                                         EdgeCase{"DeltaAboveEpsilon", delta_above_epsilon, 10.0, {200.0, 0, 200.0}},
                                         EdgeCase{"Water", water, 12.0, {100.0, 0, 30.0}}),
                         testing::PrintToStringParamName());

Experiment layered_experiment() {
  const Model model = model_from({{230, 10.0}, {}, {90, 10.0}}, [](const Point& at) {
    const bool thin_fast_bed = std::abs(at.z - 200.0 - 0.1 * at.x) < 12.0;
    const double vp = thin_fast_bed ? 4500.0 : 1800.0 + at.z;
    return Thomsen<double>{vp, vp / 1.9, 0.2, 0.05, 2000.0};
  });
  return {model,
          {{{{300.0, 0, 20.0}, {{900.0, 0, 20.0}, {1500.0, 0, 20.0}}, {250, 0.004}}}, {ux, uz}, oblique},
          ricker_wavelet(8.0, 0.19)};
}

TEST(QuietNodes, SkippingThemSavesWorkAndChangesNothingThatMatters) {
  Experiment experiment = layered_experiment();
  RecordsInMemory silence(1);
  silence.store(0, Record(experiment.survey.record_size(0)));
  const auto run = [&] {
    return std::tuple(experiment.physics()->node_updates(0), experiment.simulate().read(0),
                      experiment.evaluate(silence, {}, {true, true}).sensitivity.gradient);
  };
  const auto [work, record, gradient] = run();
  experiment.options.skip_quiet_nodes = false;
  const auto [full_work, full_record, full_gradient] = run();
  EXPECT_LT(work, 0.7 * full_work);
  EXPECT_LT(measured("records", relative_difference(record, full_record)), 2e-6);
  EXPECT_LT(measured("gradient", gradient_difference(gradient, full_gradient)), 3e-5);
}

TEST(TimeStep, RecordsDoNotDependOnIt) {
  Experiment experiment = layered_experiment();
  const double long_step = experiment.physics()->time().step;
  const Record expected = experiment.simulate().read(0);
  experiment.model.stored[Property::vp][experiment.model.grid.index(225, 85)] = 15000.0;  // Too far away to be seen.
  EXPECT_LT(experiment.physics()->time().step, 0.7 * long_step);
  EXPECT_LT(measured("difference", relative_difference(experiment.simulate().read(0), expected)), 0.003);
}

TEST(Records, ALaterStartAndCoarserSamplingPickTheSameValues) {
  Experiment experiment = layered_experiment();
  const Record fine = experiment.simulate().read(0);
  std::vector<float> expected(40);
  for (int n = 0; n < 40; ++n) expected[n] = experiment.trace(fine, 1, 0)[50 + 5 * n];
  experiment.survey.shots[0].time = {40, 0.02, 0.2};
  EXPECT_LT(relative_difference(experiment.trace(experiment.simulate().read(0), 1, 0), expected), 5e-7);
}

TEST(Records, ASampledWaveletActsAsTheFunctionThatItSamples) {
  Experiment experiment = layered_experiment();
  const Record expected = experiment.simulate().read(0);
  std::vector<double> samples;
  for (int n = 0; n < 100; ++n) {
    const double a = square(pi * 8.0 * (0.005 * n - 0.19));
    samples.push_back((1.0 - 2.0 * a) * std::exp(-a));
  }
  experiment.wavelet = sampled_wavelet(samples, {100, 0.005});
  EXPECT_LT(relative_difference(experiment.simulate().read(0), expected), 8e-6);
}

}  // namespace
}  // namespace anisofwi
