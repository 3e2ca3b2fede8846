#include <gtest/gtest.h>

#include <random>

#include "earth/plausibility.hpp"
#include "tests/support/experiment.hpp"

namespace anisofwi {
namespace {

using enum Component;

/// The largest sample in each tenth of the records of `steps` steps, relative to the largest of all.
std::vector<double> envelope(const Model& model, const ElasticOptions& options, int steps) {
  const double dx = model.grid.x.step;
  const Shot shot{{7.3 * dx, 0, 0.6 * model.grid.z.end()},
                  {{0, 0, 0}, {10.5 * dx, 0, 2.2 * model.grid.z.step}, {model.grid.x.end(), 0, model.grid.z.end()}},
                  {2, 1.0}};
  Experiment experiment{model, {{shot}, {ux, uz}, {false, 0.6, 0.8}}, ricker_wavelet(12.0, 0.125), options};
  const double duration = steps * experiment.physics()->time().step;
  experiment.survey.shots[0].time = {4000, duration / 3999};
  EXPECT_GE(experiment.physics()->time().steps(), steps - 100);

  const Record record = experiment.simulate().read(0);
  std::vector<double> tenths(10);
  for (std::size_t i = 0; i < record.size(); ++i) {
    double& largest = tenths[i % 4000 / 400];
    largest = std::max<double>(largest, std::abs(record[i]));
  }
  const double peak = std::ranges::max(tenths);
  for (double& tenth : tenths) tenth /= peak;
  return tenths;
}

/// Blocks of 3 x 3 nodes, from water and air to fast rock, with any admissible anisotropy.
Model random_blocks(const Grid& grid, unsigned seed) {
  std::mt19937 generator(seed);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution<double>(low, high)(generator);
  };
  std::vector<Thomsen<double>> blocks;
  while (blocks.size() < 100) {
    const double vp = between(1500.0, 5000.0);
    const double kind = between(0.0, 1.0);
    Thomsen<double> block{vp, vp / between(1.5, 4.0), between(-0.1, 0.5), between(-0.15, 0.4), between(1000.0, 3000.0)};
    if (kind < 0.15) block = {1500.0, 0.0, 0.0, 0.0, 1000.0};
    if (kind < 0.03) block = {340.0, 0.0, 0.0, 0.0, 1.2};
    if (elastic_defect(block).empty()) blocks.push_back(block);
  }
  return model_from(grid, [&](const Point& at) {
    return blocks[std::lround(grid.x.node_of(at.x)) / 3 * 10 + std::lround(grid.z.node_of(at.z)) / 3];
  });
}

constexpr Grid small_grid{{24, 10.0}, {}, {20, 10.0}};

void expect_no_growth(const Model& model, const ElasticOptions& options) {
  const std::vector<double> tenths = envelope(model, options, 100'000);
  EXPECT_LT(measured("last tenth over the peak", tenths[9]), 1e-3);
  EXPECT_LT(tenths[9], 1.05 * tenths[4] + 1e-6);
}

TEST(HundredThousandSteps, WithDeltaFarAboveEpsilon) {
  expect_no_growth(uniform_model(small_grid, {3000.0, 1600.0, 0.0, 0.25, 2200.0}), {});
}

TEST(HundredThousandSteps, WithAFreeSurfaceOnLayersThatRunIntoTheEdges) {
  const auto layers = [](const Point& at) {
    return at.z < 60.0 ? Thomsen<double>{1800.0, 700.0, 0.05, 0.15, 1800.0}
                       : Thomsen<double>{3500.0, 1900.0, 0.3, -0.1, 2500.0};
  };
  expect_no_growth(model_from(small_grid, layers), {.free_surface = true});
}

TEST(HundredThousandSteps, WithWaterOverRock) {
  const auto sea = [](const Point& at) {
    return at.z < 70.0 ? Thomsen<double>{1500.0, 0.0, 0.0, 0.0, 1000.0}
                       : Thomsen<double>{2800.0, 1400.0, 0.1, 0.2, 2300.0};
  };
  expect_no_growth(model_from(small_grid, sea), {.free_surface = true});
}

TEST(AutomaticTimeStep, IsStableInRandomBlockyMedia) {
  for (unsigned seed = 1; seed <= 12; ++seed) {
    const Grid grid{{24, 10.0}, {}, {20, std::array{10.0, 4.0, 23.0}[seed % 3]}};
    const std::vector<double> tenths = envelope(random_blocks(grid, seed), {seed % 4 < 2 ? 8 : 4, seed % 2 == 0}, 4000);
    EXPECT_LT(tenths[9], 1.0) << "seed " << seed;
  }
}

TEST(AutomaticTimeStep, IsNearTheLimitOfAUniformMedium) {
  const double limit = 10.0 / (3000.0 * std::sqrt(2.0) * 1.2863095);
  const Experiment experiment{uniform_model(small_grid, {3000.0, 1700.0, 0.0, 0.0, 2000.0}),
                              {{{{}, {{}}, {2, 1.0}}}, {ux}, {}},
                              ricker_wavelet(5.0, 0.3)};
  EXPECT_LT(experiment.physics()->time().step, limit);
  EXPECT_GT(experiment.physics()->time().step, 0.87 * limit);
}

}  // namespace
}  // namespace anisofwi
