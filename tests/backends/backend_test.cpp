#include "tests/backends/backend_test.hpp"

#include <algorithm>

#include "device/cpu/cpu_device.hpp"
#include "device/gpu_backend.hpp"
#include "diagnostics/helmholtz/helmholtz_checks.hpp"
#include "diagnostics/probe.hpp"
#include "diagnostics/pseudo_analytic/pure_p_probe.hpp"
#include "diagnostics/selftest.hpp"
#include "inversion/fit/survey_fit.hpp"
#include "inversion/frequency/stages.hpp"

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
  ShotRunner(probe.physics(), probe.survey, workforce, progress)
      .simulate(model, workforce.own_share(count_of(probe.survey.shots)),
                [&](int shot, Record record) { records.store(shot, std::move(record)); });
  return records;
}

TEST_P(BackendTest, EveryKernelAndASmallGradientMatchTheReference) {
  for (const Check& check : all_checks()) {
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
    return ShotRunner(probe.physics(), probe.survey, workforce, progress)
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
    return ShotRunner(probe.physics(), probe.survey, workforce, progress)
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
  Stage stage;
  stage.band.max = 20.0;
  stage.misfit.kind = MisfitKind::envelope;
  stage.processing.start = Moveout{0.02, 5000.0};
  const auto evaluate = [&](Workforce& workforce) {
    ShotRunner runner(probe.physics(), probe.survey, workforce, progress);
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
  Stage stage;
  stage.update = {Property::vh, Property::vs};
  stage.iterations = {2};
  stage.band.max = 20.0;

  const auto update = [&](Workforce& workforce) {
    ShotRunner runner(probe.physics(), probe.survey, workforce, progress);
    const Objective objective = [&](const Model& model, const Band& band, const Imaging& imaging) {
      return runner.evaluate(model, observed, band, imaging);
    };
    const Inversion result = run_fwi(start, {stage}, Bounds(start, {}), objective, progress);
    EXPECT_EQ(result.stages.front().misfits.size(), 3U);
    Field change = result.model.field(Property::vh);
    std::ranges::transform(change, start.field(Property::vh), change.begin(), std::minus<>());
    return change;
  };
  EXPECT_LT(relative_difference(update(tested()), update(cpu)), 1e-4);
}

TEST_P(BackendTest, EverySparseSolverMatchesTheDenseReference) {
  std::unique_ptr<Device>& device = tested().devices.back();
  for (const Check& check : helmholtz_checks(device->solvers()))
    EXPECT_LE(check.difference(device), check.tolerance) << check.name;
}

TEST_P(BackendTest, FrequencyDomainMethodsEndAtTheModelOfThePlainCpuWithEverySolver) {
  const FrequencyProbe probe(7, 5, 3, 4);
  const helmholtz::Options options{.free_surface = true};
  const Model start = smoothed(probe.model, 60.0);
  Workforce cpu = plain_cpu(alone);
  std::vector<frequency::Observation> observed = {{20.0, 1.0, {}}, {30.0, 1.0, {}}};
  for (frequency::Observation& one : observed) {
    one.traces = frequency::Runner(probe.model, probe.survey, options, {}, cpu, progress)
                     .simulate(probe.model, {&one, 1})
                     .front();
  }
  const auto update = [&](Workforce& workforce, SolverKind solver) {
    std::vector<Stage> stages(2);
    for (Stage& stage : stages) {
      stage.method = &stage == &stages.front() ? Method::rewi : Method::ewi;
      stage.update = {Property::vh};
      stage.iterations = {1};
      stage.solver = solver;
    }
    stages.back().update.push_back(Property::eta);
    frequency::Runner runner(start, probe.survey, options, {}, workforce, progress);
    Journal nothing;
    const auto observations_of = [&](const Stage& /*stage*/) { return observed; };
    Field change = frequency::run_stages(start, stages, Bounds(start, {}), runner, observations_of, nothing)
                       .model.field(Property::vnmo);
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
