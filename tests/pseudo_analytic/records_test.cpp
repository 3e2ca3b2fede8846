#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "device/cpu/cpu_device.hpp"
#include "physics/pseudo_analytic/wave_operator.hpp"
#include "tests/pseudo_analytic/pure_p_experiment.hpp"

namespace anisofwi {
namespace {

// At 20 m, 2000 m/s and 10 Hz there are four nodes per shortest wavelength. No point lies on a node.
constexpr Rock vti{2000.0, 0.25, 0.1};
constexpr Rock tti{2000.0, 0.1, 0.25, 35.0, 50.0};
constexpr Grid plane{{101, 20.0}, {}, {101, 20.0}};
constexpr Grid cube{{33, 20.0}, {33, 20.0}, {33, 20.0}};

Shot shot_in_plane(double duration) {
  return {{1007.0, 0.0, 993.0},
          {{1607.0, 0.0, 1003.0}, {1433.0, 0.0, 1449.0}, {1011.0, 0.0, 1617.0}, {505.0, 0.0, 1333.0}},
          {static_cast<int>(duration / 0.004) + 1, 0.004}};
}

/// The largest relative error of a trace.
double worst_error(const Grid& grid, const Rock& rock, const Shot& shot, const PseudoAnalyticOptions& options = {}) {
  const Record record =
      PurePExperiment({shot}, 10.0, options).simulate(acoustic_model(grid, [&](const Point&) { return rock; })).read(0);
  double worst = 0.0;
  for (std::size_t i = 0; i < shot.receivers.size(); ++i) {
    const auto from_depth = [&, &at = shot.receivers[i]](double z) {
      return exact_pure_p(rock, grid.is_3d(), {at.x - shot.source.x, at.y - shot.source.y, at.z - z}, 10.0, shot.time);
    };
    std::vector<double> expected = from_depth(shot.source.z);
    if (options.free_surface)
      std::ranges::transform(expected, from_depth(-shot.source.z), expected.begin(), std::minus<>());
    worst = std::max(
        worst, relative_difference(std::span(record).subspan(i * shot.time.samples, shot.time.samples), expected));
  }
  return worst;
}

TEST(PurePRecords, MatchTheExactSolutionIn2D) {
  const Shot shot = shot_in_plane(0.7);
  EXPECT_LT(measured("isotropic", worst_error(plane, {2000.0}, shot)), 0.002);
  EXPECT_LT(measured("VTI", worst_error(plane, vti, shot)), 0.002);
  EXPECT_LT(measured("TTI", worst_error(plane, tti, shot)), 0.002);
  EXPECT_LT(measured("TTI, self-adjoint", worst_error(plane, tti, shot, {.self_adjoint = true})), 0.002);
  EXPECT_LT(measured("VTI, dz = 15 m", worst_error({plane.x, {}, {134, 15.0}}, vti, shot)), 0.002);
  EXPECT_LT(measured("VTI, 3 nodes per wavelength", worst_error({{76, 26.6}, {}, {76, 26.6}}, vti, shot)), 0.005);
}

TEST(PurePRecords, AreReciprocalInTheSelfAdjointFormAlone) {
  const Model model = acoustic_model({{45, 15.0}, {}, {35, 15.0}}, [](const Point& at) {
    return std::hypot(at.x - 450.0, at.z - 260.0) < 90.0 ? Rock{4500.0} : Rock{2400.0, 0.2, 0.08};
  });
  const auto difference = [&](const Point& other, bool self_adjoint) {
    const Point salt{450.0, 0.0, 260.0};
    const TimeAxis time{126, 0.004};
    const RecordsInMemory records = PurePExperiment({{salt, {other}, time}, {other, {salt}, time}}, 10.0,
                                                    {.absorbing_nodes = 30, .self_adjoint = self_adjoint})
                                        .simulate(model);
    const Record back = records.read(1);
    return relative_difference(records.read(0), std::vector<double>(back.begin(), back.end()));
  };
  EXPECT_LT(measured("self-adjoint", difference({90.0, 0.0, 260.0}, true)), 2e-6);
  EXPECT_NEAR(measured("default, along the bedding", difference({90.0, 0.0, 260.0}, false)), 0.44, 0.02);
  EXPECT_NEAR(measured("default, oblique", difference({220.0, 0.0, 50.0}, false)), 0.1, 0.01);
}

TEST(PurePRecords, MatchTheExactSolutionIn3D) {
  const Shot shot{{327.0, 313.0, 324.0},
                  {{607.0, 323.0, 311.0}, {513.0, 369.0, 531.0}, {331.0, 337.0, 613.0}, {165.0, 153.0, 475.0}},
                  {101, 0.004}};
  EXPECT_LT(measured("VTI", worst_error(cube, vti, shot)), 0.01);
  EXPECT_LT(measured("TTI", worst_error(cube, tti, shot)), 0.01);
}

TEST(PurePRecords, ASourceOnANodeIsNotHeardEarlyAlongItsGridLines) {
  const Shot shot{{100.0, 320.0, 320.0}, {{580.0, 320.0, 320.0}}, {121, 0.004}};
  EXPECT_LT(measured("TTI", worst_error(cube, tti, shot)), 0.01);
}

TEST(PurePRecords, ThePublishedSchemeIsExactAtItsReferenceVelocityAlone) {
  const Shot shot = shot_in_plane(0.7);
  EXPECT_LT(measured("at it", worst_error(plane, {2000.0}, shot, {.reference_velocity = 2000.0})), 0.01);
  EXPECT_GT(measured("25% off", worst_error(plane, {2000.0}, shot, {.reference_velocity = 2500.0})), 0.01);
}

TEST(PurePRecords, EdgesNeitherEchoNorWrapAround) {
  // In two seconds a wave would cross the whole grid twice.
  EXPECT_LT(measured("VTI", worst_error(plane, vti, shot_in_plane(2.0))), 0.008);
  EXPECT_LT(measured("TTI", worst_error(plane, tti, shot_in_plane(2.0))), 0.008);
  EXPECT_LT(measured("VTI, 20 nodes", worst_error(plane, vti, shot_in_plane(2.0), {.absorbing_nodes = 20})), 0.05);
}

TEST(PurePRecords, ADirectWaveAlongAnAbsorbingEdgeStaysTrue) {
  const auto at_offset = [](double wavelengths) {
    return Shot{{107.0, 0.0, 23.0},
                {{107.0 + 245.0 * wavelengths, 0.0, 31.0}},
                {static_cast<int>(80.0 + 25.0 * wavelengths), 0.004}};
  };
  const Grid strip{{165, 20.0}, {}, {60, 20.0}};
  EXPECT_LT(measured("6 wavelengths", worst_error(strip, vti, at_offset(6.0))), 0.01);
  EXPECT_LT(measured("12 wavelengths", worst_error(strip, vti, at_offset(12.0))), 0.03);
}

TEST(PurePRecords, AFreeSurfaceAddsTheImageOfTheSource) {
  const Shot shot{{1007.0, 0.0, 47.0}, {{1507.0, 0.0, 33.0}, {1333.0, 0.0, 449.0}, {811.0, 0.0, 7.0}}, {151, 0.004}};
  EXPECT_LT(measured("VTI", worst_error(plane, vti, shot, {.free_surface = true})), 0.01);
  const Model tilted = acoustic_model(plane, [](const Point&) { return tti; });
  const Record on_it = PurePExperiment({{shot.source, {{1100.0, 0.0, 0.0}}, {60, 0.004}}}, 10.0, {.free_surface = true})
                           .simulate(tilted)
                           .read(0);
  EXPECT_EQ(on_it, Record(60));
}

TEST(PurePRecords, UnderAFreeSurfaceATiltedEllipseHasASkewImage) {
  // A change of coordinates makes the medium isotropic and keeps the surface. The image lies along the conjugate axis.
  constexpr Rock ellipse{2000.0, 0.2, 0.2, 35.0};
  const double tilt = ellipse.tilt * pi / 180.0;
  const double skew = -0.4 * std::sin(tilt) * std::cos(tilt) / (1.4 - 0.4 * square(std::cos(tilt)));
  const Shot shot{{1007.0, 0.0, 247.0}, {{1333.0, 0.0, 189.0}}, {161, 0.004}};
  const Record record = PurePExperiment({shot}, 10.0, {.free_surface = true})
                            .simulate(acoustic_model(plane, [&](const Point&) { return ellipse; }))
                            .read(0);
  std::vector<double> expected = exact_pure_p(ellipse, false, {326.0, 0.0, -58.0}, 10.0, shot.time);
  std::ranges::transform(expected, exact_pure_p(ellipse, false, {326.0 + 494.0 * skew, 0.0, 436.0}, 10.0, shot.time),
                         expected.begin(), std::minus<>());
  EXPECT_LT(measured("error", relative_difference(record, expected)), 0.03);
}

TEST(PurePRecords, HardlyDependOnTheTimeStepEvenAtTheSource) {
  const Grid grid{{41, 20.0}, {}, {41, 20.0}};
  const PurePExperiment experiment({{{403.0, 0.0, 391.0}, {{403.0, 0.0, 391.0}, {611.0, 0.0, 303.0}}, {101, 0.004}}},
                                   10.0);
  const Model model = acoustic_model(grid, [](const Point&) { return vti; });
  Model with_fast_corner = model;
  with_fast_corner.stored[Property::vp].back() = 3100.0;
  ASSERT_LT(experiment.physics(with_fast_corner)->time().step, 0.8 * experiment.physics(model)->time().step);
  EXPECT_LT(measured("difference", relative_difference(experiment.simulate(with_fast_corner).read(0),
                                                       experiment.simulate(model).read(0))),
            1e-3);
}

TEST(PurePRecords, NoTransformIsSpentOnATermThatVanishes) {
  const PurePExperiment experiment({{{30.0, 0.0, 30.0}, {{50.0, 0.0, 50.0}}, {11, 0.004}}}, 10.0);
  const auto transforms = [&](const std::function<Rock(double, double)>& formula, int ny = 1) {
    const Model model = acoustic_model({{5, 20.0}, {ny, 20.0}, {5, 20.0}},
                                       [&](const Point& at) { return formula(1e-3 * at.x, 1e-3 * at.z); });
    return experiment.physics(model)->transforms_per_step();
  };
  EXPECT_EQ(transforms([](double a, double b) { return Rock{2000.0 + a, 0.0, 0.0, b}; }), 2) << "isotropic";
  EXPECT_EQ(transforms([](double a, double) { return Rock{2000.0 + a, 0.2, 0.1, 30.0}; }), 2) << "constant anisotropy";
  EXPECT_EQ(transforms([](double a, double b) { return Rock{2000.0, a + b, a + b}; }), 3) << "elliptical";
  EXPECT_EQ(transforms([](double a, double b) { return Rock{2000.0, a, b, 30.0}; }, 3), 4);
  EXPECT_EQ(transforms([](double a, double b) { return Rock{2000.0, a, b, a}; }), 8);
  EXPECT_EQ(transforms([](double a, double b) { return Rock{2000.0, a, b, 30.0, a}; }, 3), 14);
}

/// How much the rate of change of white noise grows from the first to the last fifth of some steps.
double growth_of_noise(const Grid& grid, unsigned seed, double most_tilt, int steps, bool free_surface = false) {
  namespace pa = pseudo_analytic;
  std::mt19937 generator(seed);
  const auto between = [&](double low, double high) { return std::uniform_real_distribution(low, high)(generator); };
  std::vector<Rock> blocks(64);
  for (Rock& block : blocks) {
    block = {between(2000.0, 4500.0), between(0.0, 0.25), 0.0, most_tilt * between(-1.0, 1.0), between(0.0, 180.0)};
    block.delta = block.epsilon + between(0.02, 0.25);
  }
  const Model model = acoustic_model(grid, [&](const Point& at) {
    const auto quarter = [](const Axis& axis, double x) {
      return static_cast<std::size_t>(4.0 * axis.node_of(x) / axis.count);
    };
    return blocks[16 * quarter(grid.y, at.y) + 4 * quarter(grid.x, at.x) + quarter(grid.z, at.z)];
  });
  const PurePExperiment experiment({{{0.0, 0.0, 20.0}, {{0.0, 0.0, 20.0}}, {2, 1.0}}}, 10.0,
                                   {.free_surface = free_surface, .absorbing_nodes = 6});
  const pa::Scheme scheme(model, experiment.survey, experiment.wavelet, {model, experiment.wavelet, model.grid},
                          experiment.options);
  const std::unique_ptr<Device> cpu = make_cpu_device(1);
  pa::WaveOperator op(*cpu, scheme, {scheme, {}}, 1);
  op.begin(std::array{0});
  const pa::FieldStack memory(*cpu, scheme.domain, 1, pa::Wave::fields);
  pa::Wave wave(memory.view());
  std::generate_n(wave.now, scheme.domain.size(), [&] { return between(-1.0, 1.0); });

  std::array<double, 5> energies{};
  for (int step = 0; step < steps; ++step) {
    op.apply(wave);
    energies[5 * step / steps] += step % 10 == 0 ? cpu->sum_of_squares(op.result(), scheme.domain.size()) : 0.0;
    op.advance(wave, nullptr);
  }
  return std::sqrt(energies.back() / energies.front());
}

TEST(PurePStability, NoiseDiesIn50000StepsWhereDeltaExceedsEpsilonAndTiltJumps) {
  constexpr Grid grid{{36, 20.0}, {}, {36, 20.0}};
  EXPECT_LT(measured("VTI", growth_of_noise(grid, 1, 0.0, 50'000)), 1e-5);
  EXPECT_LT(measured("TTI", growth_of_noise(grid, 2, 90.0, 50'000)), 2e-6);
  EXPECT_LT(measured("TTI, free surface", growth_of_noise({{20, 20.0}, {}, {16, 20.0}}, 3, 90.0, 5000, true)), 2e-6);
  EXPECT_LT(measured("TTI, 3D", growth_of_noise({{12, 20.0}, {12, 20.0}, {12, 20.0}}, 4, 90.0, 300)), 0.02);
}

}  // namespace
}  // namespace anisofwi
