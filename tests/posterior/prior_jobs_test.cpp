// Whole jobs with priors, groups of frequencies and workflows.

#include "tests/posterior/planned.hpp"

namespace anisofwi {
namespace {

class PriorJobs : public FieldJobs {
 protected:
  nlohmann::json run(const Keys& keys, const std::string& folder = "out", const std::string& text = small_folds()) {
    return nlohmann::json::parse(invert(job(text, keys), into(folder)).summary);
  }
  [[nodiscard]] Field field_in(const std::string& folder, Property field) const {
    return read_model_file(scratch / folder / "model.h5").fields.at(field);
  }
  [[nodiscard]] std::string stages_of(const Keys& keys) const {
    const std::string text = check(job(small_folds(), keys), into("out"));
    return text.substr(text.find("[[stage]]"));
  }
  [[nodiscard]] std::string refusal(const Keys& keys) const {
    return refusal_of([&] { return check(job(small_folds(), keys), into("out")); });
  }

  const Keys group = {"stage.update=['vnmo','eta']", "stage.frequencies=[[2.5,3.5,5]]", "stage.min_offset=150"};
};

TEST_F(PriorJobs, TheAnisotropyWorkflowRecoversEtaFromZeroAndTheVelocityWorkflowLeavesIt) {
  const nlohmann::json both = run({"workflow=anisotropy", "survey.noise=0.05"});
  const nlohmann::json alone = run({"workflow=velocity", "survey.noise=0.05"});
  EXPECT_LT(measured("error of eta", both["error"]["eta"]), 0.55);
  EXPECT_LT(measured("error of vnmo", both["error"]["vnmo"]), alone["error"]["vnmo"]);
  EXPECT_LT(alone["error"]["vh"], alone["error_start"]["vh"]);
  EXPECT_NEAR(alone["error"]["eta"], 1.0, 1e-9);
  EXPECT_EQ(both["workflow"], "anisotropy");
  EXPECT_EQ(both["stages"].front()["update"], nlohmann::json({"vnmo"}));
  EXPECT_TRUE(both["stages"].back()["reached_noise"]);
}

TEST_F(PriorJobs, TheStagesThatCheckPrintsAreThoseThatTheWorkflowRuns) {
  const Keys few = {"survey.frequencies=[3,4]", "survey.sources.count=3"};
  const std::string stages = stages_of(few + Keys{"workflow=anisotropy"});
  EXPECT_EQ(run(few + Keys{"workflow=anisotropy"}, "workflow")["workflow_stages"], stages);
  run(few, "pasted", small_folds() + stages);
  EXPECT_EQ(field_in("pasted", Property::eta), field_in("workflow", Property::eta));
}

TEST_F(PriorJobs, OverridesChangeAWorkflowsStagesOrPutOneInThePlaceOfAFiles) {
  const Keys keys = {"workflow=velocity", "stage.iterations=1", "stage[1].iterations=2", "survey.frequencies=[3,4]"};
  const nlohmann::json summary = run(keys, "workflow", small_folds() + "[[stage]]\nmethod = 'ewi'");
  EXPECT_EQ(summary["stages"][0]["iterations"], 1);
  EXPECT_EQ(summary["stages"][1]["iterations"], 2);
  run({}, "pasted", small_folds() + summary["workflow_stages"].get<std::string>());
  EXPECT_EQ(field_in("pasted", Property::vp), field_in("workflow", Property::vp));
}

TEST_F(PriorJobs, AWorkflowHasNoConstantInMetresOrHertz) {
  const Keys shrunk = {"grid.dx=0.5", "wavelet.ricker=600", "survey.sources={x=1,z=0.5,step=4,count=8}",
                       "survey.receivers={x=0,z=0.5,step=0.5,count=61}"};
  for (const std::string physics : {"helmholtz", "pseudo-analytic", "elastic"}) {
    const Keys keys = {"workflow=anisotropy", "physics=" + physics, "model.vs={ratio=1.75}"};
    const auto timed = [&](double scale) {
      return physics == "helmholtz"
                 ? Keys{}
                 : Keys{fmt::format("survey.duration={}", 2.0 * scale), fmt::format("survey.dt={}", 0.01 * scale)};
    };
    const Planned large(small_folds(), keys + timed(1.0));
    const Planned small(small_folds(), keys + shrunk + timed(0.01));
    ASSERT_EQ(small.plan.stages.size(), large.plan.stages.size());
    EXPECT_NEAR(small.plan.highest_frequency / large.plan.highest_frequency, 100.0, 1e-9);
    EXPECT_NEAR(large.plan.stages[0].processing.max_offset / small.plan.stages[0].processing.max_offset, 100.0, 1e-9);
    EXPECT_EQ(large.stage.update.size(), physics == "elastic" ? 3 : 2);
    for (const auto& [field, parts] : large.stage.prior.value().fields) {
      for (std::size_t k = 0; k < parts.size(); ++k)
        EXPECT_NEAR(parts[k].across / small.stage.prior.value().fields.at(field)[k].across, 100.0, 1e-9);
    }
  }
}

TEST_F(PriorJobs, AWorkflowKeepsToTheDatasFrequenciesAndFreezesALayerOfWater) {
  const std::string stages = stages_of({"workflow=velocity", "survey.frequencies=[0.1,2.25,4.125,30]"});
  EXPECT_THAT(stages, mentions("[[2.25]]", "[[2.25, 4.125]]"));
  EXPECT_THAT(stages, testing::Not(testing::ContainsRegex("0\\.1[],]|30\\]|freeze_water")));
  EXPECT_THAT(stages_of({"workflow=velocity", "model.vnmo.top=1500"}), testing::Not(mentions("freeze_water")));
  const Model wet = model_from({{61, 50.0}, {}, {21, 50.0}}, [](const Point& at) {
    return Thomsen<double>{at.z < 200.0 ? 1510.0 - 0.1 * at.z : 2500.0};
  });
  write_model_file(scratch / "wet.h5", wet.grid, {{Property::vp, wet.field(Property::vp)}});
  EXPECT_THAT(stages_of({"workflow=velocity", "model={file='wet.h5'}"}), mentions("freeze_water"));
}

TEST_F(PriorJobs, EveryMethodInvertsAGroupAtOnce) {
  for (const std::string method : {"fwi", "ewi", "wri"}) {
    const Keys keys = group + Keys{"stage.method=" + method, "stage.iterations=4", "stage.update=['vh']"};
    const nlohmann::json stage = run(keys, "together")["stages"][0];
    EXPECT_EQ(stage["iterations"], 4) << method;
    EXPECT_NEAR(stage["misfits"][1].get<double>() / stage["misfits"][0].get<double>(), 1.0, 1e-9)
        << "it is that of all three";
    EXPECT_LT(stage["misfits"].back(), 0.3 * stage["misfits"][0].get<double>()) << method;

    run(keys + Keys{"stage.frequencies=[[3],[4]]"}, "groups");
    run(keys + Keys{"stage.frequencies=[3,4]"}, "list");
    EXPECT_EQ(field_in("groups", Property::vh), field_in("list", Property::vh)) << method;
  }
}

TEST_F(PriorJobs, AGroupWhoseFactorsDoNotFitAtOnceEndsAtTheSameModel) {
  for (const std::string method : {"ewi", "gauss-newton"}) {
    const Job inversion = job(small_folds(), group + Keys{"stage.method=" + method, "stage.iterations=2"});
    const Planned planned(small_folds(), group + Keys{"stage.method=" + method});
    const Layout& layout = planned.execution.layout();
    Options tight = into("tight");
    tight.memory = fmt::format("{:.0f}B", layout.host_bytes - 0.4 * layout.allocations.front().bytes);
    invert(inversion, tight);
    invert(inversion, into("roomy"));
    EXPECT_LT(relative_difference(field_in("tight", Property::eta), field_in("roomy", Property::eta)), 1e-6) << method;
  }
}

TEST_F(PriorJobs, GaussNewtonGetsFartherInEachIterationAndEwiTakesAPrior) {
  const Keys keys = group + Keys{"stage.prior=auto", "stage.iterations=6"};
  const double by_lbfgs = run(keys)["misfit"];
  const nlohmann::json newton = run(keys + Keys{"stage.method=gauss-newton"});
  EXPECT_LT(measured("Gauss-Newton's misfit over that of L-BFGS", newton["misfit"].get<double>() / by_lbfgs), 0.2);
  EXPECT_GT(newton["stages"][0]["products"], 6);
  const nlohmann::json ewi = run(keys + Keys{"stage.method=ewi", "stage.iterations=25"});
  EXPECT_LT(measured("EWI's error of eta", ewi["error"]["eta"]), 0.85);
}

TEST_F(PriorJobs, AStageStopsAtTheNoiseSoMoreIterationsChangeNothing) {
  const Keys keys = group + Keys{"stage.prior=auto", "survey.noise=0.3"};
  const nlohmann::json stage = run(keys + Keys{"stage.iterations=300"}, "a")["stages"][0];
  run(keys + Keys{"stage.iterations=600"}, "b");
  EXPECT_TRUE(stage["reached_noise"]);
  EXPECT_GT(stage["residual"], 0.9 * stage["white_noise"].get<double>());
  EXPECT_EQ(field_in("a", Property::eta), field_in("b", Property::eta));
}

TEST_F(PriorJobs, AWorkflowInTimeSuitsASpikeAndAnEstimatedWavelet) {
  const Keys survey = {"physics=pseudo-analytic", "survey.sources.count=1", "survey.duration=1.5", "survey.dt=0.01",
                       "numerics.absorbing_nodes=8"};
  model(job(small_folds(), survey + Keys{"model={builtin='folds'}"}), into("data"));
  const Keys spike = survey + Keys{"data.file=data/data.h5", "wavelet={spike=true}"};
  EXPECT_THAT(Planned(small_folds(), spike + Keys{"workflow=velocity"}, scratch.path()).progress.warnings(),
              testing::IsEmpty());
  const Keys estimated = spike + Keys{"wavelet={estimate=true}"};
  EXPECT_EQ(
      gradient(job(small_folds(), estimated + Keys{"workflow=velocity"}), into("out")).misfit,
      gradient(job(small_folds() + stages_of(estimated + Keys{"workflow=velocity"}), estimated), into("out")).misfit);
}

TEST_F(PriorJobs, AComponentOfNothingButRoundingDoesNotStopAStage) {
  const Keys well = {"physics=elastic",
                     "model={vp=2500,vs=1400}",
                     "truth={vp=2600,vs=1400}",
                     "survey.sources=[[1500,0]]",
                     "survey.duration=1",
                     "survey.dt=0.01",
                     "survey.receivers={x=1500,z=200,step_z=50,count=15}",
                     "wavelet.ricker=3",
                     "stage.update=['vp']",
                     "stage.prior=auto"};
  const nlohmann::json summary = run(well);
  EXPECT_LT(summary["misfit"], 0.1 * summary["misfit_start"].get<double>());
}

TEST_F(PriorJobs, AStartThatIsTheTruthStaysSo) {
  for (const std::string method : {"fwi", "gauss-newton", "ewi"}) {
    const nlohmann::json summary = run(
        group + Keys{"model={builtin='folds'}", "stage.prior=auto", "stage.update=['vnmo']", "stage.method=" + method});
    EXPECT_LT(summary["error"]["vnmo"], 1e-6) << method;
  }
}

TEST_F(PriorJobs, ALogWithAnErrorIsFittedAndOneWithoutIsOnlyCompared) {
  scratch.write("well.csv", "depth,eta\n850,0.3\n900,0.3\n950,0.3\n1000,0.3\n");
  const Keys keys =
      group + Keys{"stage.prior=auto", "stage.iterations=40", "survey.noise=0.1", "well=[{file='well.csv',x=100}]"};
  EXPECT_GT(run(keys)["wells"][0]["difference"]["eta"], 0.4);
  EXPECT_LT(
      measured("difference from the log", run(keys + Keys{"well.0.error=0.003"})["wells"][0]["difference"]["eta"]),
      0.1);
  EXPECT_THAT(run(group + Keys{"stage.iterations=0", "well=[{file='well.csv',x=100,error=0.01}]"})["warnings"].dump(),
              mentions("error is not used"));
}

TEST_F(PriorJobs, BadKeysAreRefusedWithTheirPlaceAndRemedy) {
  const std::vector<std::pair<Keys, std::string>> cases = {
      {{"workflow=anisotropic"}, "anisotropy"},
      {{"workflow=velocity", "stage.40.iterations=3"}, "give an entry from 0"},
      {{"workflow=velocity", "survey.frequencies=[400]"}, "none of the frequencies"},
      {{"workflow=velocity", "processing.min_frequency=50"}, "lower min_frequency"},
      {{"workflow=velocity", "stage.freeze_above=5000"}, "nothing could change"},
      {{"stage.prior=true"}, "\"auto\", or a table"},
      {{"stage.prior.eta.std=0.1"}, "updates only vh"},
      {{"stage.prior.vh.across=100"}, "std = 0.05"},
      {{"stage.prior.vh.std=200"}, "from 1e-6 to 1"},
      {{"stage.prior.vh={std=0.1,acros=3}"}, "across"},
      {{"stage.prior.vh={std=0.1,mean=2.5}"}, "m/s"},
      {{"stage.prior.vh=[{std=0.1,mean=2000},{std=0.1,mean=2000}]"}, "another part"},
      {{"stage.prior.vh={std=0.1,follows_velocity=true}"}, "applies to eta"},
      {{"stage.prior=auto", "stage.smooth.vh=100"}, "smoothed by that"},
      {{"stage.prior=auto", "stage.misfit=huber"}, "least squares"},
      {{"stage.prior=auto", "stage.update=['vh','eta']", "stage.iterations=[2,2]"}, "together"},
      {{"stage.prior=auto", "stage.update=['eta']", "stage.vertical_time=true"}, "in `update`"},
      {{"stage.prior=auto", "stage.method=rewi"}, "takes none"},
      {{"stage.prior=auto", "stage.method=ewi", "stage.variant=paper"}, "published"},
      {{"stage.grid_error=true"}, "with a prior"},
      {{"stage.frequencies=[[3,3]]"}, "twice"},
      {{"stage.frequencies=[[3],[]]"}, "frequencies[1]"},
      {{"stage.frequencies=[[3,4]]", "stage.method=rewi"}, "no groups"},
      {{"survey.frequencies=[[3,4]]"}, "a positive number"}};
  for (const auto& [keys, words] : cases) EXPECT_THAT(refusal(keys), mentions(words)) << keys.back();

  EXPECT_THAT(refusal_of([&] { return job("workflow = 'velocity'\n" + small_folds() + "[[stage]]", {}); }),
              mentions("remove one or the other"));
  Options own = into("out");
  own.misfit = [](const ShotPair& /*pair*/) { return 0.0; };
  EXPECT_THAT(refusal_of([&] { return invert(job(small_folds(), {"workflow=velocity"}), own); }),
              mentions("misfit of your own"));
}

}  // namespace
}  // namespace anisofwi
