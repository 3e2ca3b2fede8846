// The noise model, and the gradient and Hessian of the posterior for each physics and method.

#include "inversion/ewi/extended_misfit.hpp"
#include "modelling/finer_grid.hpp"
#include "tests/posterior/planned.hpp"

namespace anisofwi {
namespace {

const Keys two_frequencies = {"stage.prior=auto", "stage.update=['vnmo','eta']", "stage.frequencies=[[3,5]]",
                              "stage.min_offset=150"};

Keys in_time(const std::string& physics) {
  return {"physics=" + physics,     "stage.prior=auto",     "stage.update=['vnmo','eta']",
          "stage.max_frequency=4",  "stage.min_offset=150", "wavelet.ricker=2.5",
          "survey.sources.count=2", "survey.duration=2.4",  "survey.dt=0.02",
          "model.vs={ratio=1.75}",  "survey.noise=0.05"};
}

struct PosteriorCase {
  std::string name;
  Keys keys;
};

class PosteriorOf : public FieldJobs, public testing::WithParamInterface<PosteriorCase> {};

TEST_P(PosteriorOf, HasAnExactGradientAndASymmetricHessian) {
  scratch.write("well.csv",
                "depth,vp,vh,eta\n100,2000,2100,0.05\n400,2400,2700,0.1\n410,2450,2700,0.1\n800,3100,3400,0.1\n");
  Planned job(small_folds(), GetParam().keys, scratch.path());
  job.execution.observe();
  const ModelSpace space(job.plan.model, job.rules);
  const std::unique_ptr<WeightedMisfit> misfit =
      job.stage.extends_sources ? std::make_unique<ExtendedMisfit>(
                                      dynamic_cast<FrequencyModelling&>(job.problem.evaluator), job.stage, job.progress)
                                : std::make_unique<WeightedMisfit>();
  Posterior posterior(job.problem, job.stage, space, *misfit);
  const Vector deviations = space.deviations(Vector(space.size()));
  const Vector unknowns = times(random_vector(space.size(), 0.1, 1), deviations);
  posterior.calibrate(unknowns);
  const Posterior::Point point = posterior.at(unknowns);
  EXPECT_NEAR(point.plain_misfit / job.problem.evaluator.evaluate(point.map.model, job.stage, {}).misfit, 1.0, 1e-5);

  // Half of the direction is downhill, so that the slope is large beside the rounding of float32.
  Vector direction = times(point.gradient, posterior.preconditioner());
  direction = plus_scaled(times(random_vector(space.size(), 0.3, 2), deviations),
                          -0.05 / point.map.largest_change(direction), direction);
  const double slope = dot_product(point.gradient, direction);
  const auto along = [&](double step) { return Vector{posterior.at(plus_scaled(unknowns, step, direction)).value}; };
  const double step = job.plan.in_frequency() ? 1e-3 : 2e-2;
  EXPECT_NEAR(measured("Taylor's ratio", taylor_ratio(along, {slope}, step)), 4.0, 0.25);
  EXPECT_LT(measured("central difference", std::abs((along(step)[0] - along(-step)[0]) / (2.0 * step * slope) - 1.0)),
            job.plan.in_frequency() ? 1e-5 : 1e-3);

  const VectorMap hessian = posterior.hessian(point);
  const Vector other = times(random_vector(space.size(), 1.0, 3), deviations);
  const Vector image = hessian(direction);
  const Vector other_image = hessian(other);
  const double size = std::sqrt(dot_product(direction, image) * dot_product(other, other_image));
  EXPECT_LT(std::abs(dot_product(other, image) - dot_product(direction, other_image)) / size,
            job.plan.in_frequency() ? 1e-13 : 1e-6);
}

INSTANTIATE_TEST_SUITE_P(
    EachMethod, PosteriorOf,
    testing::Values(PosteriorCase{"Helmholtz", two_frequencies},
                    PosteriorCase{"AWellAndAMean",
                                  two_frequencies + Keys{"well=[{file='well.csv',x=900,error=0.003}]",
                                                         "stage.prior={eta={std=0.05,across=400,down=200,mean=0.1}}"}},
                    PosteriorCase{"AWaveletAndTheGridsError",
                                  two_frequencies + Keys{"wavelet.estimate=true", "stage.grid_error=true",
                                                         "stage.offset_weight=0.5"}},
                    PosteriorCase{"Wri", two_frequencies + Keys{"stage.method=wri"}},
                    PosteriorCase{"Ewi", two_frequencies + Keys{"stage.method=ewi", "stage.grid_error=true"}},
                    PosteriorCase{"EwiWithOneWavelet",
                                  two_frequencies + Keys{"stage.method=ewi", "wavelet.estimate=true"}},
                    PosteriorCase{"EwiWithAWaveletForEachShot",
                                  two_frequencies + Keys{"stage.method=ewi", "wavelet.estimate=per-shot"}},
                    PosteriorCase{"EwiWithThreeTerms", two_frequencies + Keys{"stage.method=ewi", "stage.inner=3",
                                                                              "stage.update=['vh','eta','epsilon']"}},
                    PosteriorCase{"PureP", in_time("pseudo-analytic")},
                    PosteriorCase{"PurePWithAWavelet", in_time("pseudo-analytic") +
                                                           Keys{"wavelet.estimate=true", "stage.window={start=0.1}"}},
                    PosteriorCase{"Elastic", in_time("elastic") + Keys{"stage.update=['vnmo','vs','eta','rho']",
                                                                       "stage.grid_error=true"}}),
    [](const auto& entry) { return entry.param.name; });

TEST(NoiseModel, FindsTheWhiteNoiseWhateverTheModelMisses) {
  for (const Keys& keys : {two_frequencies, in_time("pseudo-analytic")}) {
    Planned job(small_folds(), keys + Keys{"survey.noise=0.03", "stage.min_offset=0", "survey.sources.count=8"});
    job.execution.observe();
    NoiseModel noise(job.execution.modelling(), job.stage, 1e-3);
    const NoiseModel::Fit fit = noise.calibrate(job.plan.truth.value());
    const auto [white, residual] = noise.levels();
    EXPECT_NEAR(measured("white noise over the residual of the truth", white / residual), 1.0, 0.25);
    EXPECT_NEAR(2.0 * fit.weighted / noise.count(), 1.0, 0.1);
    EXPECT_NEAR(noise.fit(job.plan.truth.value()).weighted / fit.weighted, 1.0, 1e-9);
    noise.calibrate(job.plan.model);
    EXPECT_GT(noise.levels().second, 2.0 * residual);
    EXPECT_NEAR(noise.levels().first / white, 1.0, 0.05);
  }
}

using GridError = FieldJobs;

TEST_F(GridError, IsFoundInDataFromAFinerGridAndInNoOthers) {
  const Keys smooth = {"model={vnmo={top=1900,bottom=3400},eta=0.1}", "survey.frequencies=[6,8]"};
  model(job(small_folds(), smooth), into("same"));
  model(job(small_folds(), smooth + Keys{"grid={nx=121,nz=41,dx=25}"}), into("finer"));
  for (const auto& [folder, share] : {std::pair("same", 0.0), {"finer", 1.0}}) {
    Planned planned(
        small_folds(),
        smooth + Keys{fmt::format("data.file={}/data.h5", folder), "stage.prior=auto", "stage.min_offset=150"},
        scratch.path());
    Modelling& modelling = planned.execution.modelling();
    NoiseModel noise(modelling, planned.stage, 0.02);
    noise.calibrate(planned.plan.model);
    const double uncorrected = noise.levels().second;
    noise.calibrate(planned.plan.model, on_finer_grid(modelling, planned.plan.model, 0.0, planned.progress));
    EXPECT_NEAR(noise.grid_error(), share, 0.02) << folder;
    EXPECT_LE(noise.levels().second, (share > 0.0 ? 0.1 : 1.0) * uncorrected) << folder;

    noise.calibrate(planned.plan.model,
                    on_finer_grid(modelling, planned.plan.model, planned.workforce.host_memory, planned.progress));
    EXPECT_EQ(noise.grid_error(), 0.0);
    EXPECT_THAT(planned.progress.warnings(), testing::Contains(mentions("does not fit in memory")));
  }
}

TEST(FinerGrid, KeepsEveryNodeAndTheWater) {
  const Model coarse = model_from({{14, 20.0}, {}, {18, 10.0}}, [](const Point& at) {
    return at.z < 25.0 ? Thomsen<double>{1500.0, 0.0, 0.0, 0.0, 1000.0}
                       : Thomsen<double>{2500.0 * std::exp(0.1 * std::sin(at.z / 8.0)), 1200.0, 0.1, 0.05, 2000.0};
  });
  const Model fine = refined(coarse);
  for (int iz = 0; iz < 35; ++iz) {
    const Thomsen<double> node = fine.node(fine.grid.index(13, iz));
    EXPECT_EQ(node.vs == 0.0, iz < 5) << iz;
    if (iz < 5) {
      EXPECT_NEAR(node.vp, 1500.0, 1e-9);
    }
    if (iz > 12 && iz < 27) {
      EXPECT_NEAR(node.vp, 2500.0 * std::exp(0.1 * std::sin(5.0 * iz / 8.0)), 1.0);
    }
  }
}

TEST(NoiseModel, ItsDrawsAddUpToItsWeights) {
  Planned job(small_folds(), in_time("pseudo-analytic") +
                                 Keys{"survey.receivers={x=0,z=50,step=700,count=4}", "stage.min_frequency=2"});
  job.execution.observe();
  NoiseModel noise(job.execution.modelling(), job.stage, 0.02);
  noise.calibrate(job.plan.model);
  const std::size_t samples = job.plan.survey.shots[1].time.samples;
  const Vector traces = random_vector(4 * samples, 1.0, 1);
  Vector buffer = traces;
  const ShotPair pair{1, {1, 4, samples}, 0.02, 0.0, buffer, traces};
  noise.weigh(pair);
  const Vector weighted = buffer;
  Vector sum(traces.size());
  for (int number = 0; number < 60; ++number) {
    noise.draw(pair, number, 60);
    add_scaled(sum, dot_product(buffer, traces), buffer);
  }
  EXPECT_LT(relative_difference(sum, weighted), 1e-13);
}

}  // namespace
}  // namespace anisofwi
