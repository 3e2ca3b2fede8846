#include <sys/stat.h>

#include <fstream>
#include <thread>

#include "core/interruption.hpp"
#include "io/files.hpp"
#include "io/hdf5.hpp"
#include "tests/program/program.hpp"
#include "tests/support/experiment.hpp"
#include "tests/support/field_jobs.hpp"

namespace anisofwi {
namespace {

namespace fs = std::filesystem;

/// Each checkpoint is a new file.
std::pair<ino_t, long> stamp_of(const fs::path& file) {
  struct stat status{};
  stat(file.c_str(), &status);
  return {status.st_ino, status.st_mtim.tv_nsec};
}

class Checkpoints : public FieldJobs {
 protected:
  [[nodiscard]] Options resuming(const std::string& folder) const {
    Options options = into(folder);
    options.overwrite = false;
    options.resume = true;
    return options;
  }

  /// Resumes, and interrupts the run after it has written `checkpoints` more. False if it ends before that.
  // NOLINTNEXTLINE(modernize-use-nodiscard)
  bool stop_after(int checkpoints, const Job& inversion, const std::string& folder) const {
    const fs::path file = scratch / folder / "checkpoint.h5";
    bool stopped = false;
    {
      const std::jthread watcher([&, last = stamp_of(file)](const std::stop_token& ended) mutable {
        for (int seen = 0; seen < checkpoints; std::this_thread::sleep_for(std::chrono::microseconds(200))) {
          if (ended.stop_requested()) return;
          if (const auto now = stamp_of(file); std::exchange(last, now) != now) ++seen;
        }
        interrupt();
      });
      try {
        invert(inversion, resuming(folder));
      } catch (const RunError& error) {
        EXPECT_THAT(error.what(), mentions("interrupted"));
        stopped = true;
      }
    }
    is_interrupted = false;
    return stopped;
  }

