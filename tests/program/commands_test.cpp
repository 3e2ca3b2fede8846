#include "anisofwi/anisofwi.hpp"
#include "device/gpu_backend.hpp"
#include "io/data_file.hpp"
#include "io/model_file.hpp"
#include "tests/program/program.hpp"
#include "tests/support/small_job.hpp"

namespace anisofwi {
namespace {

using nlohmann::json;
using testing::HasSubstr;
using testing::Not;

std::size_t occurrences(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

TEST_F(Program, InvertLowersMisfitAndErrorAndWritesAModelThatReadsBack) {
  const json summary = succeed("anisofwi invert job.toml", "result");
  for (const char* key : {"version", "device", "ranks", "cuda_built", "seconds", "nodes", "steps"})
    EXPECT_TRUE(summary.contains(key)) << key;
  EXPECT_LT(summary["misfit"].get<double>(), 0.1 * summary["misfit_start"].get<double>());
  EXPECT_LT(summary["error"]["vs"].get<double>(), 0.8 * summary["error_start"]["vs"].get<double>());
  EXPECT_FALSE(summary["error"].contains("delta"));

  const json again = succeed("anisofwi gradient job.toml --set 'model={file=\"result/model.h5\"}'", "again");
  EXPECT_NEAR(again["misfit"].get<double>() / summary["misfit"].get<double>(), 1.0, 5e-6);

  const std::string report = read_text_file(scratch / "result/report.html");
  EXPECT_THAT(report, mentions("vh, start", "vh, final", "vh, true", "vh (m/s)", "vs at x = 400 m", "uz, observed",
                               "iteration"));
  EXPECT_EQ(occurrences(report, "href=\""), occurrences(report, "href=\"data:")) << "it must need no network";
  EXPECT_THAT(report, Not(testing::ContainsRegex("[\" ,>](nan|inf)[\" ,<]")));
}

TEST_F(Program, DataFromModelGiveTheGradientThatATruthGives) {
  succeed("anisofwi model job.toml --set 'model.vp={top=2450, bottom=2750}'", "observed");
  const json from_file = succeed("anisofwi gradient job.toml --set data.file=observed/data.h5", "a");
  EXPECT_EQ(from_file["misfit"], succeed("anisofwi gradient job.toml", "b")["misfit"]);
  EXPECT_EQ(file_difference("a/gradient.h5", "b/gradient.h5"), 0.0);
}

TEST_F(Program, TheGradientFileIsTheDerivativeOfTheSummarysMisfit) {
  const auto misfit_at = [&](double vs) {
    return succeed(fmt::format("anisofwi gradient job.toml --overwrite --set model.vs={}", vs), "g")["misfit"]
        .get<double>();
  };
  const double difference = (misfit_at(1401.0) - misfit_at(1399.0)) / 2.0;
  misfit_at(1400.0);
  const Field gradient = read_model_file(scratch / "g/gradient.h5").fields.at(Property::vs);
  EXPECT_NEAR(std::accumulate(gradient.begin(), gradient.end(), 0.0) / difference, 1.0, 2e-5);
}

TEST_F(Program, ThreadsAndMemoryDoNotChangeTheGradient) {
  succeed("anisofwi gradient job.toml --device cpu --threads 1", "a");
  succeed("anisofwi gradient job.toml --device cpu --threads 5", "b");
  EXPECT_GT(succeed("anisofwi gradient job.toml --device cpu --memory 4MB", "c")["storage"]["checkpoints"], 0);
  EXPECT_EQ(file_difference("a/gradient.h5", "b/gradient.h5"), 0.0);
  EXPECT_EQ(file_difference("a/gradient.h5", "c/gradient.h5"), 0.0);
}

TEST_F(Program, CheckDescribesTheRunAndWritesNothing) {
  const Ending ending = shell("anisofwi check job.toml --out unused");
  EXPECT_EQ(ending.status, 0);
  EXPECT_THAT(ending.output, mentions("time step:", "points per wavelength:", "memory:", "estimated time:"));
  EXPECT_FALSE(exists(scratch / "unused") || exists(scratch / "runs"));
}

TEST_F(Program, BadInputEndsWithStatusTwoTheCauseAndNoFiles) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"invert absent.toml", "no such file"},
      {"model job.toml --set grid.nxx=3", "did you mean 'nx'"},
      {"model job.toml --set grid.nx=1000000 --set grid.nz=1000000", "memory"},
      {"gradient job.toml --memory 1.5MB", "--memory allows"},
      {"model job.toml --memory lots", "--memory"},
      {"model job.toml --threads 0", "--threads"},
      {"model job.toml --device gpu", "auto, cpu, cuda"},
      {"model job.toml --frobnicate", "--frobnicate"},
      {"demo nonesuch", "valhall"},
      {"radiation vertical", "thomsen, velocities, nmo, horizontal"},
      {"bench --nx 10", "at least 64"},
      {"simulate job.toml", "simulate"},
      {"", "demo"}};
  for (const auto& [arguments, cause] : cases) {
    const Ending ending = shell("anisofwi " + arguments);
    EXPECT_EQ(ending.status, 2) << arguments;
    EXPECT_THAT(ending.messages, HasSubstr(cause));
    EXPECT_FALSE(exists(scratch / "runs")) << arguments;
  }
}

