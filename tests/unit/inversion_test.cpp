#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "device/cpu/cpu_device.hpp"
#include "earth/plausibility.hpp"
#include "inversion/optimisers/lbfgsb.hpp"
#include "inversion/unknowns.hpp"
#include "tests/support/experiment.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

using enum Property;

TEST(Lbfgsb, FindsTheMinimumOfRosenbrocksFunctionOnItsBound) {
  Lbfgsb optimiser({-1.2, 1.0}, {-2.0, -2.0}, {0.5, 2.0});
  for (int calls = 0; calls < 500 && optimiser.advance() != Lbfgsb::Request::finished; ++calls) {
    const double x = optimiser.x[0];
    const double y = optimiser.x[1];
    optimiser.value = square(1.0 - x) + 100.0 * square(y - x * x);
    optimiser.gradient = {2.0 * (x - 1.0) - 400.0 * x * (y - x * x), 200.0 * (y - x * x)};
  }
  EXPECT_THAT(optimiser.x, testing::ElementsAre(0.5, testing::DoubleNear(0.25, 1e-6)));
}

/// The inversion knows nothing of physics, so a made-up misfit can drive it: the squared distance to a target.
class Fwi : public testing::Test {
 protected:
  static constexpr Thomsen<double> water{1500.0, 0.0, 0.0, 0.0, 1000.0};

  Fwi() {
    stage.parameterization = Parameterization::thomsen;
    stage.update = {vp, vs};
    stage.iterations = {30};
  }

  Evaluation distance(const Model& model, const Imaging& imaging) {
    tried.push_back(model);
    Evaluation result{0.0, {zero_gradient(model), Field(imaging.illumination ? model.grid.size() : 0, 1.0)}};
    for (std::size_t i = 0; i < model.grid.size(); ++i) {
      for (const auto& [member, field] : model.stored) {
        const double unit = is_anisotropy(member) ? 1.0 : 2000.0;
        const double difference = (field[i] - target.value(member, i)) / unit;
        result.misfit += 0.5e-24 * square(difference);  // As small as misfits are in SI units.
        result.sensitivity.gradient[member][i] = 1e-24 * difference / unit;
      }
    }
    return result;
  }

  Inversion run(const std::map<Property, Interval>& bounds = {}) {
    FunctionEvaluator evaluator(
        [&](const Model& model, const Band&, const Imaging& imaging) { return distance(model, imaging); });
    return run_quietly(start, {stage}, evaluator, bounds);
  }

  Grid grid{{8, 10.0}, {}, {6, 10.0}};
  Model start = uniform_model(grid, {2500.0, 1300.0, 0.1, 0.05, 2000.0});
  Model target = uniform_model(grid, {2800.0, 1200.0, 0.2, 0.0, 2300.0});
  Stage stage = stage_of("elastic");
  std::vector<Model> tried;
};

TEST_F(Fwi, ReachesTheTargetInEveryParameterizationWithAFallingMisfit) {
  for (const Parameterization parameterization : parameterization_names.values()) {
    const Members members = members_of(parameterization);
    stage.parameterization = parameterization;
    stage.update.assign(members.begin(), members.end());
    stage.iterations = {80};
    const Inversion result = run();
    for (const auto& [property, error] : relative_errors(result.model, target))
      EXPECT_LT(error, 1e-9) << property_names[property];
    EXPECT_TRUE(std::ranges::is_sorted(result.stages[0].misfits, std::greater<>()));
  }
}

TEST_F(Fwi, LeavesOtherMembersAndFrozenNodesAsTheyAre) {
  stage.parameterization = Parameterization::horizontal;
  stage.update = {vh};
  stage.freeze_above = 20.0;
  const Model result = run().model;
  EXPECT_EQ(result.node(grid.index(3, 1)).vp, 2500.0);
  EXPECT_NEAR(result.node(grid.index(3, 2)).vp, 2800.0, 1e-5);
  for (const Property fixed : {vs, eta, epsilon, rho}) EXPECT_LT(relative_errors(result, start).at(fixed), 1e-14);
}

TEST_F(Fwi, KeepsWaterFluidAndIsotropic) {
  set_node(start.stored, 0, water);
  stage.update = {vp, vs, epsilon, delta};
  const Thomsen<double> node = run({{vs, {1000.0, 2000.0}}}).model.node(0);
  EXPECT_EQ(std::tuple(node.vs, node.epsilon, node.delta), std::tuple(0.0, 0.0, 0.0));
  EXPECT_GT(node.vp, 2500.0);
}

TEST_F(Fwi, KeepsEveryTrialWithinBoundsOnUpdatedAndDerivedFields) {
  stage.parameterization = Parameterization::horizontal;
  for (const std::vector<Property>& update : {std::vector{vh, vs}, {vh, vs, epsilon}}) {
    stage.update = update;
    const Thomsen<double> node = run({{vp, {2000.0, 2600.0}}, {vs, {1250.0, 1300.0}}}).model.node(9);
    EXPECT_NEAR(node.vp, 2600.0, 1e-5);
    EXPECT_NEAR(node.vs, 1250.0, 1e-5) << "a bound that is met must not hold back the other fields";
  }
  for (const Model& model : tried) {
    EXPECT_LE(std::ranges::max(model.field(vp)), 2600.0 + 1e-4);
    EXPECT_GE(std::ranges::min(model.field(vs)), 1250.0 - 1e-4);
  }
}

