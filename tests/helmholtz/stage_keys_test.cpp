// The keys of a stage that the frequency domain shares with the time domain.
#include "io/files.hpp"
#include "tests/support/experiment.hpp"
#include "tests/support/field_jobs.hpp"

namespace anisofwi {
namespace {

class SharedStageKeys : public FieldJobs, public testing::WithParamInterface<std::string> {
 protected:
  Result run(const Keys& keys, const std::string& more = "") const {  // NOLINT(modernize-use-nodiscard)
    const Keys usual = {"truth.vp={top=2450,bottom=2750}", "truth.epsilon=0.1", "stage.method=" + GetParam()};
    return invert(job(transmission("helmholtz") + more, usual + ricker + keys), into("out"));
  }
  [[nodiscard]] Field found() const { return read_model_file(scratch / "out/model.h5").fields.at(Property::vp); }
};

INSTANTIATE_TEST_SUITE_P(, SharedStageKeys, testing::Values("fwi", "ewi", "wri", "rewi"),
                         [](const auto& test) { return test.param; });

TEST_P(SharedStageKeys, AStagesOffsetsLeaveOutWhatTheJobsWould) {
  // The middle shot has no trace this far out.
  const Keys estimate = {"wavelet.estimate=per-shot"};
  const double misfit = run(estimate + Keys{"processing.min_offset=420", "processing.offset_weight=1"}).misfit.value();
  const Field expected = found();
  const TextTable of_two_shots = wavelet_in("out");
  EXPECT_EQ(run(estimate + Keys{"stage.min_offset=420", "stage.offset_weight=1"}).misfit, misfit);
  EXPECT_EQ(found(), expected);
  const TextTable of_three = wavelet_in("out");
  EXPECT_EQ(of_three.numbers(1), of_two_shots.numbers(1));
  EXPECT_EQ(of_three.numbers(3), of_two_shots.numbers(3));
  EXPECT_THAT(of_three.numbers(5), testing::Each(0.0));
  EXPECT_EQ(of_three.numbers(7), of_two_shots.numbers(5));
  EXPECT_GT(run(estimate).misfit_start.value(), 2.0 * misfit);
}

TEST_P(SharedStageKeys, EachStageStartsWithTheMisfitOfItsOwnOffsets) {
  const std::string second = "[[stage]]\nfrequencies = [4.0, 7.0]\nupdate = 'vp'\n";
  const auto stages =
      nlohmann::json::parse(run({"stage.0.max_offset=200", "stage.iterations=0"}, second).summary)["stages"];
  EXPECT_EQ(stages[0]["misfits"][0], run({"processing.max_offset=200"}).misfit_start.value());
  EXPECT_EQ(stages[1]["misfits"][0], run({}).misfit_start.value());
  EXPECT_THAT(refusal_of([&] { return run({"stage.min_offset=5000"}); }), mentions("stage[0]", "no trace is left"));
}

TEST_P(SharedStageKeys, FrozenWaterKeepsItsValuesAndTheRockBelowDoesNot) {
  Field vp;
  for (int node = 0; node < 31 * 19; ++node) vp.push_back(node % 19 < 3 + node / 190 ? 1500.0 : 2400.0);
  write_model_file(scratch / "sea.h5", {{31, 26.0}, {}, {19, 26.0}}, {{Property::vp, vp}});
  const auto changed_nodes = [&](const Keys& keys) {
    run(Keys{"model={file='sea.h5'}", "truth={vp={file='sea.h5', scale=1.02}}"} + keys);
    const Field result = found();
    std::map<double, int> counts;
    for (std::size_t i = 0; i < vp.size(); ++i) counts[vp[i]] += result[i] != vp[i] ? 1 : 0;
    return counts;
  };
  EXPECT_GT(changed_nodes({}).at(1500.0), 100);
  EXPECT_THAT(changed_nodes({"stage.freeze_water=true"}),
              testing::ElementsAre(std::pair(1500.0, 0), testing::Pair(2400.0, testing::Gt(400))));
}

TEST_P(SharedStageKeys, BothComparisonsRunAndEqualJobsOfTheirOwn) {
  const Keys tv = {"stage.tv={vp=0.5}"};
  const auto summary =
      nlohmann::json::parse(run(tv + Keys{"stage.compare_without_tv=true", "stage.compare_with_fwi=true"}).summary);
  EXPECT_THAT(read_text_file(scratch / "out/report.html"), mentions("same without total variation", "same by FWI"));
  EXPECT_EQ(summary["error_without_tv"]["vp"], run({}).error.at("vp"));
  EXPECT_NE(summary["error_without_tv"]["vp"], summary["error"]["vp"]);
  const Result by_fwi = run(tv + Keys{"stage.method=fwi"});
  EXPECT_EQ(summary["error_by_fwi"]["vp"], (GetParam() == "rewi" ? by_fwi.error_start : by_fwi.error).at("vp"));
}

using StageWarnings = FieldJobs;

TEST_F(StageWarnings, AKeyOfAnotherMethodAndABoundOnAnAbsentFieldAreNamed) {
  const Keys keys = {"truth.vp=2500", "stage.inner=3", "bounds.rho=[1000, 3000]"};
  const auto summary =
      nlohmann::json::parse(gradient(job(transmission("helmholtz"), ricker + keys), into("out")).summary);
  EXPECT_THAT(summary["warnings"].get<Keys>(), testing::ElementsAre(mentions("bounds.rho", "not used"),
                                                                    mentions("inner", "not used by method = \"fwi\"")));
  EXPECT_THAT(refusal_of([&] { return job(transmission("helmholtz"), ricker + Keys{"stage.weight=-5"}); }),
              mentions("must be"));
  EXPECT_THAT(refusal_of([&] { return job(transmission("helmholtz"), ricker + Keys{"bounds.rho=7"}); }),
              mentions("must be"));
}

}  // namespace
}  // namespace anisofwi