TEST_F(Program, WithoutAGpuCudaIsRefusedWithTheReasonAndAutoNamesTheCpu) {
  if (refusal_of([] { return load_gpu_backend().device_count(); }) == "accepted") GTEST_SKIP() << "there is a GPU";
  const Ending refused = shell("anisofwi model job.toml --device cuda");
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.messages, testing::ContainsRegex("--device cuda: .*(driver|without CUDA)"));
  EXPECT_THAT(shell("anisofwi model job.toml").messages, testing::ContainsRegex("device: +cpu"));
}

TEST_F(Program, AResultIsNotOverwrittenUnasked) {
  succeed("anisofwi model job.toml", "out");
  const Ending ending = shell("anisofwi model job.toml --out out --set survey.sources.count=1");
  EXPECT_EQ(ending.status, 2);
  EXPECT_EQ(DataFiles({scratch / "out/data.h5"}, {}, 1.0).shots().size(), 3U);
  EXPECT_EQ(shell("anisofwi model job.toml --quiet && anisofwi model job.toml --quiet").messages, "");
  EXPECT_TRUE(exists(scratch / "runs/job-model/data.h5") && exists(scratch / "runs/job-model-2/data.h5"));
}

TEST_F(Program, AWriteThatFailsEndsWithStatusOneAndLeavesNoPartOfAFile) {
  const Ending ending = shell("ulimit -f 64 && anisofwi model job.toml --out out");
  EXPECT_EQ(ending.status, 1);
  EXPECT_THAT(ending.messages, mentions("out/data.h5", "could not be written"));
  EXPECT_TRUE(is_empty(scratch / "out"));
}

TEST_F(Program, MarkupInNamesAndCommentsStaysTextInTheReport) {
  scratch.write("<img src=x>.toml", small_job() + "# </pre><script>alert(1)</script>\n");
  succeed("anisofwi model '<img src=x>.toml' --set wavelet.ricker=10", "out");
  const std::string report = read_text_file(scratch / "out/report.html");
  EXPECT_THAT(report, mentions("&#60;img src=x&#62;.toml", "&#60;script&#62;", "nodes per wavelength"));
  EXPECT_THAT(report, Not(testing::AnyOf(HasSubstr("<script"), HasSubstr("<img"))));
}

