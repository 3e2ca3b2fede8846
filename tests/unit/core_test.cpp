#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "core/field_filters.hpp"
#include "core/fourier.hpp"
#include "core/progress.hpp"
#include "core/text.hpp"
#include "io/files.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

Field tabulate(const Grid& grid, double (*formula)(const Point&)) {
  Field field(grid.size());
  for (std::size_t i = 0; i < field.size(); ++i) field[i] = formula(grid.position(i));
  return field;
}

TEST(Grid, NumbersItsNodesWithZFastest) {
  const Grid grid{{4, 10.0, 100.0}, {3, 5.0, -5.0}, {2, 2.0, 1.0}};
  EXPECT_EQ(grid.index(2, 1, 1), 15U);
  EXPECT_EQ(grid.describe(grid.position(15)), "x = 120 m, y = 0 m, z = 3 m");
  EXPECT_TRUE(grid.contains({130.000001, 5.0, 3.0}));
  EXPECT_FALSE(grid.contains({130.1, 5.0, 3.0}));
  EXPECT_FALSE(grid.contains({NAN, 5.0, 3.0}));
}

TEST(Smoothing, HasTheStatedDeviationInMetresAlongEachAxis) {
  const Grid grid{{61, 10.0, -300.0}, {}, {121, 5.0, -300.0}};
  Field spike(grid.size());
  spike[grid.index(30, 60)] = 1.0;
  const Field bell = smooth(grid, spike, 40.0);
  const auto moment = [&](double (*weight)(const Point&)) {
    return std::inner_product(bell.begin(), bell.end(), tabulate(grid, weight).begin(), 0.0);
  };
  EXPECT_NEAR(moment([](const Point&) { return 1.0; }), 1.0, 1e-12);
  EXPECT_NEAR(std::sqrt(moment([](const Point& at) { return at.x * at.x; })), 40.0, 0.05);
  EXPECT_NEAR(std::sqrt(moment([](const Point& at) { return at.z * at.z; })), 40.0, 0.05);
}

TEST(Smoothing, KeepsAConstantHoweverWideItIs) {
  const Grid grid{{5, 10.0}, {}, {3, 10.0}};
  for (const double sigma : {1e-9, 25.0, 1e12}) {
    EXPECT_THAT(smooth(grid, Field(15, 7.0), sigma), testing::Each(testing::DoubleNear(7.0, 1e-9)));
  }
}

TEST(DotProduct, OfSymmetricSmoothing) {
  const Grid grid{{9, 10.0}, {}, {5, 10.0}};
  std::mt19937 generator(1);
  Field a(grid.size());
  Field b(grid.size());
  for (Field* field : {&a, &b})
    std::ranges::generate(*field, [&] { return std::normal_distribution<double>()(generator); });
  EXPECT_NEAR(std::inner_product(a.begin(), a.end(), smooth_symmetrically(grid, b, 35.0, 20.0).begin(), 0.0),
              std::inner_product(b.begin(), b.end(), smooth_symmetrically(grid, a, 35.0, 20.0).begin(), 0.0), 1e-12);
}

TEST(Distance, RunsAlongTheAxesToTheNearestPoint) {
  const std::vector<Point> points = {{1.0, 0.0, 4.0}, {30.0, 0.0, 0.0}};
  EXPECT_THAT(distance_to({{4, 10.0}, {}, {2, 5.0}}, points), testing::ElementsAre(5, 0, 15, 10, 10, 15, 0, 5));
}

TEST(Regridding, IsExactForAPlane) {
  const auto plane = [](const Point& at) { return 3.0 * at.x - 2.0 * at.z; };
  const Grid from{{11, 12.5}, {}, {9, 10.0}};
  const Grid to{{17, 7.0, 3.0}, {}, {4, 20.0, 10.0}};
  EXPECT_THAT(regrid(from, tabulate(from, plane), to),
              testing::Pointwise(testing::DoubleNear(1e-9), tabulate(to, plane)));
}

TEST(Regridding, KeepsTheSeaFloorSharp) {
  const Field vs = {0, 0, 800, 900, 0, 0, 800, 900};
  const Field fine = regrid_within({{2, 10.0}, {}, {4, 10.0}}, vs, {{1, 10.0}, {}, {8, 4.0}}, vs);
  EXPECT_THAT(fine, testing::Pointwise(testing::DoubleNear(1e-9), Field{0, 0, 0, 0, 800, 800, 840, 880}));
}

TEST(Text, ReadsAmountsOfMemory) {
  EXPECT_EQ(parse_bytes("4GB"), 4e9);
  EXPECT_EQ(parse_bytes(" 1.5 g"), 1.5e9);
  EXPECT_EQ(parse_bytes("512MiB"), 512.0 * 1024 * 1024);
  for (const char* bad : {"", "4", "GB", "-1GB", "4 GBytes", "1,5GB", "nanGB"}) {
    EXPECT_THAT(refusal_of([&] { return parse_bytes(bad); }), mentions("such as 4GB")) << bad;
  }
}

TEST(Text, FormatsForPeople) {
  EXPECT_EQ(format_bytes(999.9e6), "1 GB");
  EXPECT_EQ(format_duration(125.4), "2 min 05 s");
  EXPECT_EQ(format_duration(7260.0), "2 h 01 min");
  EXPECT_EQ(in_quotes("a\033[2Jb"), "'a?[2Jb'");
  EXPECT_EQ(nearest_word("Iteration", {"update", "iterations", "sweeps"}), "iterations");
}

TEST(Fourier, FastLengthsAreEvenAndNotMuchLonger) {
  for (int length = 20; length < 3000; length += 37) {
    EXPECT_GE(fast_fft_length(length), length);
    EXPECT_LE(fast_fft_length(length), length * 5 / 4);
    EXPECT_EQ(fast_fft_length(length) % 2, 0);
  }
}

std::string printed(Verbosity verbosity) {
  const Scratch scratch;
  std::FILE* log = std::fopen((scratch / "log").c_str(), "w");
  if (log == nullptr) return "no log";
  {
    Progress progress(verbosity, log);
    progress.note("a note");
    progress.warn("careful");
    progress.warn("careful");
    progress.expect(2.0);
    progress.advance(1.0);
    EXPECT_THAT(progress.warnings(), testing::ElementsAre("careful"));
  }
  EXPECT_EQ(std::fclose(log), 0);
  return read_text_file(scratch / "log");
}

TEST(Progress, WritesPlainLinesToAFileAndEachWarningOnce) {
  EXPECT_EQ(printed(Verbosity::everything), "a note\nwarning: careful\n");
  EXPECT_EQ(printed(Verbosity::warnings), "warning: careful\n");
  EXPECT_EQ(printed(Verbosity::silent), "");
}

}  // namespace
}  // namespace anisofwi
