#include "inversion/total_variation.hpp"

#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "device/cpu/cpu_device.hpp"
#include "tests/pseudo_analytic/pure_p_experiment.hpp"
#include "tests/support/experiment.hpp"

namespace anisofwi {
namespace {

TEST(TotalVariation, FindsTheMinimumAndKeepsTheMean) {
  const std::unique_ptr<Device> cpu = make_cpu_device(1);
  std::mt19937 generator(11);
  for (const Grid& grid : {Grid{{37}, {}, {22}}, Grid{{11}, {8}, {13}}}) {
    Field noisy(grid.size());
    for (std::size_t i = 0; i < noisy.size(); ++i) {
      noisy[i] = 3000.0 + (grid.position(i).z > 0.5 * grid.position(i).x ? 200.0 : 0.0) +
                 std::normal_distribution(0.0, 50.0)(generator);
    }
    for (const double lambda : {2.0, 40.0, 400.0}) {
      const Field x = denoise_total_variation(*cpu, grid, noisy, lambda);
      EXPECT_NEAR(std::accumulate(x.begin(), x.end(), 0.0) / std::accumulate(noisy.begin(), noisy.end(), 0.0), 1.0,
                  1e-12);
      // At the minimum, stretching x changes nothing to first order: (y − x)·x = λ·TV(x).
      double pull = 0.0;
      for (std::size_t i = 0; i < x.size(); ++i) pull += (noisy[i] - x[i]) * x[i];
      const double scale = lambda * total_variation(grid, x);
      EXPECT_NEAR(pull, scale, 0.02 * scale + 1e-4 * lambda * total_variation(grid, noisy)) << lambda;
    }
  }
}

TEST(TotalVariation, TakesTwiceLambdaOverItsRadiusFromADisc) {
  const Grid grid{{81}, {}, {81}};
  Field disc(grid.size());
  for (std::size_t i = 0; i < disc.size(); ++i)
    disc[i] = std::hypot(grid.position(i).x - 40.0, grid.position(i).z - 40.0) < 15.0 ? 1.0 : 0.0;
  const std::unique_ptr<Device> cpu = make_cpu_device(1);
  EXPECT_NEAR(denoise_total_variation(*cpu, grid, disc, 1.5)[grid.index(40, 40)], 0.8, 0.02);
  EXPECT_EQ(denoise_total_variation(*cpu, grid, disc, 0.0), disc);
  EXPECT_EQ(denoise_total_variation(*cpu, grid, Field(grid.size(), 2.0), 1.0), Field(grid.size(), 2.0));
}

}  // namespace
}  // namespace anisofwi
