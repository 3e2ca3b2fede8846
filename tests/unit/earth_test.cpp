#include <gtest/gtest.h>

#include <bit>

#include "earth/completion.hpp"
#include "earth/generated.hpp"
#include "earth/plausibility.hpp"
#include "earth/radiation.hpp"
#include "tests/support/experiment.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

using enum Property;

constexpr Grid one_node{};
constexpr Thomsen<double> shale{3000.0, 1500.0, 0.2, 0.1, 2200.0};

Thomsen<double> complete(const std::map<Property, double>& given, const std::map<Property, double>& file = {}) {
  const auto as_fields = [](const std::map<Property, double>& values) {
    Fields fields;
    for (const auto& [property, value] : values) fields[property] = {value};
    return fields;
  };
  return complete_model(one_node, as_fields(given), as_fields(file)).node(0);
}

void expect_p_waves(const Thomsen<double>& node, double speed, double expected_epsilon, double expected_delta) {
  EXPECT_NEAR(node.vp, speed, 1e-9 * speed);
  EXPECT_NEAR(node.epsilon, expected_epsilon, 1e-12);
  EXPECT_NEAR(node.delta, expected_delta, 1e-12);
}

TEST(Completion, AnyFourOfTheSixFieldsGiveTheModelBack) {
  constexpr std::array fields = {vp, vnmo, vh, epsilon, delta, eta};
  for (unsigned subset = 0; subset < 64; ++subset) {
    if (std::popcount(subset) < 4) continue;
    std::map<Property, double> given;
    for (unsigned k = 0; k < fields.size(); ++k) {
      if ((subset >> k & 1U) != 0) given[fields[k]] = value_of(fields[k], shale);
    }
    expect_p_waves(complete(given), 3000.0, 0.2, 0.1);
  }
}

TEST(Completion, WhatIsNotSaidIsZeroDeltaFirst) {
  expect_p_waves(complete({{vh, 2000.0}}), 2000.0, 0.0, 0.0);
  expect_p_waves(complete({{vp, 2000.0}, {epsilon, 0.1}}), 2000.0, 0.1, 0.0);
  expect_p_waves(complete({{vp, 2000.0}, {eta, 0.1}}), 2000.0, 0.1, 0.0);
  expect_p_waves(complete({{vp, 2000.0}, {delta, 0.1}}), 2000.0, 0.0, 0.1);
  expect_p_waves(complete({{vnmo, 2000.0}, {vh, 2200.0}}), 2000.0, 0.105, 0.0);
}

TEST(Completion, KeysWinAndTheFileSuppliesVpThenDeltaThenEpsilon) {
  const std::map<Property, double> file = {{vp, 3000.0}, {delta, 0.1}, {epsilon, 0.2}, {vs, 1500.0}};
  expect_p_waves(complete({{vp, 2000.0}}, file), 2000.0, 0.2, 0.1);
  expect_p_waves(complete({{vh, 3300.0}}, file), 3000.0, 0.105, 0.1);
  expect_p_waves(complete({{eta, 0.0}}, file), 3000.0, 0.1, 0.1);
  expect_p_waves(complete({{vnmo, 3000.0}}, file), 3000.0, 0.2, 0.0);
  EXPECT_EQ(complete({{vs, 1000.0}}, file).vs, 1000.0);
}

TEST(Completion, RefusesContradictionsButForgivesRounding) {
  EXPECT_THAT(refusal_of([] { return complete({{vp, 2000.0}, {epsilon, 0.105}, {vh, 2201.0}}); }),
              mentions("contradict", "vh is 2201", "2200"));
  EXPECT_EQ(refusal_of([] { return complete({{vp, 2000.0}, {epsilon, 0.105}, {vh, 2200.1}}); }), "accepted");
  EXPECT_THAT(refusal_of([] { return complete({{epsilon, 0.1}, {delta, 0.1}}); }), mentions("no P velocity"));
}

TEST(Parameterization, EachIsInvertedByItsMembersValues) {
  for (const Parameterization parameterization : parameterization_names.values()) {
    expect_p_waves(to_thomsen(parameterization, member_values(parameterization, shale)), 3000.0, 0.2, 0.1);
  }
}

TEST(Stiffness, MeetsThomsensDefinitions) {
  const Stiffness<double> c = stiffness_of(shale);
  EXPECT_NEAR((c.c11 - c.c33) / (2.0 * c.c33), 0.2, 1e-12);
  EXPECT_NEAR((square(c.c13 + c.c55) - square(c.c33 - c.c55)) / (2.0 * c.c33 * (c.c33 - c.c55)), 0.1, 1e-12);
}

struct Pattern {
  Parameterization parameterization;
  Property member;
  double p;
  double sv;
};

