#include <gtest/gtest.h>

#include <random>

#include "inversion/journal.hpp"
#include "misfit/shot_fit.hpp"
#include "modelling/objective.hpp"
#include "survey/processing/prepared_records.hpp"
#include "tests/support/experiment.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

Samples gaussian_samples(std::size_t size, unsigned seed) {
  std::mt19937 generator(seed);
  std::normal_distribution<double> normal;
  Samples values(size);
  for (double& value : values) value = normal(generator);
  return values;
}

Samples moved_along(Samples from, double step, const Samples& direction) {
  for (std::size_t i = 0; i < from.size(); ++i) from[i] += step * direction[i];
  return from;
}

double ricker_at(double time, double frequency) {
  const double a = square(pi * frequency * time);
  return (1.0 - 2.0 * a) * std::exp(-a);
}

const Shot three_traces{{0.0, 0.0, 0.0}, {{100.0, 0.0, 0.0}, {-200.0, 0.0, 50.0}, {400.0, 0.0, 0.0}}, {120, 0.004}};

Objective windowed_stage(const Misfit& kind = least_squares()) {
  Objective stage;
  stage.misfit = kind;
  stage.processing.offset_power = 0.5;
  stage.processing.reference_offset = 400.0;
  stage.processing.start = Moveout{0.01, 4000.0};
  stage.processing.end = Moveout{0.4};
  stage.processing.taper = 0.03;
  return stage;
}

Taps some_taps() {
  Taps taps;
  taps.first = -2;
  taps.count = 7;
  taps.spacing = 3;
  return taps;
}

TEST(Processing, AWindowFollowsItsMoveoutAndTapersInside) {
  const Processing processing = windowed_stage().processing;
  const std::vector<double> weights = processing.window({501, 0.001}, 200.0);
  EXPECT_EQ(weights[59], 0.0);
  EXPECT_NEAR(weights[75], 0.5, 1e-9);
  EXPECT_EQ(weights[90], 1.0);
  EXPECT_NEAR(weights[385], 0.5, 1e-9);
  EXPECT_EQ(weights[401], 0.0);
  EXPECT_DOUBLE_EQ(processing.trace_weight(100.0), 0.5);
}

TEST(Processing, WeightsAndTheSourceFilterPassTheDotProductTest) {
  const Samples u = gaussian_samples(360, 1);
  const Samples v = gaussian_samples(360, 2);
  const Samples filter = gaussian_samples(7, 3);
  const Objective stage = windowed_stage();
  const ShotFit fit(0, three_traces, stage.processing, stage.misfit, u);
  EXPECT_NEAR(dot_product(fit.weighted(u), v), dot_product(u, fit.weighted(v)), 1e-12);
  const Taps taps = some_taps();
  const double forward = dot_product(taps.convolve(filter, u, 120), v);
  EXPECT_NEAR(dot_product(u, taps.correlate(filter, v, 120)), forward, 1e-11);
  EXPECT_NEAR(dot_product(filter, taps.project(u, v, 120)), forward, 1e-11);
}

TEST(Processing, OffsetLimitsDropTracesAndShots) {
  RecordsInMemory stored(2);
  stored.store(1, {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12});
  Shot shot = three_traces;
  shot.time.samples = 2;
  Shot far = shot;
  far.source.x = 5000.0;
  Processing processing;
  processing.min_offset = 150.0;
  processing.max_offset = 400.0;
  processing.lead = 1;
  const PreparedRecords records(&stored, {far, shot}, processing, {}, 2, false);
  ASSERT_EQ(records.shots().size(), 1);
  EXPECT_EQ(records.shots()[0].time, (TimeAxis{3, 0.004, -0.004}));
  EXPECT_EQ(records.read(0), (Record{0, 3, 4, 0, 5, 6, 0, 9, 10, 0, 11, 12}));
}

TEST(Spreading, TurnsAPointSourceIntoALineSource) {
  constexpr double speed = 2000.0;
  constexpr double distance = 2000.0;
  const Shot shot{{}, {{distance, 0.0, 0.0}}, {401, 0.004}};
  Record point;
  std::vector<double> line;
  for (int n = 0; n < shot.time.samples; ++n) {
    const double time = shot.time.at(n) - 0.1;
    point.push_back(static_cast<float>(ricker_at(time - distance / speed, 20.0) / (4.0 * pi * distance)));
    double sum = 0.0;  // The 2D Green's function, with τ = r/v·cosh θ.
    for (int k = 0; k < 1500; ++k) sum += 1e-3 * ricker_at(time - distance / speed * std::cosh(1e-3 * (k + 0.5)), 20.0);
    line.push_back(sum / (2.0 * pi));
  }
  using enum SpreadingKind;
  for (const Spreading& spreading :
       {Spreading{single_velocity, speed}, {direct, 3.0 * speed, 0.1}, {reflected, speed, 0.1}}) {
    Record record = point;
    spreading.correct(shot, record);
    EXPECT_LT(
        measured(spreading_names[spreading.kind], relative_difference(Samples(record.begin(), record.end()), line)),
        0.01);
  }
}

TEST(SourceFilter, FindsAKnownFilterThroughAWindow) {
  const Taps taps = some_taps();
  const Samples u = gaussian_samples(360, 4);
  const Samples truth = gaussian_samples(7, 5);
  const Samples d = taps.convolve(truth, u, 120);
  const Objective stage = windowed_stage();
  const SourceFilter filter(taps, ShotFit(0, three_traces, stage.processing, stage.misfit, d).normal_sums(taps, u));
  EXPECT_LT(relative_difference(filter.values(), truth), 1e-5);
  EXPECT_LT(filter.remainder(), 1e-10 * dot_product(d, d));
}

