// Mistakes in a job that show before anything is simulated.

#include <fmt/format.h>
#include <sys/resource.h>

#include "config/job.hpp"
#include "core/field_filters.hpp"
#include "plan/plan.hpp"
#include "run/output_directory.hpp"
#include "tests/support/field_jobs.hpp"

namespace anisofwi {
namespace {

class JobMistakes : public FieldJobs {
 protected:
  [[nodiscard]] Plan planned(const std::string& physics, const Keys& keys, Progress& progress) const {
    const Keys p_waves = {truth[0], truth[2]};
    const JobSpec spec = parse_job("job.toml", transmission(physics), scratch.path(),
                                   (physics == "elastic" ? truth : p_waves) + ricker + keys);
    return make_plan(spec, Task::invert, 1e12, progress, Purpose::describing);
  }

  [[nodiscard]] std::string said(const std::string& physics, const Keys& keys) const {
    Progress progress(Verbosity::silent);
    static_cast<void>(planned(physics, keys, progress));
    return fmt::format("{}", fmt::join(progress.warnings(), "\n"));
  }

  [[nodiscard]] std::string refusal(const std::string& physics, const Keys& keys) const {
    return refusal_of([&] { return said(physics, keys); });
  }
};

TEST_F(JobMistakes, TimesInMillisecondsAreNoticed) {
  EXPECT_EQ(said("elastic", {"survey.duration=10"}), "");
  EXPECT_THAT(said("elastic", {"survey.duration=900"}),
              mentions("times what the slowest wave takes", "900 milliseconds is 0.9"));
  EXPECT_THAT(said("elastic", {"survey.duration=16", "survey.dt=8"}), mentions("alias", "8 milliseconds is 0.008"));
  EXPECT_THAT(said("elastic", {"processing.window={end=800}"}), mentions("window.end is 800 s", "milliseconds is 0.8"));
  EXPECT_THAT(said("elastic", {"stage.window={end=0.8,taper=50}"}), mentions("window.taper is 50 s"));
  EXPECT_THAT(refusal("elastic", {"wavelet.delay=250"}), mentions("not milliseconds"));
  EXPECT_THAT(said("helmholtz", {"stage.frequencies=[0.004,0.007]", "wavelet.ricker=0.006"}), mentions("Hz, not kHz"));
  EXPECT_THAT(said("helmholtz", {"wavelet.delay=250"}), mentions("1500 periods", "not milliseconds"));
}

TEST_F(JobMistakes, KilometresAndPercentAreNoticed) {
  EXPECT_THAT(said("elastic", {"survey.receivers.step=0.052"}), mentions("within half a cell"));
  EXPECT_THAT(said("elastic", {"stage.smooth={vp=0.1}"}), mentions("smooth.vp is 0.1 m"));
  EXPECT_THAT(said("elastic", {"bounds.epsilon=[0,30]"}), mentions("30% is 0.3"));
}

TEST_F(JobMistakes, PressureOnAFreeSurfaceIsRefusedInEveryPhysics) {
  const Keys surface = {"grid.free_surface=true"};
  const Keys water = {"model.vs=0",     "truth.vs=0", "model.epsilon=0", "truth.epsilon=0", "survey.force=explosion",
                      "survey.record=p"};
  for (const std::string physics : {"elastic", "pseudo-analytic", "helmholtz"}) {
    const Keys keys = physics == "elastic" ? surface + water : surface;
    EXPECT_THAT(refusal(physics, keys + Keys{"survey.sources.z=0"}),
                mentions("source 0", "on the free surface", "below it"));
    EXPECT_THAT(refusal(physics, keys + Keys{"survey.receivers.z=0"}),
                mentions("all receivers", "on the free surface"));
  }
  EXPECT_THAT(said("elastic", surface + water + Keys{"survey.sources=[[99,0],[99,99]]"}),
              mentions("sends out nothing"));
  EXPECT_THAT(said("elastic", surface + water + Keys{"survey.receivers.z=0", R"(survey.record=["p","vz"])"}),
              mentions("record no p"));
  EXPECT_EQ(said("elastic", surface + water + Keys{"survey.receivers.z=0", "survey.record=vz"}), "");
  EXPECT_EQ(said("elastic", surface + Keys{"survey.sources.z=0", "survey.force=explosion", "stage.max_frequency=7"}),
            "");
}

TEST_F(JobMistakes, RayleighWavesSetTheSpacingUnderAFreeSurface) {
  EXPECT_EQ(said("elastic", {}), "");
  EXPECT_THAT(said("elastic", {"grid.free_surface=true"}),
              mentions("Rayleigh waves on the free surface need 7", "at most 16.7 m", "below 7.69 Hz"));
  EXPECT_EQ(said("elastic", {"grid.free_surface=true", "stage.max_frequency=7.69"}), "");
}

TEST_F(JobMistakes, ASpongeThatAFineGridThinsIsNamed) {
  const Keys fine = {"numerics={}", "grid={nx=157,nz=95,dx=5}"};
  EXPECT_EQ(said("pseudo-analytic", {"numerics={}"}), "");
  EXPECT_THAT(said("pseudo-analytic", fine), mentions("absorbing layer has", "numerics.absorbing_nodes = "));
  EXPECT_EQ(said("pseudo-analytic", fine + Keys{"numerics.absorbing_nodes=100"}), "");
}

TEST_F(JobMistakes, KeysWithoutEffectAreNamed) {
  for (const auto& [physics, keys, key] : std::vector<std::tuple<std::string, Keys, std::string>>{
           {"pseudo-analytic", {"bounds.vs=[1,2]"}, "bounds.vs"},
           {"pseudo-analytic", {"processing.source_time=0.1"}, "source_time"},
           {"pseudo-analytic", {"stage.update=epsilon", "stage.kernel=long-wavelength"}, "kernel"},
           {"helmholtz", {"stage.method=ewi", "stage.precondition=true"}, "precondition"},
           {"elastic", {"model.azimuth=30"}, "azimuth"},
           {"helmholtz", {"stage.method=ewi", "stage.prior=auto", "stage.joint=false"}, "joint"},
           {"helmholtz", {"stage.weight=2"}, "weight"},
           {"helmholtz", {"stage.inner=2"}, "inner"},
           {"helmholtz", {"stage.joint=true"}, "joint"},
           {"helmholtz", {"stage.variant=paper"}, "variant"}}) {
    EXPECT_THAT(said(physics, keys), testing::ContainsRegex(key + "(: it)? is not used"));
  }
  EXPECT_THAT(said("elastic", {"stage.freeze_water=true"}), mentions("freeze_water finds no water"));
}

TEST_F(JobMistakes, TooManyUnknownsAreRefusedInThePlan) {
  const Keys large = {"grid={nx=360,ny=360,nz=360,dx=26}", "survey.sources.y=50", "survey.receivers.y=50",
                      R"(stage.update=["vp","epsilon"])"};
  EXPECT_THAT(refusal("pseudo-analytic", large), mentions("93.3 million unknowns", "85.9 million", "in turn"));
  EXPECT_EQ(refusal("pseudo-analytic", large + Keys{"stage.iterations=[2,2]"}), "accepted");
  EXPECT_EQ(refusal("pseudo-analytic", large + Keys{"stage.freeze_above=1000"}), "accepted");
}

TEST_F(JobMistakes, ASampleOfALargeModelIsLaidOutAsTheWholeIs) {
  for (const std::string physics : {"elastic", "pseudo-analytic"}) {
    Progress progress(Verbosity::silent);
    const Keys keys = {"grid={nx=2001,nz=1501,dx=26}", "survey.duration=3"};
    Plan plan = planned(physics, keys, progress);
    ASSERT_LT(plan.model.grid.size(), 1'100'000U);
    const auto costs = [&] {
      const std::unique_ptr<TimePhysics> scheme = std::get<InTime>(plan.physics.operators)(plan)(plan.model);
      return std::tuple(scheme->nodes(), scheme->time().step, scheme->footprint({.gradient = true}).per_shot);
    };
    const auto sampled = costs();
    const Grid whole = plan.grid();
    for (Field& field : std::views::values(plan.model.stored)) field = regrid(plan.model.grid, field, whole);
    plan.model.grid = whole;
    plan.whole_grid.reset();
    EXPECT_EQ(sampled, costs());
  }
}

TEST_F(JobMistakes, AResultBeyondTheLimitOnFilesIsNamedBeforeTheRun) {
  Progress progress(Verbosity::silent);
  const Plan plan = planned("elastic", {}, progress);
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{1000, before.rlim_max};
  setrlimit(RLIMIT_FSIZE, &small);
  check_room_for(plan, scratch / "new", progress);
  setrlimit(RLIMIT_FSIZE, &before);
  check_room_for(plan, scratch / "new/folder", progress);
  EXPECT_THAT(progress.warnings(), testing::ElementsAre(mentions("ulimit -f")));
}

}  // namespace
}  // namespace anisofwi
