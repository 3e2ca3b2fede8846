#include <fmt/format.h>

#include <fstream>

#include "io/data_file.hpp"
#include "io/model_file.hpp"
#include "tests/helmholtz/small_frequency_job.hpp"
#include "tests/program/program.hpp"
#include "tests/support/experiment.hpp"

namespace anisofwi {
namespace {

using nlohmann::json;

class FrequencyJob : public Program {
 protected:
  FrequencyJob() { scratch.write("job.toml", small_frequency_job()); }

  static double error_left(const json& summary, const char* field = "vh") {
    return summary["error"][field].get<double>() / summary["error_start"][field].get<double>();
  }

  /// The job without its truth, on the data of a folder.
  void write_job_on_data(const std::string& folder) {
    std::string text = small_frequency_job();
    text.erase(text.find("[survey]"), text.find("[wavelet]") - text.find("[survey]"));
    scratch.write("data.toml", text + "[data]\nfile = \"" + folder + "/data.h5\"\n");
  }
};

TEST_F(FrequencyJob, EveryMethodLowersTheErrorAndTheMisfit) {
  for (const char* choice :
       {"method=ewi", "method=wri", "method=fwi", "variant=paper", "solver=mumps", "joint=true", "tv.vh=0.1"}) {
    const json summary = succeed(fmt::format("anisofwi invert job.toml --set stage.{}", choice), choice);
    EXPECT_LT(error_left(summary), std::string_view(choice) == "variant=paper" ? 0.9 : 0.85) << choice;
    EXPECT_LT(summary["misfit"].get<double>(), 0.3 * summary["misfit_start"].get<double>()) << choice;
  }
  EXPECT_LT(file_difference("method=ewi/model.h5", "solver=mumps/model.h5"), 1e-7);
}

// This survey records no reflections, so neither variant can mend its background. The default's guarded steps do little
// harm, while the published ones diverge, and the run says so.
TEST_F(FrequencyJob, ReflectionEwiWritesItsImageInBothVariants) {
  struct Expected {
    std::string variant;
    double error;
    double image;
  };
  constexpr std::size_t anomaly_centre = 21 * 25 + 12;
  constexpr double anomaly = 1.0 / (2300.0 * 2300.0) - 1.0 / (2000.0 * 2000.0);
  for (const auto& [variant, error, image] : {Expected{"default", 1.08, 0.36}, Expected{"paper", 4.5, 0.0045}}) {
    SCOPED_TRACE(variant);
    const Ending ending =
        shell(fmt::format("anisofwi invert job.toml --set stage.method=rewi --set stage.update=vh --set "
                          "stage.iterations=5 --set stage.variant={0} --out {0}",
                          variant));
    ASSERT_EQ(ending.status, 0) << ending.messages;
    EXPECT_EQ(ending.messages.find("the misfit rose") != std::string::npos, variant == "paper") << ending.messages;
    const json summary = json::parse(std::ifstream(scratch / variant / "summary.json"));
    EXPECT_EQ(summary["stages"][0]["iterations"], 5);
    EXPECT_NEAR(measured("share of the error left", error_left(summary)), error, 0.05 * error);
    const Field found = hdf5::Group::open_file(scratch / variant / "perturbation.h5").read_doubles("image");
    EXPECT_NEAR(measured("share of the anomaly in the image", found.at(anomaly_centre) / anomaly), image, 0.2 * image);
  }
}

TEST_F(FrequencyJob, ReflectionEwiLeavesARightBackgroundAlone) {
  scratch.write("right.toml", small_frequency_job("builtin = \"anomalies\""));
  const json summary = succeed(
      "anisofwi invert right.toml --set stage.method=rewi --set stage.update=vh --set survey.noise=0.01", "out");
  EXPECT_LT(summary["error"]["vh"].get<double>(), 0.002);
}

TEST_F(FrequencyJob, AnEarlierPerturbationIsNeitherLostNorLeftStale) {
  std::filesystem::create_directory(scratch / "out");
  scratch.write("out/perturbation.h5", "mine");
  succeed("anisofwi invert job.toml --set stage.method=rewi --set stage.update=vh --set stage.iterations=1", "out");
  EXPECT_EQ(std::filesystem::file_size(scratch / "out/perturbation.1.h5"), 4);
  succeed("anisofwi invert job.toml --overwrite", "out");
  EXPECT_FALSE(std::filesystem::exists(scratch / "out/perturbation.h5"));
  EXPECT_TRUE(std::filesystem::exists(scratch / "out/perturbation.2.h5"));
}

TEST_F(FrequencyJob, FrequenciesBeyondTheBandAreLeftOutWithAWarning) {
  const Ending ending = shell("anisofwi invert job.toml --set stage.max_frequency=4.5");
  EXPECT_EQ(ending.status, 0);
  EXPECT_THAT(ending.messages, mentions("9 Hz; they are left out"));
}

TEST_F(FrequencyJob, SimulatedDataAreWrittenAndReadBack) {
  scratch.write("truth.toml", small_frequency_job("builtin = \"anomalies\""));
  const json modelled = succeed("anisofwi model truth.toml --set 'survey.frequencies=[9.0, 6.0, 7.5]'", "data");
  EXPECT_EQ(modelled["solver"], "dissection");
  EXPECT_THAT(DataFiles({scratch / "data/data.h5"}, {}, 0.0).frequencies(), testing::ElementsAre(6.0, 7.5, 9.0));
  write_job_on_data("data");
  EXPECT_NEAR(succeed("anisofwi gradient data.toml", "a")["misfit"].get<double>() /
                  succeed("anisofwi gradient job.toml", "b")["misfit"].get<double>(),
              1.0, 1e-7);
  EXPECT_LT(file_difference("a/gradient.h5", "b/gradient.h5"), 6e-7);

  // The wavelet that is estimated makes up for the one that is stated.
  const json estimated = succeed("anisofwi invert data.toml --set wavelet.ricker=3 --set wavelet.estimate=true", "c");
  EXPECT_LT(error_left(estimated), 0.85);

  const Ending missing = shell("anisofwi invert data.toml --set 'stage.frequencies=[7.0]'");
  EXPECT_EQ(missing.status, 2);
  EXPECT_THAT(missing.messages, mentions("data.toml:", "do not hold 7 Hz", "6, 7.5, 9 Hz"));
  scratch.write("time.toml",
                "physics = \"pseudo-analytic\"\n[model]\nfile = \"c/model.h5\"\n[wavelet]\nricker = 5\n[data]\nfile = "
                "\"data/data.h5\"\n");
  EXPECT_THAT(shell("anisofwi invert time.toml").messages, mentions("frequency-domain data", "helmholtz"));
}

TEST_F(FrequencyJob, NeitherThreadsNorShortMemoryChangeTheResult) {
  const std::string many =
      "anisofwi invert job.toml --set survey.sources.count=100 --set survey.sources.step=7 --set stage.iterations=2 "
      "--set 'stage.frequencies=[6.0]'";
  succeed(many + " --threads 1", "one");
  succeed(many + " --threads 2", "two");
  succeed(many + " --memory 22MB", "short");
  EXPECT_EQ(file_difference("one/model.h5", "two/model.h5"), 0.0);
  EXPECT_LT(file_difference("one/model.h5", "short/model.h5"), 1e-6);
  const Ending none = shell(many + " --memory 6MB");
  EXPECT_EQ(none.status, 2);
  EXPECT_THAT(none.messages, mentions("needs at least", "--memory"));
}

TEST_F(FrequencyJob, AStreamerAndAJobWithoutStagesWork) {
  EXPECT_LT(error_left(succeed("anisofwi invert job.toml --set survey.streamer=true --set survey.receivers.x=-490",
                               "streamer")),
            0.9);
  const std::string text = small_frequency_job();
  scratch.write("bare.toml", text.substr(0, text.find("[[stage]]")));
  EXPECT_LT(error_left(succeed("anisofwi invert bare.toml --set 'survey.frequencies=[5.0, 8.0]'", "bare")), 0.85);
  EXPECT_THAT(shell("anisofwi check bare.toml").output,
              mentions("frequencies:", "9 from", "solver:", "estimated time:"));
}

TEST_F(FrequencyJob, BadInputIsRefusedWithItsCause) {
  for (const auto& [change, cause] : std::vector<std::pair<std::string, std::string>>{
           {"stage.weight=1e9", "largest eigenvalue"},
           {"stage.solver=cudss", "no solver 'cudss'"},
           {"stage.solver=mumbs", "'mumps'"},
           {"stage.method=rewi", "one velocity alone"},
           {"stage.update=vs", "no vs or rho"},
           {"stage.frequencies=[5.0, 5.0]", "listed twice"},
           {"stage.frequencies=[-5.0]", "positive"},
           {"stage.frequencies={from = 5.0, to = 4.0, step = 1.0}", "from must not be above"},
           {"grid.dx=125", "fewer than 2"},
           {"stage.max_frequency=2", "holds nothing of these frequencies: 6, 9 Hz"},
           {"wavelet.ricker=0.5", "wavelet holds nothing"},
           {"grid.free_surface=true", "on the free surface"},
           {"model.tilt=10", "vertical axis"},
           {"survey.record=uz", "\"p\""},
           {"grid.ny=5", "2D"}}) {
    const Ending ending = shell("anisofwi invert job.toml --device cpu --set '" + change + "'");
    EXPECT_EQ(ending.status, 2) << change;
    EXPECT_THAT(ending.messages, mentions(cause)) << change;
  }
}

TEST_F(FrequencyJob, TheAcousticRadiationPatternsHaveNoShear) {
  const Ending ending = shell("anisofwi radiation nmo --acoustic --out patterns");
  EXPECT_THAT(ending.output, mentions("vnmo,     eta,   delta\n", "P,   180,  1.0000,  1.0000,  0.0000"));
  EXPECT_THAT(ending.output, testing::Not(mentions("SV")));
}

}  // namespace
}  // namespace anisofwi
