#include <fmt/core.h>

#include <complex>

#include "earth/rays.hpp"
#include "io/files.hpp"
#include "misfit/cycle_skips.hpp"
#include "report/figures.hpp"
#include "tests/program/program.hpp"
#include "tests/support/experiment.hpp"

namespace anisofwi {
namespace {

// In v = v0 + g·z a ray is a circle about z = −v0/g. An elliptical medium is the same, stretched across by vh/vp.
TEST(Rays, DiveAsDeepAsCirclesInALinearGradient) {
  for (const double ellipticity : {0.0, 0.2}) {
    Model model =
        uniform_model({{301, 20.0}, {}, {101, 20.0}}, {.vp = 1.0, .epsilon = ellipticity, .delta = ellipticity});
    for (std::size_t i = 0; i < model.grid.size(); ++i)
      model.stored[Property::vp][i] = 1600.0 + 0.8 * model.grid.position(i).z;
    double deepest = 0.0;
    for (const Ray& ray : trace_rays(model, {5500.0, 0.0, 100.0}, {500.0, 0.0, 100.0}, 720)) {
      if (ray.is_recorded) deepest = std::max(deepest, ray.deepest);
    }
    EXPECT_NEAR(deepest, std::hypot(2500.0 / std::sqrt(1.0 + 2.0 * ellipticity), 2100.0) - 2000.0, 15.0);
  }
}

TEST(CycleSkips, AreTheTracesThatAreMoreThanHalfAPeriodOff) {
  constexpr int samples = 400;
  constexpr double period = 25.0;
  std::vector<double> predicted;
  std::vector<double> observed;
  for (const double lag : {0.0, 0.3, -0.4, 0.7, -1.0, 2.5}) {
    const auto wave = [](double cycles) { return std::cos(2.0 * pi * cycles) * std::exp(-square(cycles)); };
    for (int n = 0; n < samples; ++n) {
      observed.push_back(wave(n / period - 8.0));
      predicted.push_back(wave(n / period - 8.0 - lag));
    }
  }
  predicted.resize(predicted.size() + samples, 1.0);
  observed.resize(predicted.size());
  const SkipCount in_time = count_skips(predicted, observed, samples);
  EXPECT_EQ(in_time.traces, 6.0);
  EXPECT_EQ(in_time.skipped, 3.0);

  Shot shot{{300.0, 0.0, 0.0}, {}, {}};
  std::vector<std::complex<double>> drifting;
  for (int i = 0; i < 100; ++i) {
    shot.receivers.push_back({10.0 * i, 0.0, 0.0});
    drifting.push_back(std::polar(1.0, pi * std::abs(i - 30) / 39.5));
  }
  EXPECT_EQ(count_skips(drifting, std::vector<std::complex<double>>(100, 1.0), shot).skipped, 30.0);
}

TEST(Figures, ASectionIsToScaleOrSaysThatItIsNot) {
  const auto section = [](double ratio) {
    return draw(ImageFigure{"vp",
                            {0.0, 1.0, "x"},
                            {0.0, ratio, "z"},
                            {0.0, 1.0, ""},
                            Palette::grey,
                            2,
                            2,
                            [](int, int) { return 0.5; },
                            ratio,
                            true});
  };
  EXPECT_THAT(section(0.25), mentions(R"(width="316" height="79.0")"));
  EXPECT_THAT(section(2.0), mentions(R"(width="190" height="380.0")"));
  EXPECT_THAT(section(0.05), mentions("height ×4"));
}

TEST_F(Program, TheReportShowsEachStageAndHowToRepeatTheRun) {
  scratch.write("two.toml", read_text_file(scratch / "job.toml") + "[[stage]]\nupdate = ['vh']\niterations = 1\n");
  const nlohmann::json summary = succeed("anisofwi invert two.toml --set stage.0.iterations=1", "out");
  EXPECT_EQ(summary["stages"][1]["cycle_skipped"], 0.0);
  const std::string report = read_text_file(scratch / "out/report.html");
  EXPECT_THAT(report, mentions("Stage 1: fwi", "Stage 2: fwi", "vs, its update", "illumination", "rays over",
                               "--set &#39;stage.0.iterations=1&#39;"));
  EXPECT_THAT(report, testing::Not(mentions("refresh")));
  EXPECT_FALSE(std::filesystem::exists(scratch / "out/report.1.html"));
}

TEST_F(Program, AStartThatSkipsCyclesGetsAWarning) {
  const nlohmann::json summary =
      succeed("anisofwi invert job.toml --set truth.vp=3900 --set stage.iterations=1", "out");
  EXPECT_GT(summary["stages"][0]["cycle_skipped"], 0.5);
  EXPECT_THAT(summary["warnings"].dump(), mentions("stage 1", "half a cycle"));
}

TEST_F(Program, InitWritesAValidJobAndReplacesNone) {
  for (const char* physics : {"elastic", "pseudo-analytic", "helmholtz"}) {
    EXPECT_EQ(shell(fmt::format("anisofwi init {0} {0}.toml && anisofwi check {0}.toml", physics)).status, 0);
  }
  EXPECT_EQ(shell("(anisofwi init elastic > printed.toml) && cmp printed.toml elastic.toml").status, 0);
  EXPECT_THAT(shell("anisofwi init elastic job.toml").messages, mentions("already exists"));
  EXPECT_THAT(shell("anisofwi init elastik new.toml").messages, mentions("'elastic'"));
}

}  // namespace
}  // namespace anisofwi