/// Appendix B of Kamath, Tsvankin and Díaz (2017), with g = vs / vp.
std::vector<Pattern> appendix_b(double theta, double g) {
  using enum Parameterization;
  const double c = square(std::cos(theta / 2.0));
  const double s = square(std::sin(theta / 2.0));
  const double sin2 = square(std::sin(theta));
  const double cos2theta = std::cos(2.0 * theta);
  // B-25 prints 2c², which is this at g = ½.
  const double density_p = 2.0 * c - 2.0 * g * g * sin2;
  const double density_sv = 2.0 * std::cos(1.5 * theta) * std::cos(0.5 * theta);
  return {{velocities, vp, c, 0.0},
          {velocities, vs, 2.0 * g * sin2, cos2theta},
          {velocities, vnmo, 0.25 * sin2, 0.25 * sin2 / g},
          {velocities, vh, s * s, 0.25 * sin2 / g},
          {nmo, vnmo, 1.0, 0.0},
          {nmo, vs, 2.0 * g * g * sin2, cos2theta},
          {nmo, eta, s * s, 0.25 * sin2 / (g * g)},
          {nmo, delta, c, 0.0},
          {horizontal, vh, 1.0, 0.0},
          {horizontal, vs, 2.0 * g * g * sin2, cos2theta},
          {horizontal, eta, 0.25 * sin2, 0.25 * sin2 / (g * g)},
          {horizontal, epsilon, c, 0.0},
          {velocities, rho, density_p, density_sv},
          {nmo, rho, density_p, density_sv},
          {horizontal, rho, density_p, density_sv}};
}

TEST(Radiation, EqualsAppendixBInMagnitude) {
  for (const double ratio : {2.0, 1.6, 3.0}) {
    for (int angle = 0; angle <= 180; angle += 5) {
      for (const Pattern& pattern : appendix_b(angle * pi / 180.0, 1.0 / ratio)) {
        const auto amplitude = [&](WaveMode mode) {
          return radiation_amplitude(pattern.parameterization, pattern.member, mode, angle, ratio);
        };
        EXPECT_NEAR(std::abs(amplitude(WaveMode::p)), std::abs(pattern.p), 1e-12) << property_names[pattern.member];
        EXPECT_NEAR(std::abs(amplitude(WaveMode::sv)), std::abs(pattern.sv), 1e-12) << property_names[pattern.member];
      }
    }
  }
}

TEST(Radiation, ThePrintedDensityPatternHoldsOnlyWhereVpIsTwiceVs) {
  const double printed = 2.0 * std::pow(std::cos(pi / 4.0), 4);
  EXPECT_NEAR(radiation_amplitude(Parameterization::horizontal, rho, WaveMode::p, 90.0, 2.0), printed, 1e-12);
  EXPECT_GT(radiation_amplitude(Parameterization::horizontal, rho, WaveMode::p, 90.0, 3.0), printed + 0.2);
}

TEST(Plausibility, NamesTheNodeAndTheLikelyMistake) {
  const Grid grid{{2, 10.0}, {}, {2, 5.0}};
  const auto refusal = [&](Property property, const Field& field) {
    return refusal_of([&] { check_field(grid, property, field); });
  };
  EXPECT_THAT(refusal(vp, {2000, 2000, 2000, NAN}), mentions("NaN", "x = 10 m, z = 5 m"));
  EXPECT_THAT(refusal(vp, {1.5, 2.0, 2.5, 3.0}), mentions("km/s"));
  EXPECT_THAT(refusal(rho, {2.0, 2.0, 2.5, 2.3}), mentions("g/cm3"));
  EXPECT_THAT(refusal(vs, {0, -800, 800, 800}), mentions("-800", "x = 0 m, z = 5 m"));
  EXPECT_THAT(refusal(epsilon, {10, 10, 10, 10}), mentions("percentage"));
  EXPECT_EQ(refusal(vs, {0, 0, 0, 0}), "accepted");
  EXPECT_EQ(elastic_defect(shale), "");
  EXPECT_EQ(elastic_defect({1500.0, 0.0, 0.0, 0.0, 1000.0}), "");
  EXPECT_THAT(elastic_defect({2000.0, 2100.0, 0.0, 0.0, 2000.0}), mentions("vs is not below vp"));
  EXPECT_THAT(elastic_defect({3000.0, 500.0, 0.0, 0.3, 2000.0}), mentions("positive definite"));
}

TEST(SmoothedModel, LeavesWaterAloneAndOutOfTheRock) {
  constexpr Thomsen<double> water{1500.0, 0.0, 0.0, 0.0, 1000.0};
  const Model model =
      model_from({{6, 10.0}, {}, {12, 10.0}}, [&](const Point& at) { return at.z < 35.0 ? water : shale; });
  for (const auto& [property, error] : relative_errors(smoothed(model, 50.0), model))
    EXPECT_LT(error, 1e-12) << property_names[property];
}

TEST(RelativeErrors, LeaveOutFieldsThatAreZeroInTruth) {
  const std::map<Property, double> errors =
      relative_errors(uniform_model(one_node, {2200.0, 1000.0, 0.1, 0.1, 2000.0}),
                      uniform_model(one_node, {2000.0, 1000.0, 0.1, 1e-8, 2000.0}));
  EXPECT_NEAR(errors.at(vp), 0.1, 1e-12);
  EXPECT_FALSE(errors.contains(delta));
}

TEST(Valhall, IsPhysicalWithSlowGasAboveAFastReservoir) {
  Model model = generate_model(GeneratedModel::valhall, {{101, 50.0}, {}, {101, 20.0}});
  EXPECT_EQ(refusal_of([&] { settle_stiffness(model); }), "accepted");
  const auto vp_at = [&](int ix, int iz) { return model.node(model.grid.index(ix, iz)).vp; };
  EXPECT_LT(vp_at(50, 35), 0.85 * vp_at(5, 35));
  EXPECT_GT(vp_at(50, 85), 1.2 * vp_at(50, 55));
}

}  // namespace
}  // namespace anisofwi