TEST_F(Fwi, MovesAlongBoundsOnDerivedFieldsThatTheStartLiesOn) {
  start = uniform_model(grid, {2500.0, 1300.0, 0.0, 0.0, 2000.0});
  target = uniform_model(grid, {2800.0, 1200.0, 0.1, -0.05, 2000.0});
  stage.parameterization = Parameterization::velocities;
  stage.update = {vp, vs, vnmo, vh};
  const Thomsen<double> node = run({{epsilon, {0.0, 0.3}}, {delta, {0.0, 0.2}}}).model.node(9);
  EXPECT_NEAR(node.vp, 2800.0, 1e-5);
  EXPECT_NEAR(node.vs, 1200.0, 1e-5);
  EXPECT_NEAR(node.delta, 0.0, 1e-6);
}

TEST_F(Fwi, NeverTriesAModelThatIsNotPhysical) {
  target = uniform_model(grid, {1500.0, 2500.0, -0.2, 0.6, 2000.0});
  stage.update = {vp, vs, epsilon, delta};
  const std::vector<double> misfits = run().stages[0].misfits;
  EXPECT_LT(misfits.back(), 0.8 * misfits.front());
  for (const Model& model : tried) {
    for (const Thomsen<double> node : model.nodes()) ASSERT_EQ(elastic_defect(node), "");
  }
}

TEST_F(Fwi, UpdatesFieldsInTurnWhenEachHasItsOwnCount) {
  stage.iterations = {2, 1};
  stage.sweeps = 2;
  EXPECT_EQ(run().stages[0].misfits.size(), 1U + 2U * 3U);
  std::string changed;
  for (std::size_t i = 1; i < tried.size(); ++i) {
    const bool p_moved = tried[i].node(0).vp != tried[i - 1].node(0).vp;
    const bool s_moved = tried[i].node(0).vs != tried[i - 1].node(0).vs;
    EXPECT_FALSE(p_moved && s_moved);
    if ((p_moved || s_moved) && !changed.ends_with(p_moved ? 'p' : 's')) changed += p_moved ? 'p' : 's';
  }
  EXPECT_EQ(changed, "psps");
}

TEST_F(Fwi, SmoothsTheUpdateOfTheFieldsNamed) {
  target = start;
  set_node(target.stored, grid.index(4, 3), {2800.0, 1400.0, 0.1, 0.05, 2000.0});
  stage.smooth = {{vp, 15.0}};
  stage.iterations = {2};
  const Thomsen<double> neighbour = run().model.node(grid.index(5, 3));
  EXPECT_GT(neighbour.vp, 2500.1);
  EXPECT_EQ(neighbour.vs, 1300.0);
}

TEST_F(Fwi, StopsAtOnceAtAPerfectFit) {
  target = start;
  EXPECT_THAT(run().stages[0].misfits, testing::ElementsAre(0.0));
  EXPECT_EQ(tried.size(), 1U);
}

TEST_F(Fwi, TheDerivativesOfTheUnknownsPassATaylorTest) {
  const Bounds bounds(start, {{vh, {2720.0, 2750.0}}, {epsilon, {0.1, 0.11}}});  // Most nodes break one or both.
  stage = stage_of("elastic", {"parameterization=nmo", "freeze_above=15"});
  const std::unique_ptr<Device> cpu = make_cpu_device(1);
  const UpdateRules rules(stage, bounds, start, *cpu);
  const Unknowns unknowns(start, {vnmo, vs, eta, delta, rho}, rules);
  std::mt19937 generator(2);
  std::vector<double> at(unknowns.size());
  std::vector<double> direction(at.size());
  for (auto* values : {&at, &direction})
    std::ranges::generate(*values, [&] { return std::uniform_real_distribution<double>(-0.05, 0.05)(generator); });
  const auto evaluate = [&](double step) {
    std::vector<double> moved = at;
    for (std::size_t i = 0; i < at.size(); ++i) moved[i] += step * direction[i];
    return distance(unknowns.model(moved), {});
  };
  const std::vector<double> slopes = unknowns.derivatives(at, evaluate(0.0).sensitivity.gradient);
  const double slope = std::inner_product(slopes.begin(), slopes.end(), direction.begin(), 0.0);
  const auto remainder = [&](double step) { return evaluate(step).misfit - evaluate(0.0).misfit - step * slope; };
  EXPECT_NEAR(remainder(2e-4) / remainder(1e-4), 4.0, 1e-4);
}

TEST_F(Fwi, BoundsThatExcludeTheStartAreRefusedUnlessByRounding) {
  EXPECT_THAT(refusal_of([&] { return Bounds(start, {{vp, {2600.0, 3000.0}}}); }),
              mentions("exclude the start model", "vp is 2500"));
  EXPECT_EQ(refusal_of([&] { return Bounds(start, {{vp, {2500.01, 3000.0}}}); }), "accepted");
}

}  // namespace
}  // namespace anisofwi
