#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "device/cpu/cpu_device.hpp"
#include "misfit/band_misfit.hpp"
#include "physics/elastic/scheme.hpp"
#include "physics/propagator.hpp"
#include "tests/support/experiment.hpp"

namespace anisofwi {
namespace {

using enum Component;

struct Setting {
  const char* name;
  ElasticOptions options;
  double water_depth;
  Mechanism mechanism;
  std::vector<Component> components;
  Band band;
  double dz = 10.0;

  friend std::ostream& operator<<(std::ostream& stream, const Setting& setting) { return stream << setting.name; }
};

/// A start model, with data from one that differs in every field. The records end while waves still arrive.
struct Problem {
  explicit Problem(Setting given)
      : setting(std::move(given)), experiment(make_experiment(0.0)), observed(make_experiment(1.0).simulate()) {}

  [[nodiscard]] Experiment make_experiment(double anomaly) const {
    const Model model = model_from({{37, 10.0}, {}, {26, setting.dz}}, [&](const Point& at) {
      if (at.z < setting.water_depth) return Thomsen<double>{1500.0, 0.0, 0.0, 0.0, 1000.0};
      const double a = anomaly * (0.4 + std::exp(-(square(at.x - 200.0) + square(at.z - 130.0)) / 6000.0));
      const double b = std::sin(0.03 * at.x + 0.02 * at.z);
      return Thomsen<double>{2300.0 + at.z + 60.0 * b + 120.0 * a, 1250.0 + 0.5 * at.z - 30.0 * b + 50.0 * a,
                             0.14 + 0.03 * b + 0.03 * a, 0.05 - 0.02 * b + 0.02 * a, 2000.0 + 100.0 * b + 100.0 * a};
    });
    Shot shot{{63.0, 0, 14.0}, {}, {110, 0.004}};
    for (int i = 0; i < 12; ++i)
      shot.receivers.insert(shot.receivers.end(), {{32.7 * i, 0, 6.0}, {355.0, 0, 20.0 + 1.3 * setting.dz * i}});
    return {model, {{shot}, setting.components, setting.mechanism}, ricker_wavelet(12.0, 0.125), setting.options};
  }

  [[nodiscard]] Gradient gradient() const {
    return experiment.evaluate(observed, setting.band, {true, true}).sensitivity.gradient;
  }

  [[nodiscard]] double misfit(Parameterization parameterization, Property member, const Field& direction,
                              double step) const {
    Experiment moved = experiment;
    for (std::size_t i = 0; i < direction.size(); ++i) {
      MemberValues<double> values = member_values(parameterization, moved.model.node(i));
      values[member_index(parameterization, member)] += step * direction[i];
      if (direction[i] != 0.0) set_node(moved.model.stored, i, to_thomsen(parameterization, values));
    }
    return moved.evaluate(observed, setting.band, {}).misfit;
  }

  /// A change of up to 100% (or of 1, for anisotropy) at the nodes that `chosen` picks, each to the side on which it
  /// raises the misfit, so that the directional derivative is a sum without cancellation.
  template <class Chosen>
  [[nodiscard]] Field direction(Parameterization parameterization, Property member, const Field& slopes,
                                const Chosen& chosen) const {
    Field result(slopes.size());
    for (std::size_t i = 0; i < result.size(); ++i) {
      const Thomsen<double> node = experiment.model.node(i);
      const bool keeps_water_isotropic = member == Property::rho || (member == members_of(parameterization)[0] &&
                                                                     parameterization != Parameterization::velocities);
      if (!chosen(experiment.model.grid.position(i)) || (node.vs == 0.0 && !keeps_water_isotropic)) continue;
      result[i] = std::copysign(is_anisotropy(member) ? 1.0 : value_of(member, node), slopes[i]) *
                  (0.7 + 0.3 * std::sin(0.9 * static_cast<double>(i)));
    }
    return result;
  }

  /// The relative difference between the adjoint derivative and a central difference.
  template <class Chosen>
  [[nodiscard]] double error(const Gradient& at_start, Parameterization parameterization, Property member, double step,
                             const Chosen& chosen) const {
    const Field slopes = member_gradient(experiment.model, at_start, parameterization, member);
    const Field change = direction(parameterization, member, slopes, chosen);
    const double above = misfit(parameterization, member, change, step);
    const double difference = above - misfit(parameterization, member, change, -step);
    const double predicted = 2.0 * step * std::inner_product(slopes.begin(), slopes.end(), change.begin(), 0.0);
    // One node can move the misfit by as little as a few float32 roundings, and then the difference is not known to 1%.
    constexpr double least_resolved_change = 2e-5;
    return std::abs(predicted - difference) / std::max(std::abs(difference), least_resolved_change * above);
  }