  [[nodiscard]] Fields model_in(const std::string& folder) const {
    return read_model_file(scratch / folder / "model.h5").fields;
  }
};

struct MethodCase {
  std::string name;
  std::string physics;
  Keys keys;
};

std::ostream& operator<<(std::ostream& stream, const MethodCase& method) {
  return stream << method.name;
}

class Resuming : public Checkpoints, public testing::WithParamInterface<MethodCase> {};

TEST_P(Resuming, FromEveryIterationEndsWithTheModelOfAnUnbrokenRun) {
  const auto& [name, physics, keys] = GetParam();
  const std::string text = transmission(physics);
  const Job inversion =
      job(text + text.substr(text.find("[[stage]]")), truth + ricker + Keys{"stage.iterations=3"} + keys);
  const auto untimed = [](const Result& result) {
    nlohmann::json summary = nlohmann::json::parse(result.summary);
    for (nlohmann::json& stage : summary["stages"]) stage.erase("seconds_in_updates");
    return summary;
  };
  const nlohmann::json unbroken = untimed(invert(inversion, into("unbroken")));
  int stops = 0;
  while (stop_after(1, inversion, "broken")) ASSERT_LT(++stops, 200);
  EXPECT_GE(stops, 2);
  EXPECT_EQ(model_in("broken"), model_in("unbroken"));
  const nlohmann::json broken = untimed(invert(inversion, resuming("broken")));
  for (const char* key : {"stages", "misfit_start", "misfit", "error", "error_without_tv", "error_by_fwi", "warnings"})
    EXPECT_EQ(broken.value(key, nlohmann::json()), unbroken.value(key, nlohmann::json())) << key;
}

const Keys two_fields = {"stage.update=['vh','epsilon']", "stage.iterations=2"};

INSTANTIATE_TEST_SUITE_P(
    EachMethod, Resuming,
    testing::Values(MethodCase{"lbfgsb",
                               "elastic",
                               {"stage.1.update=['vp','vs']", "stage.1.iterations=[2,1]", "stage.1.sweeps=2",
                                "wavelet.estimate=true"}},
                    MethodCase{
                        "tv", "elastic", {"stage.tv={vp=0.3}", "stage.0.sweeps=2", "stage.compare_without_tv=true"}},
                    MethodCase{"kernel", "pseudo-analytic", {"stage.kernel=long-wavelength", "survey.sources.count=1"}},
                    MethodCase{"fwi", "helmholtz", {"stage.1.tv={vp=0.3}"}},
                    MethodCase{"ewi", "helmholtz",
                               two_fields + Keys{"stage.method=ewi", "stage.tv={vh=0.2}", "wavelet.estimate=true"}},
                    MethodCase{"offsets",
                               "helmholtz",
                               {"stage.0.method=ewi", "stage.0.max_offset=300", "stage.tv={vp=0.2}",
                                "stage.compare_without_tv=true", "stage.compare_with_fwi=true"}},
                    MethodCase{"wri", "helmholtz", {"stage.method=wri", "stage.1.variant=paper", "stage.0.sweeps=2"}},
                    MethodCase{"prior",
                               "elastic",
                               {"stage.prior=auto", "stage.1.update=['vp','vs','epsilon']", "stage.1.grid_error=true",
                                "stage.1.iterations=4"}},
                    MethodCase{"rounds",
                               "helmholtz",
                               {"stage.0.iterations=33", "stage.prior=auto", "stage.frequencies=[[4,7]]",
                                "stage.grid_error=true", "survey.noise=0.01"}},
                    MethodCase{"newton",
                               "pseudo-analytic",
                               {"stage.0.method=gauss-newton", "stage.0.products=2", "stage.0.iterations=5",
                                "survey.sources.count=1"}},
                    MethodCase{"groups", "helmholtz",
                               two_fields + Keys{"stage.method=ewi", "stage.frequencies=[[4,5],[5,7]]",
                                                 "stage.1.prior=auto", "wavelet.estimate=true"}},
                    MethodCase{"rewi", "helmholtz", {"stage.method=rewi", "stage.1.variant=paper"}}),
    [](const auto& test) { return test.param.name; });

TEST_F(Checkpoints, TheWarningsOfFinishedStagesAreGivenAgain) {
  const std::string text = transmission("pseudo-analytic");
  const Job inversion = job(text + text.substr(text.find("[[stage]]")),
                            truth + ricker + Keys{"stage.iterations=3", "model.vp=2450", "bounds.vp=[2400,2500]"});
  const auto warnings = [&](const Options& options) {
    return nlohmann::json::parse(invert(inversion, options).summary).at("warnings").get<std::vector<std::string>>();
  };
  const std::vector<std::string> unbroken = warnings(into("unbroken"));
  EXPECT_THAT(unbroken, testing::Contains(mentions("stage 1/2", "ends on its bounds")));
  ASSERT_TRUE(stop_after(5, inversion, "broken"));
  EXPECT_EQ(warnings(resuming("broken")), unbroken);
}

TEST_F(Checkpoints, AChangedJobOrFileIsRefusedByName) {
  std::vector<float> vp(product(31, 19), 2500.0F);
  scratch.write_floats("vp.bin", vp);
  const Keys keys = record("elastic", ricker) + ricker + Keys{"model.vp=vp.bin", "stage.iterations=6"};
  const std::string text = transmission("elastic");
  ASSERT_TRUE(stop_after(2, job(text, keys), "run"));
  const auto refusal = [&](const Keys& more) {
    return refusal_of([&] { return invert(job(text, keys + more), resuming("run")); });
  };
  EXPECT_THAT(refusal({"stage.max_frequency=9"}), mentions("stage[0].max_frequency was 12 and is now 9"));
  EXPECT_THAT(refusal({"stage.freeze_above=50"}), mentions("stage[0].freeze_above = 50 is new"));
  vp[300] += 0.01F;
  scratch.write_floats("vp.bin", vp);
  EXPECT_THAT(refusal({}), mentions("model.vp", "vp.bin"));
  vp[300] = 2500.0F;
  scratch.write_floats("vp.bin", vp);
  record("elastic", ricker + Keys{"survey.noise=0.001"});
  EXPECT_THAT(refusal({}), mentions("the data", "data.h5", "shot 0"));
  record("elastic", ricker);

  Options plain = resuming("run");
  plain.resume = false;
  EXPECT_THAT(refusal_of([&] { return invert(job(text, keys), plain); }), mentions("has not finished", "--resume"));
  const Result result =
      invert(job("# The same, spelt otherwise.\n" + text, keys + Keys{"grid.dx=26"}), resuming("run"));
  const auto written = stamp_of(scratch / "run/model.h5");
  EXPECT_EQ(invert(job(text, keys), resuming("run")).misfit, result.misfit);
  EXPECT_THAT(refusal({"stage.iterations=7"}), mentions("iterations was 6"));
  EXPECT_THAT(refusal_of([&] { return invert(job(text, keys), plain); }), mentions("already exists"));
  fs::remove(scratch / "run/checkpoint.h5");
  EXPECT_THAT(refusal({}), mentions("already exists"));
  EXPECT_EQ(stamp_of(scratch / "run/model.h5"), written);
}

TEST_F(Checkpoints, ADamagedOneIsRefused) {
  const Job inversion = job(transmission("elastic"), truth + ricker + Keys{"stage.iterations=6"});
  ASSERT_TRUE(stop_after(3, inversion, "run"));
  const fs::path file = scratch / "run/checkpoint.h5";
  const double known = hdf5::Group::open_file(file).group("state").read_doubles("3.lbfgsb.scales")[7];
  std::string bytes(fs::file_size(file), '\0');
  std::ifstream(file, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  ++bytes.at(bytes.find(std::string_view(reinterpret_cast<const char*>(&known), sizeof(known))));
  for (const std::string& damaged : {bytes, bytes.substr(0, bytes.size() / 2), std::string()}) {
    scratch.write("run/checkpoint.h5", damaged);
    EXPECT_THAT(refusal_of([&] { return invert(inversion, resuming("run")); }),
                mentions("checkpoint.h5", "--overwrite"));
  }
}

class FirstRelease : public Checkpoints, public testing::WithParamInterface<std::string> {};

// Another instruction set rounds otherwise, so the figures are not held to the last bit.
TEST_P(FirstRelease, ItsCheckpointResumesAndEndsAsItsOwnRunDid) {
  const fs::path fixture = source_directory() / "tests/fixtures/checkpoint1" / GetParam();
  fs::create_directory(scratch / "run");
  fs::copy(fixture / "checkpoint.h5", scratch / "run");
  Options options = resuming("run");
  options.on_iteration = [](const Iteration& now) { EXPECT_GT(now.iteration, 1) << "a stage began anew"; };
  const auto summary = nlohmann::json::parse(invert(Job::from_file(fixture / "job.toml"), options).summary);

  const auto expected = nlohmann::json::parse(read_text_file(fixture / "expected.json"));
  ASSERT_EQ(summary["stages"].size(), expected["misfits"].size());
  for (std::size_t stage = 0; stage < summary["stages"].size(); ++stage) {
    const std::vector<double> misfits = summary["stages"][stage]["misfits"];
    const std::vector<double> wanted = expected["misfits"][stage];
    EXPECT_LT(measured("misfits", relative_difference(misfits, wanted)), 1e-4);
    EXPECT_EQ(summary["stages"][stage]["gradients"], expected["gradients"][stage]);
  }
  for (const char* key : {"error", "error_without_tv", "error_by_fwi"}) {
    if (!expected.contains(key)) continue;
    EXPECT_LT(measured(key, std::abs(summary[key]["vp"].get<double>() / expected[key]["vp"].get<double>() - 1.0)),
              1e-4);
  }
}

INSTANTIATE_TEST_SUITE_P(EachMethod, FirstRelease,
                         testing::Values("lbfgsb", "legs", "total_variation", "without_tv", "long_wavelength",
                                         "frequency_fwi", "frequency_tv", "ewi", "ewi_tv", "by_fwi", "wri", "rewi",
                                         "rewi_paper"),
                         [](const auto& test) { return test.param; });

using Stopping = Program;

/// Starts a long inversion into `run`, and sends it a signal once that holds an iteration.
std::string signalled(const std::string& signal, const std::string& arguments) {
  return fmt::format(
      "anisofwi {} --out run --resume & while kill -0 $! && ! grep -qs lbfgsb run/checkpoint.h5; do sleep 0.01; done; "
      "kill -{} $!; wait $!",
      arguments, signal);
}

TEST_F(Stopping, SignalsStopCleanlyAndAKillLosesOnlyAnIteration) {
  const std::string inversion = "invert job.toml --threads 1 --set stage.iterations=16";
  succeed("anisofwi " + inversion, "unbroken");
  for (const std::string signal : {"INT", "TERM", "KILL"}) {
    fs::remove_all(scratch / "run");
    const Ending ending = shell(signalled(signal, inversion));
    EXPECT_FALSE(exists(scratch / "run/model.h5"));
    if (signal != "KILL") {
      EXPECT_EQ(ending.status, 1);
      EXPECT_THAT(ending.messages, mentions("interrupted", "--resume"));
      EXPECT_EQ(std::distance(fs::directory_iterator(scratch / "run"), {}), 2);
      EXPECT_TRUE(exists(scratch / "run/report.html"));
    }
  }
  scratch.write("run/checkpoint.h5.1.partial", "what a kill leaves");
  EXPECT_THAT(shell("anisofwi " + inversion + " --out run --resume --threads 2").messages, mentions("resuming"));
  EXPECT_EQ(file_difference("run/model.h5", "unbroken/model.h5"), 0.0);
  EXPECT_FALSE(exists(scratch / "run/checkpoint.h5.1.partial"));
}

TEST_F(Stopping, AFullDiskLeavesTheLastCheckpointWhole) {
  succeed("anisofwi invert job.toml", "unbroken");
  // Checkpoints of L-BFGS-B grow with each iteration, past this limit of 250 kB.
  const Ending ending = shell("ulimit -f 500; anisofwi invert job.toml");
  EXPECT_EQ(ending.status, 1);
  EXPECT_THAT(ending.messages, mentions("checkpoint.h5", "could not be written"));
  EXPECT_EQ(std::distance(fs::directory_iterator(scratch / "runs/job-invert"), {}), 2);  // With the report.
  EXPECT_THAT(shell("anisofwi invert job.toml --resume").messages, mentions("resuming"));
  EXPECT_EQ(file_difference("runs/job-invert/model.h5", "unbroken/model.h5"), 0.0);
}

}  // namespace
}  // namespace anisofwi
