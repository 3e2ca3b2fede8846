#include <gtest/gtest.h>

#include <cstdlib>

#include "earth/generated.hpp"
#include "io/model_file.hpp"
#include "plan/plan.hpp"
#include "run/output_directory.hpp"
#include "tests/support/experiment.hpp"
#include "tests/support/files.hpp"
#include "tests/support/small_job.hpp"

namespace anisofwi {
namespace {

using enum Property;
using testing::ElementsAre;

class JobFile : public testing::Test {
 protected:
  Plan plan(const std::vector<std::string>& overrides = {}, Task task = Task::invert) {
    return make_plan(parse_job("job.toml", text, scratch.path(), overrides), task, 4e9, progress);
  }
  std::string refusal(const std::vector<std::string>& overrides = {}) {
    return refusal_of([&] { return plan(overrides); });
  }
  void replace(const std::string& from, const std::string& to) { text.replace(text.find(from), from.size(), to); }
  void remove_between(const std::string& from, const std::string& to) {
    text.erase(text.find(from), text.find(to) - text.find(from));
  }

  Scratch scratch;
  Progress progress{Verbosity::silent};
  std::string text = small_job();
};

TEST_F(JobFile, GivesTheModelSurveyAndStagesThatItStates) {
  const Plan result = plan();
  const Thomsen<double> bottom = result.model.nodes().back();
  EXPECT_EQ(bottom.vp, 2600.0);
  EXPECT_DOUBLE_EQ(bottom.vs, 2600.0 / 1.8);
  EXPECT_NEAR(bottom.rho, 2213.6, 0.1);
  EXPECT_EQ(std::pair(bottom.epsilon, bottom.delta), std::pair(0.1, 0.0));
  EXPECT_EQ(result.survey.shots[2].source.x, 705.0);
  EXPECT_EQ(result.survey.shots[2].time, (TimeAxis{201, 0.004}));
  EXPECT_THAT(result.survey.components, ElementsAre(Component::ux, Component::uz));
  EXPECT_EQ(result.survey.mechanism.z, 1.0);
  EXPECT_EQ(result.stages[0].parameterization, Parameterization::horizontal);
  EXPECT_TRUE(progress.warnings().empty());
}

TEST_F(JobFile, AMisspeltKeyIsNamedWithItsLineAndTheNearestKey) {
  replace("iterations", "iteratons");
  EXPECT_THAT(refusal(), mentions("job.toml:25", "iteratons", "did you mean 'iterations'"));
  replace("[wavelet]", "[wavlet]");
  EXPECT_THAT(refusal(), mentions("job.toml:21", "did you mean 'wavelet'"));
}

TEST_F(JobFile, ASyntaxErrorShowsItsLine) {
  replace("20.0", "20,0");
  EXPECT_THAT(refusal(), mentions("job.toml:5", "'dx = 20,0'", "decimal point"));
  text = std::string(100000, '[');
  EXPECT_THAT(refusal(), mentions("job.toml:1"));
  text = "a";
  for (int depth = 0; depth < 100000; ++depth) text += ".a";
  EXPECT_THAT(refusal(), mentions("nested too deeply"));
}

TEST_F(JobFile, EachBadValueIsRefusedWithItsKeyAndCause) {
  const std::vector<std::array<std::string, 3>> cases = {
      {"physics=acoustic", "physics", "elastic, helmholtz, pseudo-analytic"},
      {"grid.nx=40.5", "grid.nx", "whole number"},
      {"grid.dx=-20", "grid.dx", "positive"},
      {"grid.dx=nan", "grid.dx", "finite"},
      {"grid.ny=10", "grid.ny", "2D"},
      {"grid.free_surface=yes", "free_surface", "true or false"},
      {"grid.nx=90000000", "job.toml:2: grid", "memory"},
      {"grid.x0=500000", "source 0", "outside the grid"},
      {"numerics.order=6", "numerics.order", "4 or 8"},
      {"model.vp=2.5", "model.vp", "km/s"},
      {"model.vp=\"2500\"", "model.vp", "without quotes"},
      {"model.vs=3000", "job.toml:6: model", "vs is not below vp"},
      {"model.vs={ratio=0.55}", "model.vs.ratio", "above 1"},
      {"model.delta=1.5", "model", "positive definite"},
      {"model.vh=2000", "model", "contradict"},
      {"model.rho=-1", "model.rho", "not physical"},
      {"model.vp=absent.bin", "absent.bin", "no such file"},
      {"model.vp={top=1500}", "model.vp", "'bottom' is missing"},
      {"survey.sources=[[100,-25]]", "source 0", "positive downward"},
      {"survey.sources=[100,25]", "survey.sources[0]", "[x, z]"},
      {"survey.receivers.count=22", "receiver 21", "x 0 to 800 m"},
      {"survey.force=[0,0]", "survey.force", "no direction"},
      {"survey.record=['ux','ux']", "survey.record[1]", "twice"},
      {"survey.record=['uy']", "unknown component", "ux, uz, vx, vz, p"},
      {"survey.dt=4", "survey", "in seconds"},
      {"wavelet.spike=true", "wavelet", "exactly one"},
      {"wavelet.delay=250", "wavelet", "after the records"},
      {"wavelet.delay=-100", "wavelet", "before the records"},
      {"bounds.vp=[2500,3000]", "bounds", "exclude the start model"},
      {"bounds.vp=[3000,2000]", "bounds.vp", "lower bound"},
      {"stage.parameterization=nmo", "job.toml:24", "vh is not a member"},
      {"stage.iterations=[4,3,3]", "iterations", "one for each of vh, vs"},
      {"stage.method=ewi", "method", "\"fwi\""},
      {"stage.min_frequency=9", "stage[0]", "below max_frequency"},
      {"stage.max_frequency=0.01", "stage[0]", "holds nothing of the wavelet"},
      {"stage.smooth={eta=100}", "smooth.eta", "vh, vs"},
      {"stage.freeze_above=5000", "stage[0]", "nothing could change"},
      {"stage.3.iterations=1", "--set", "from 0 to 0"},
      {"nonsense", "--set", "key=value"},
      {"data.file=none-*.h5", "data.file", "no file matches"}};
  for (const auto& [change, place, cause] : cases) EXPECT_THAT(refusal({change}), mentions(place, cause)) << change;
}

TEST_F(JobFile, ACoarseGridIsAWarningThatGivesTheSpacingUntilItCannotCarryAWave) {
  plan({"wavelet.ricker=10"}, Task::model);
  EXPECT_THAT(progress.warnings(), ElementsAre(mentions("2.67 nodes per wavelength", "at most 15.2 m")));
  EXPECT_THAT(refusal({"wavelet.ricker=15", "stage.max_frequency=50"}),
              mentions("1.78 nodes per wavelength", "at most 10.2 m"));
}

TEST_F(JobFile, OverridesReachOneStageOrAll) {
  text += "[[stage]]\nupdate = [\"vp\"]\n";
  const Plan result =
      plan({"stage.sweeps=2", "stage[1].iterations=7", "stage.0.max_frequency = 5", "survey.force=explosion"});
  EXPECT_EQ(std::pair(result.stages[0].sweeps, result.stages[1].sweeps), std::pair(2, 2));
  EXPECT_EQ(std::pair(result.stages[0].iterations[0], result.stages[1].iterations[0]), std::pair(4, 7));
  EXPECT_EQ(result.stages[0].band.max, 5.0);
  EXPECT_EQ(result.stages[1].parameterization, Parameterization::thomsen);
  EXPECT_TRUE(result.survey.mechanism.explosion);
}

TEST_F(JobFile, WithoutStagesAnInversionRunsThreeBands) {
  text.erase(text.find("[[stage]]"));
  const std::vector<Stage> stages = plan({"wavelet.ricker=3.5"}).stages;
  ASSERT_EQ(stages.size(), 3U);
  EXPECT_NEAR(stages[0].band.max, 3.0, 1e-9);
  EXPECT_NEAR(stages[2].band.max, 7.0, 1e-9);
}

TEST_F(JobFile, AStreamerFollowsItsSourceAndLosesWhatIsOffTheGrid) {
  const Survey survey = plan({"survey.streamer=true", "survey.receivers={x=50, z=10, step=100, count=4}"}).survey;
  EXPECT_EQ(survey.shots[0].receivers.size(), 4U);
  ASSERT_EQ(survey.shots[2].receivers.size(), 1U);
  EXPECT_EQ(std::pair(survey.shots[2].receivers[0].x, survey.shots[2].receivers[0].z), std::pair(755.0, 10.0));
}

TEST_F(JobFile, RawFilesAreResampledScaledAndCheckedWhereTheyWereRead) {
  std::vector<float> km_per_s(product(81, 49));
  for (std::size_t i = 0; i < km_per_s.size(); ++i) km_per_s[i] = 2.0F + 0.01F * static_cast<float>(i % 49);
  scratch.write_floats("vp.bin", km_per_s);
  const std::string field = "model.vp={file='vp.bin', nx=81, nz=49, dx=10, scale=1000}";
  EXPECT_NEAR(plan({field}).model.node(3).vp, 2060.0, 1e-3);
  EXPECT_THAT(refusal({"model.vp=vp.bin"}), mentions("vp.bin", "15876 bytes", "41 x 25"));
  EXPECT_THAT(refusal({field, "model.vp.nx=49", "model.vp.nz=81"}), mentions("vp.bin", "transposed"));
  EXPECT_THAT(refusal({field, "model.vp.dx=5"}), mentions("vp.bin", "x 0 to 400 m"));
  km_per_s[50] = NAN;
  scratch.write_floats("vp.bin", km_per_s);
  EXPECT_THAT(refusal({field}), mentions("model.vp", "vp.bin", "NaN at x = 10 m, z = 10 m"));
}

TEST_F(JobFile, AWrittenModelSuppliesTheGridAndEveryFieldThatKeysDoNotOverride) {
  const Model written = generate_model(GeneratedModel::valhall, {{81, 10.0}, {}, {49, 10.0}});
  write_model_file(scratch / "m.h5", written.grid, written.fields());
  remove_between("[grid]", "[truth]");
  text += "[model]\nfile = \"m.h5\"\n";
  for (const auto& [property, error] : relative_errors(plan().model, written))
    EXPECT_LT(error, 1e-6) << property_names[property];
  EXPECT_EQ(plan({"grid.dx=16"}).model.grid.describe_shape(), "51 x 31");

  const Thomsen<double> shifted = plan({"model.vnmo={}", "model.eta={}", "model.delta={add=0.1}"}).model.node(100);
  EXPECT_NEAR(shifted.delta, written.node(100).delta + 0.1, 1e-6);
  EXPECT_NEAR(value_of(vh, shifted), value_of(vh, written.node(100)), 1e-2);
}

TEST_F(JobFile, AWindowOfARawFileIsCutWhereTheGridLies) {
  std::vector<float> values;
  for (int ix = 0; ix < 101; ++ix) values.insert(values.end(), 25, 2400.0F + static_cast<float>(ix));
  scratch.write_floats("vp.bin", values);
  EXPECT_EQ(plan({"model.vp={file='vp.bin', nx=101, nz=25, dx=20}", "grid.x0=100", "survey.receivers.x=100"})
                .model.node(0)
                .vp,
            2405.0);
}

TEST_F(JobFile, AKeyThatCompletesAFileLeavesItsFieldsAsTheyAre) {
  const Grid grid = plan().model.grid;
  write_model_file(scratch / "m.h5", grid, {{vnmo, Field(grid.size(), 3000.0)}, {eta, Field(grid.size(), 0.125)}});
  const Thomsen<double> node = plan({"model={file='m.h5', delta=0.05, vs=1500}"}).model.node(0);
  EXPECT_NEAR(value_of(vnmo, node), 3000.0, 1e-9);
  EXPECT_NEAR(value_of(eta, node), 0.125, 1e-12);
  EXPECT_THAT(refusal({"model.epsilon=m.h5"}), mentions("m.h5", "no epsilon"));
  EXPECT_THAT(refusal({"model.eta={file='m.h5', x0=500}"}), mentions("m.h5", "cover x 500 to"));
}

TEST_F(JobFile, WaterStaysAsItIsThroughResamplingAndSmoothing) {
  constexpr Thomsen<double> water{1500.0, 0.0, 0.0, 0.0, 1000.0};
  constexpr Thomsen<double> rock{2500.0, 1400.0, 0.0625, 0.125, 2200.0};
  const Model sea = model_from(plan().model.grid, [&](const Point& at) { return at.z < 150.0 ? water : rock; });
  write_model_file(scratch / "m.h5", sea.grid, sea.fields());
  const Model fine = plan({"grid={dx=8}", "model={file='m.h5', vp={smooth=100}, delta={smooth=100}}"}).model;
  const Model expected = model_from(fine.grid, [&](const Point& at) { return at.z < 150.0 ? water : rock; });
  for (const auto& [property, error] : relative_errors(fine, expected))
    EXPECT_LT(error, 1e-12) << property_names[property];
}

TEST_F(JobFile, PathsTakeVariablesFromTheEnvironment) {
  scratch.write("line.csv", "x,z\n100,20\n");
  setenv("ANISOFWI_TEST_NAME", "line", 1);
  EXPECT_EQ(plan({"survey.sources=${ANISOFWI_TEST_NAME}.${ANISOFWI_TEST_UNSET:-csv}"}).survey.shots.size(), 1U);
  EXPECT_THAT(refusal({"survey.sources=${ANISOFWI_TEST_UNSET}"}), mentions("ANISOFWI_TEST_UNSET is not set"));
}

TEST_F(JobFile, DataBringTheirGeometryAndMustAgreeWithASurveyThatStatesOne) {
  const Survey survey = plan({"survey.force=explosion"}).survey;
  const auto write_data = [&](float value) {
    DataFileWriter writer(scratch / "d.h5", survey);
    for (int shot = 0; shot < 3; ++shot) writer.write(shot, Record(survey.record_size(shot), value));
    writer.commit();
  };
  write_data(1.0F);
  EXPECT_THAT(refusal({"data.file=d.h5", "survey.sources.x=110"}),
              mentions("positions for shot 0", "d.h5: /shots/00000"));
  remove_between("[survey]", "[wavelet]");
  EXPECT_EQ(plan({"data.file=['d.h5', '?.h5']", "data.stack=true"}).survey.shots.size(), 3U);
  EXPECT_EQ(plan({"data.file=['d.h5', '?.h5']"}).survey.shots.size(), 6U);
  EXPECT_THAT(refusal({"data.file=d.h5", "grid.nz=20"}),
              mentions("d.h5: /shots/00000", "receiver 0", "outside the grid"));
  EXPECT_TRUE(plan({"data.file=d.h5"}).survey.mechanism.explosion);
  plan({"data.file=d.h5", "survey.force=[0, 1]", "wavelet={spike=true}", "stage.max_frequency=12"});
  EXPECT_THAT(progress.warnings(), ElementsAre(mentions("made with another"), mentions("the spike is low-passed")));
  write_data(0.0F);
  EXPECT_THAT(refusal({"data.file=d.h5"}), mentions("every sample of the data is zero"));
}

TEST_F(JobFile, EveryExampleIsValid) {
  int checked = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_directory() / "examples")) {
    if (entry.path().extension() != ".toml") continue;
    const JobSpec job = parse_job(entry.path().string(), read_text_file(entry.path()), entry.path().parent_path(), {});
    if (job.text.find("ANISOFWI_DATA") != std::string::npos && !public_data("")) continue;
    EXPECT_EQ(refusal_of([&] { return make_plan(job, intended_task(job), 4e9, progress); }), "accepted");
    ++checked;
  }
  EXPECT_GE(checked, public_data("") ? 3 : 1);
  EXPECT_THAT(progress.warnings(), testing::IsEmpty());
}

TEST(OutputDirectory, LosesNothingUnlessToldTo) {
  const Scratch scratch;
  scratch.write("summary.json", "of the simulation");
  OutputDirectory(scratch.path(), "", "model.h5", false).write("summary.json", "of the inversion");
  EXPECT_EQ(read_text_file(scratch / "summary.1.json"), "of the simulation");
  EXPECT_EQ(read_text_file(scratch / "summary.json"), "of the inversion");

  scratch.write("model.h5", "a result");
  const auto refusal = [](const std::filesystem::path& path, bool overwrite) {
    return refusal_of([&] { return OutputDirectory(path, "", "model.h5", overwrite); });
  };
  EXPECT_THAT(refusal(scratch.path(), false), mentions("model.h5 already exists", "--overwrite"));
  EXPECT_EQ(refusal(scratch.path(), true), "accepted");
  EXPECT_THAT(refusal(scratch / "model.h5" / "below", true), mentions("cannot write there"));
  const OutputDirectory in_use(scratch.path(), "", "data.h5", false);
  EXPECT_THAT(refusal(scratch.path(), true), mentions("another run"));
}

}  // namespace
}  // namespace anisofwi