  Setting setting;
  Experiment experiment;
  RecordsInMemory observed;
};

bool everywhere(const Point& /*at*/) {
  return true;
}

class ElasticGradient : public testing::TestWithParam<Setting> {
 protected:
  Problem problem{GetParam()};
  Gradient gradient = problem.gradient();
};

TEST_P(ElasticGradient, OfEveryMemberOfEveryParameterizationAgreesWithCentralDifferences) {
  double worst = 0.0;
  for (const Parameterization parameterization : parameterization_names.values()) {
    for (const Property member : members_of(parameterization)) {
      const double error = problem.error(gradient, parameterization, member, 1e-3, everywhere);
      EXPECT_LT(error, 4e-4) << parameterization_names[parameterization] << " " << property_names[member];
      worst = std::max(worst, error);
    }
  }
  measured("worst error", worst);
}

TEST_P(ElasticGradient, OnEachEdgeAndAtSingleNodesAgreesWithCentralDifferences) {
  const Grid& grid = problem.experiment.model.grid;
  const double rock_top = grid.z.step * std::ceil(GetParam().water_depth / grid.z.step);
  const std::vector<std::pair<const char*, std::function<bool(const Point&)>>> places = {
      {"left", [&](const Point& at) { return at.x == 0.0; }},
      {"right", [&](const Point& at) { return at.x == grid.x.end(); }},
      {"top of the rock", [&](const Point& at) { return at.z == rock_top; }},
      {"bottom", [&](const Point& at) { return at.z == grid.z.end(); }},
      {"corner", [&](const Point& at) { return at.x == 0.0 && at.z == rock_top; }},
      {"beside a receiver", [&](const Point& at) { return at.x == 350.0 && at.z == grid.z.at(10); }}};
  double worst = 0.0;
  for (const auto& [name, chosen] : places) {
    for (const Property member : members_of(Parameterization::thomsen)) {
      // The corner moves the misfit so little that a shorter step would measure rounding.
      const double corner_step = member == Property::rho ? 1e-2 : 2e-2;
      const double step = std::string_view(name) == "corner" ? corner_step : 5e-3;
      const double error = problem.error(gradient, Parameterization::thomsen, member, step, chosen);
      EXPECT_LT(error, 0.01) << name << " " << property_names[member];
      worst = std::max(worst, error);
    }
  }
  measured("worst error", worst);
}

TEST_P(ElasticGradient, LeavesATaylorRemainderOfSecondOrder) {
  constexpr Parameterization horizontal = Parameterization::horizontal;
  const double at_start = problem.experiment.evaluate(problem.observed, GetParam().band, {}).misfit;
  for (const Property member : {Property::vh, Property::vs, Property::rho}) {
    const Field slopes = member_gradient(problem.experiment.model, gradient, horizontal, member);
    const Field change = problem.direction(horizontal, member, slopes, everywhere);
    const double slope = std::inner_product(slopes.begin(), slopes.end(), change.begin(), 0.0);
    const auto remainder = [&](double step) {
      return problem.misfit(horizontal, member, change, step) - at_start - step * slope;
    };
    EXPECT_NEAR(remainder(0.006) / remainder(0.003), 4.0, 0.3) << property_names[member];
  }
}

INSTANTIATE_TEST_SUITE_P(
    Elastic, ElasticGradient,
    testing::Values(
        Setting{"AbsorbingTop", {}, 0.0, {false, 0.6, 0.8}, {ux, uz}, {}},
        Setting{"FreeSurfaceAndBandPass", {.free_surface = true}, 0.0, {}, {vx, vz}, {5.0, 14.0}},
        Setting{"PressureInRockUnderAFreeSurface", {.free_surface = true}, 0.0, {.explosion = true}, {p}, {}},
        Setting{"PressureInWater", {.free_surface = true}, 45.0, {.explosion = true}, {p}, {.max = 15.0}},
        Setting{"WaterFourthOrderUnequalSpacing", {.order = 4}, 45.0, {false, 0.6, 0.8}, {ux, uz}, {}, 7.0}),
    testing::PrintToStringParamName());

Setting plain_setting() {
  return {"", {}, 0.0, {false, 0.6, 0.8}, {ux, uz}, {}};
}

TEST(Snapshots, SufficeForDataFullOfNoise) {
  Problem problem(plain_setting());
  Record record = problem.observed.read(0);
  const float peak = std::ranges::max(record);
  std::mt19937 generator(5);
  for (float& sample : record) sample += 0.2F * peak * std::normal_distribution<float>()(generator);
  problem.observed.store(0, record);
  EXPECT_LT(measured("error",
                     problem.error(problem.gradient(), Parameterization::horizontal, Property::vs, 1e-3, everywhere)),
            7e-5);
}

TEST(Replay, GivesTheStoredGradientToTheLastBit) {
  Problem problem(plain_setting());
  const Gradient stored = problem.gradient();
  const std::unique_ptr<TimePhysics> physics = problem.experiment.physics();
  const double snapshots = physics->footprint({true, true}).snapshot * physics->time().segments;
  ASSERT_GT(snapshots, 7e6);
  for (const double memory : {7e6, 5e6, 4.2e6}) {
    problem.experiment.memory = memory;
    EXPECT_EQ(gradient_difference(problem.gradient(), stored), 0.0) << memory;
  }
}

template <class A, class B>
double dot(const A& a, const B& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0, std::plus<>(), std::multiplies<double>());
}

std::vector<float> noise(std::size_t size, unsigned seed) {
  std::mt19937 generator(seed);
  std::vector<float> values(size);
  for (float& value : values) value = std::normal_distribution<float>()(generator);
  return values;
}

// The propagator is its own adjoint, so its dot-product test is reciprocity.
TEST(DotProduct, OfThePropagatorIsReciprocity) {
  for (const bool free_surface : {false, true}) {
    Setting setting = plain_setting();
    setting.options = {.free_surface = free_surface, .skip_quiet_nodes = false};
    Experiment experiment = Problem(setting).experiment;
    const auto response = [&](const Point& from, const Mechanism& force, const Point& to, Component component) {
      experiment.survey = {{{from, {to}, {300, 0.004}}}, {component}, force};
      return experiment.simulate().read(0);
    };
    const Point a{1.3, 0.0, 2.0};
    const Point b{358.1, 0.0, 247.7};
    EXPECT_LT(measured("difference",
                       relative_difference(response(a, {false, 1, 0}, b, uz), response(b, {false, 0, 1}, a, ux))),
              4e-6);
  }
}

TEST(DotProduct, OfTheRecorder) {
  Experiment experiment = Problem(plain_setting()).experiment;
  experiment.survey.components = {ux, vz, p};
  experiment.survey.shots[0].time = {77, 0.0053, -0.05};
  const TimeGrid time = experiment.physics()->time();
  const std::unique_ptr<Device> cpu = make_cpu_device(1);
  Recorder recorder(*cpu, experiment.survey, time, {{{1.0, false}, 2.0}, {{1.0, true}, 0.01}, {{0.5, true}, -0.02}}, 1,
                    true);
  recorder.begin(1, experiment.survey.shots[0].time);

  const std::span<float> series(recorder.row(0), product(time.steps(), recorder.columns()));
  const std::vector<float> x = noise(series.size(), 1);
  std::vector<float> y = noise(product(recorder.columns(), 77), 2);
  std::vector<float> forward(y.size());
  std::ranges::copy(x, series.begin());
  recorder.to_records({forward.data(), 3, recorder.columns() / 3, 77});
  recorder.from_records({y.data(), 3, recorder.columns() / 3, 77});
  EXPECT_NEAR(recorder.adjoint_unit() * dot(x, series) / dot(forward, y), 1.0, 1e-5);
}

TEST(DotProduct, OfTheBandFilter) {
  const TimeAxis time{123, 0.004};
  const Record x = noise(product(5, time.samples), 3);
  const Record y = noise(x.size(), 4);
  EXPECT_NEAR(dot(filtered(x, time, {4.0, 30.0}), y) / dot(x, filtered(y, time, {4.0, 30.0})), 1.0, 2e-7);
}

TEST(Misfit, IsHalfTheStepTimesTheSumOfSquaresOfTheFilteredResidual) {
  const Problem problem(plain_setting());
  const TimeAxis& time = problem.experiment.survey.shots[0].time;
  Record residual = problem.experiment.simulate().read(0);
  std::ranges::transform(residual, problem.observed.read(0), residual.begin(), std::minus<>());

  // The filter as a convolution, with its response integrated from the stated gain.
  constexpr double corner = 9.0;
  constexpr int bins = 4000;
  std::vector<double> response(time.samples);
  for (int lag = 0; lag < time.samples; ++lag) {
    for (int bin = 0; bin < bins; ++bin) {
      const double frequency = (bin + 0.5) / bins * 0.5 / time.step;
      response[lag] +=
          std::cos(2.0 * pi * frequency * lag * time.step) / (1.0 + std::pow(frequency / corner, 12)) / bins;
    }
  }
  double sum = 0.0;
  for (std::size_t first = 0; first < residual.size(); first += time.samples) {
    for (int n = 0; n < time.samples; ++n) {
      double value = 0.0;
      for (int m = 0; m < time.samples; ++m) value += response[std::abs(n - m)] * residual[first + m];
      sum += square(value);
    }
  }
  EXPECT_NEAR(problem.experiment.evaluate(problem.observed, {.max = corner}, {}).misfit / (0.5 * time.step * sum), 1.0,
              2e-7);
  EXPECT_NEAR(
      problem.experiment.evaluate(problem.observed, {}, {}).misfit / (0.5 * time.step * dot(residual, residual)), 1.0,
      1e-12);
}

}  // namespace
}  // namespace anisofwi