TEST_F(Program, OnATerminalProgressIsABarWithTheTimeLeft) {
  if (shell("command -v script").status != 0) GTEST_SKIP() << "there is no `script` to make a terminal";
  const Ending ending = shell("script -qec 'anisofwi invert job.toml --set stage.iterations=12' /dev/null");
  EXPECT_THAT(ending.output, testing::ContainsRegex("\\[#+\\.+\\] +[0-9]+%, [0-9.]+ s left: stage 1/1"));
}

TEST_F(Program, TheDemoNeedsNoFilesAndTakesOverrides) {
  const json summary = succeed(
      "anisofwi demo valhall --set stage.iterations=1 --set survey.sources.count=1 --set survey.duration=1", "demo");
  EXPECT_EQ(summary["stages"].size(), 3U);
  EXPECT_LT(summary["misfit"], summary["misfit_start"]);
  EXPECT_EQ(read_model_file(scratch / "demo/model.h5").fields.size(), 8U);
  const json usual =
      succeed("anisofwi demo --set stage.iterations=1 --set survey.sources.count=1 --set survey.duration=1", "usual");
  EXPECT_EQ(usual["workflow"], "anisotropy");
  EXPECT_EQ(usual["stages"].back()["iterations"], 1);
}

TEST_F(Program, RadiationPrintsATableAndDrawsIt) {
  EXPECT_THAT(shell("anisofwi radiation horizontal --out out").output,
              testing::ContainsRegex("horizontal, +P, +90, +1.0000, +-0.5000, +-0.2500, +-0.5000, +0.5000"));
  EXPECT_THAT(read_text_file(scratch / "out/radiation.csv"),
              testing::StartsWith("parameterization,mode,angle,vh,vs,eta,epsilon,rho\n"));
  EXPECT_THAT(read_text_file(scratch / "out/radiation-horizontal.svg"),
              mentions("<polyline", "SV to SV", "opening angle"));
}

TEST_F(Program, BenchReportsEveryRateOfEveryKernel) {
  const json device = json::parse(shell("anisofwi bench --nx 96 --nz 80 --json --device cpu").output)["devices"][0];
  EXPECT_GT(device["bandwidth_gb_per_second"], 0.0);
  EXPECT_GE(device["kernels"].size(), 13U);
  for (const json& row : device["kernels"]) {
    for (const char* key : {"cells_per_second", "gb_per_second", "share_of_bandwidth"})
      EXPECT_GT(row[key], 0.0) << row["kernel"];
    EXPECT_TRUE(row["kernel"] != "elastic steps" || row["gflop_per_second"] > 0.0);
  }
}

TEST_F(Program, SelftestPrintsATable) {
  const Ending ending = shell("anisofwi selftest");
  EXPECT_EQ(ending.status, 0);
  EXPECT_THAT(ending.output, mentions("| elastic gradient", "baseline", "checks passed"));
}

#ifdef ANISOFWI_HOST_CUDA
TEST_F(Program, SelftestFailsOnAGpuThatComputesWrongly) {
  const Ending ending = shell("HOST_CUDA_TRANSFORM_ERROR=1.001 ANISOFWI_CUDA_MODULE=" ANISOFWI_HOST_CUDA
                              " anisofwi selftest --device cuda:1");
  EXPECT_EQ(ending.status, 1);
  EXPECT_THAT(ending.output, testing::ContainsRegex("Fourier transform[^\n]*FAILED"));
  EXPECT_EQ(occurrences(ending.output, "FAILED"), 1U);
}
#endif

TEST(Library, RunsAJobGivenAsText) {
  const Scratch scratch;
  Options options;
  options.out = scratch / "out";
  options.quiet = true;
  const Result result = invert(Job::from_text(small_job(), {}, {"stage.iterations=2"}), options);
  EXPECT_LT(result.misfit, result.misfit_start);
  EXPECT_LT(result.error.at("vh"), result.error_start.at("vh"));
  EXPECT_EQ(result.summary, read_text_file(result.directory / "summary.json"));
  EXPECT_THROW(Job::from_text("physics = 3"), InputError);
}

}  // namespace
}  // namespace anisofwi
