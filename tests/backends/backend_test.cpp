#include "tests/backends/backend_test.hpp"

#include <algorithm>

#include "device/cpu/cpu_device.hpp"
#include "device/gpu_backend.hpp"
#include "modelling/time/survey_fit.hpp"
#include "selftest/selftest.hpp"
#include "tests/support/experiment.hpp"
#include "tests/support/probes.hpp"

namespace anisofwi {

void BackendTest::SetUp() {
  try {
    workforce_.emplace(GetParam().open_devices(alone, progress));
  } catch (const NoGpu& reason) {
    GTEST_SKIP() << reason.what();
  }
}

namespace {

/// The simplest configuration of the CPU: one thread, and the baseline instruction set.
Workforce plain_cpu(Communicator& communicator) {
  Workforce workforce = make_cpu_workforce(communicator, 1, {});
  workforce.devices.front() = make_cpu_device(1, InstructionSet::baseline);
  return workforce;
}

/// Three shots on a grid that fills no tile or block, with spreads of different lengths.
Probe awkward_probe(const ElasticOptions& options, const std::vector<Component>& components) {
  Probe probe(19, 11, 70, options, 3);
  probe.survey.components = components;
  probe.survey.shots[1].receivers.resize(5);
  return probe;
}

RecordsInMemory simulate(const Probe& probe, const Model& model, Workforce& workforce, Progress& progress) {
  RecordsInMemory records(probe.survey.shots.size());
  ShotRunner(probe.operators(), probe.survey, workforce, progress)
      .simulate(model, workforce.own_share(count_of(probe.survey.shots)),
                [&](int shot, Record record) { records.store(shot, std::move(record)); });
  return records;
}

TEST_P(BackendTest, EveryKernelAndASmallGradientMatchTheReference) {
  for (const Check& check : all_checks({})) {
    EXPECT_LE(check.difference(tested().devices.back()), check.tolerance) << check.name;
  }
}

TEST_P(BackendTest, RecordsEqualThoseOfThePlainCpu) {
  Probe probe = awkward_probe({.order = 4}, {Component::vx, Component::vz});
  probe.survey.shots[2].time.start = 0.013;  // It cannot share a batch with the others.
  Workforce cpu = plain_cpu(alone);
  const RecordsInMemory expected = simulate(probe, probe.model, cpu, progress);
  const RecordsInMemory found = simulate(probe, probe.model, tested(), progress);
  for (int shot = 0; shot < 3; ++shot)
    EXPECT_LT(relative_difference(found.read(shot), expected.read(shot)), 5e-6) << shot;
}

TEST_P(BackendTest, TheGradientOfPressureUnderAFreeSurfaceEqualsThatOfThePlainCpu) {
  Probe probe = awkward_probe({.free_surface = true}, {Component::p});
  probe.survey.mechanism.explosion = true;
  const auto evaluate = [&](Workforce& workforce) {
    return ShotRunner(probe.operators(), probe.survey, workforce, progress)
        .evaluate(probe.model, probe.silence(), {3.0, 20.0}, {true, true, true});
  };
  Workforce cpu = plain_cpu(alone);
  const Evaluation expected = evaluate(cpu);
  const Evaluation found = evaluate(tested());
  EXPECT_NEAR(found.misfit / expected.misfit, 1.0, 5e-6);
  EXPECT_LT(gradient_difference(found.sensitivity.gradient, expected.sensitivity.gradient), 5e-5);
  EXPECT_LT(relative_difference(found.sensitivity.illumination, expected.sensitivity.illumination), 5e-6);
}

TEST_P(BackendTest, PurePGradientsOfShotsOnTheirOwnAperturesEqualThoseOfThePlainCpu) {
  PurePProbe probe({26, 1, 7}, 0.05, true, 3);
  probe.options.aperture = 20.0;
  probe.options.free_surface = true;
  for (Shot& shot : probe.survey.shots)
    shot.receivers = {{shot.source.x + 70.0, 0.0, 50.0}, {shot.source.x - 31.0, 0.0, 9.0}};
  const auto evaluate = [&](Workforce& workforce) {
    return ShotRunner(probe.operators(), probe.survey, workforce, progress)
        .evaluate(probe.model, silence_of(probe.survey), {}, {.gradient = true, .illumination = true});
  };
  Workforce cpu = plain_cpu(alone);
  const Evaluation expected = evaluate(cpu);
  const Evaluation found = evaluate(tested());
  EXPECT_NEAR(found.misfit / expected.misfit, 1.0, 5e-6);
  EXPECT_LT(gradient_difference(found.sensitivity.gradient, expected.sensitivity.gradient), 5e-5);
  EXPECT_LT(relative_difference(found.sensitivity.illumination, expected.sensitivity.illumination), 5e-6);
}

TEST_P(BackendTest, AGradientWithAWindowAndAnEstimatedWaveletEqualsThatOfThePlainCpu) {
  const Probe probe = awkward_probe({}, {Component::ux, Component::uz});
  Workforce cpu = plain_cpu(alone);
  const RecordsInMemory observed = simulate(probe, probe.model, cpu, progress);
  const Model start = smoothed(probe.model, 60.0);
  Stage stage = stage_of("elastic", {"max_frequency=20", "misfit=envelope"});
  stage.processing = {};
  stage.processing.start = Moveout{0.02, 5000.0};
  const auto evaluate = [&](Workforce& workforce) {
    ShotRunner runner(probe.operators(), probe.survey, workforce, progress);
    return SurveyFit(runner, probe.survey, observed, alone, {WaveletEstimate::per_shot, 0.0, 0.02, 20.0})
        .evaluate(start, stage, {.gradient = true});
  };
  const Evaluation expected = evaluate(cpu);
  const Evaluation found = evaluate(tested());
  EXPECT_NEAR(found.misfit / expected.misfit, 1.0, 1e-4);
  EXPECT_LT(gradient_difference(found.sensitivity.gradient, expected.sensitivity.gradient), 1e-3);
}

TEST_P(BackendTest, TwoIterationsEndAtTheModelOfThePlainCpu) {
  const Probe probe = awkward_probe({.free_surface = true}, {Component::ux, Component::uz});
  Workforce cpu = plain_cpu(alone);
  const RecordsInMemory observed = simulate(probe, probe.model, cpu, progress);
  const Model start = smoothed(probe.model, 60.0);
  const Stage stage = stage_of("elastic", {"iterations=2", "max_frequency=20"});

  const auto update = [&](Workforce& workforce) {
    ShotRunner runner(probe.operators(), probe.survey, workforce, progress);
    FunctionEvaluator evaluator([&](const Model& model, const Band& band, const Imaging& imaging) {
      return runner.evaluate(model, observed, band, imaging);
    });
    const Inversion result = run_quietly(start, {stage}, evaluator);
    EXPECT_EQ(result.stages.front().misfits.size(), 3U);
    Field change = result.model.field(Property::vh);
    std::ranges::transform(change, start.field(Property::vh), change.begin(), std::minus<>());
    return change;
  };
  EXPECT_LT(relative_difference(update(tested()), update(cpu)), 1e-4);
}

TEST_P(BackendTest, GaussNewtonWithAPriorEndsAtTheModelOfThePlainCpu) {
  const FrequencyProbe probe(7, 5, 3, 4);
  Dataset dataset{probe};
  dataset.survey.frequencies = {20.0, 30.0};
  const Model& start = dataset.model = smoothed(probe.model, 60.0);
  const std::vector stages = {
      stage_of("helmholtz", {"method=gauss-newton", "iterations=1", "products=2", "frequencies=[[20, 30]]",
                             "prior.vh={std=0.1,across=20,down=20}"})};
  const auto update = [&](Workforce& workforce) {
    const std::unique_ptr<Modelling> modelling = make_modelling(dataset, {{stages.front()}}, workforce, progress);
    modelling->observe(probe.model);
    return plus_scaled(run_quietly(start, stages, *modelling).model.field(Property::vh), -1.0,
                       start.field(Property::vh));
  };
  if (tested().devices.front()->solvers().empty()) GTEST_SKIP() << "this build has no sparse solver for the device";
  Workforce cpu = plain_cpu(alone);
  EXPECT_LT(relative_difference(update(tested()), update(cpu)), 1e-6);
}

TEST_P(BackendTest, EverySparseSolverMatchesTheDenseReference) {
  std::unique_ptr<Device>& device = tested().devices.back();
  std::vector<Check> checks = all_checks(device->solvers());
  const std::vector<Check> others = all_checks({});
  std::erase_if(checks, [&](const Check& check) { return std::ranges::count(others, check.name, &Check::name) > 0; });
  EXPECT_EQ(checks.size(), device->solvers().empty() ? 0 : 3 + 2 * device->solvers().size());
  for (const Check& check : checks) EXPECT_LE(check.difference(device), check.tolerance) << check.name;
}

TEST_P(BackendTest, FrequencyDomainMethodsEndAtTheModelOfThePlainCpuWithEverySolver) {
  const FrequencyProbe probe(7, 5, 3, 4);
  Dataset dataset{probe};
  dataset.free_surface = true;
  dataset.survey.frequencies = {20.0, 30.0};
  const Model& start = dataset.model = smoothed(probe.model, 60.0);
  Workforce cpu = plain_cpu(alone);
  const auto update = [&](Workforce& workforce, SolverKind solver) {
    const std::string key = fmt::format("solver={}", solver_names[solver]);
    const std::vector stages = {
        stage_of("helmholtz", {"method=rewi", "iterations=1", "frequencies=[20, 30]", key}),
        stage_of("helmholtz", {"method=ewi", "iterations=1", "frequencies=[20, 30]", key, "update=['vh', 'eta']"})};
    const std::unique_ptr<Modelling> modelling = make_modelling(dataset, {{stages.front()}}, workforce, progress);
    modelling->observe(probe.model);
    Field change = run_quietly(start, stages, *modelling).model.field(Property::vnmo);
    std::ranges::transform(change, start.field(Property::vnmo), change.begin(), std::minus<>());
    return change;
  };
  const Field expected = update(cpu, SolverKind::dissection);
  for (const SolverKind solver : tested().devices.front()->solvers()) {
    EXPECT_LT(relative_difference(update(tested(), solver), expected), 1e-6) << solver_names[solver];
  }
}

}  // namespace
}  // namespace anisofwi