TEST(TraceMisfits, HaveTheValuesOfTheirDefinitions) {
  const TimeAxis time{400, 0.004};
  Samples wave;
  for (int n = 0; n < time.samples; ++n) wave.push_back(ricker_at(time.at(n) - 0.8, 10.0));
  const auto against_multiple = [&](std::string_view name, double factor) {
    const Misfit misfit = misfit_registry().make(name);
    Samples predicted = moved_along(Samples(wave.size()), factor, wave);
    return misfit.measure({0, {1, 1, wave.size()}, time.step, 0.0, predicted, wave}, misfit.settings);
  };
  const double energy = time.step * dot_product(wave, wave);
  EXPECT_NEAR(against_multiple("least-squares", 3.0), 2.0 * energy, 1e-12);
  EXPECT_NEAR(against_multiple("correlation", 1e-9), 0.0, 1e-9);
  EXPECT_NEAR(against_multiple("correlation", -5.0), 2.0, 1e-9);
  EXPECT_NEAR(against_multiple("envelope", -1.0), 0.0, 1e-20);
  EXPECT_NEAR(against_multiple("envelope", 2.0) / energy, 1.0, 4e-5);
  EXPECT_NEAR(against_multiple("huber", 1.01), 0.5e-4 * energy, 1e-15);
  EXPECT_NEAR(against_multiple("huber", 2e6) / against_multiple("huber", 1e6), 2.0, 5e-6);
}

TEST(TraceMisfits, DerivativesPassTheTaylorTestWithAndWithoutAnEstimatedWavelet) {
  const Samples u = gaussian_samples(360, 6);
  const Samples d = moved_along(gaussian_samples(360, 7), 2.0, u);
  const Samples direction = gaussian_samples(360, 8);
  const Taps taps = some_taps();
  for (const Misfit& kind : misfit_registry().all()) {
    for (const bool estimates : {false, true}) {
      const Objective stage = windowed_stage(kind);
      const ShotFit fit(0, three_traces, stage.processing, stage.misfit, d);
      const auto evaluate = [&](Samples& at) {
        if (!estimates) return fit.measure(at);
        return measure_with_best_filter(taps, {&fit, 1}, {&at, 1}, true);
      };
      Samples derivative = u;
      const double misfit = evaluate(derivative);
      const auto remainder = [&](double step) {
        Samples at = moved_along(u, step, direction);
        return evaluate(at) - misfit - step * dot_product(derivative, direction);
      };
      EXPECT_NEAR(remainder(2e-6) / remainder(1e-6), 4.0, 0.02) << kind.name << estimates;
    }
  }
}

TEST(TraceMisfits, SilentRecordsGiveFiniteResults) {
  const Samples zeros(360);
  const Samples noise = gaussian_samples(360, 9);
  const Taps taps = some_taps();
  for (const Misfit& kind : misfit_registry().all()) {
    for (const auto& [u, d] : {std::pair(zeros, noise), {noise, zeros}, {zeros, zeros}}) {
      const Objective stage = windowed_stage(kind);
      const ShotFit fit(0, three_traces, stage.processing, stage.misfit, d);
      Samples derivative = u;
      const double misfit = fit.measure_through(taps, {taps, fit.normal_sums(taps, u)}, derivative);
      EXPECT_TRUE(std::isfinite(misfit + dot_product(derivative, derivative))) << kind.name;
    }
  }
}

TEST(Journal, ResumesNestedLoopsFromEveryCheckpoint) {
  const Model start = uniform_model({{3}, {}, {2}}, {2000.0, 1000.0, 0.1, 0.0, 2000.0});
  std::vector<SavedArrays> checkpoints;
  int steps = 0;
  const auto run = [&](SavedArrays saved, bool writes) {
    Journal journal(start, std::move(saved), [&](const auto& deliver) {
      if (!writes) return;
      SavedArrays& arrays = checkpoints.emplace_back();
      deliver([&](const std::string& name, std::span<const double> values) {
        arrays[name].assign(values.begin(), values.end());
      });
    });
    Model model = start;
    journal.loop(
        "outer", 3, [&](const Archive& archive) { archive.keep("model", model); },
        [&](int outer) {
          double momentum = 1.0;
          journal.loop(
              "inner", 4, [&](const Archive& archive) { archive.keep("momentum", momentum); },
              [&](int inner) {
                ++steps;
                model.stored[Property::vp][outer] += momentum *= 1.5;
                return outer != 1 || inner < 1;
              });
          return true;
        });
    return model.field(Property::vp);
  };
  const Field unbroken = run({}, true);
  ASSERT_EQ(checkpoints.size(), 10U) << "one for each step";
  for (int i = 0; i < 10; ++i) {
    steps = 0;
    EXPECT_EQ(run(checkpoints[i], false), unbroken);
    EXPECT_EQ(steps, 9 - i);
    EXPECT_TRUE(checkpoints[i].at("0.outer.model.vs").empty()) << "what has not changed takes no room";
  }
  checkpoints[0].erase("1.inner.momentum");
  EXPECT_THAT(refusal_of([&] { return run(checkpoints[0], false); }), mentions("does not suit", "momentum"));
}

}  // namespace
}  // namespace anisofwi
