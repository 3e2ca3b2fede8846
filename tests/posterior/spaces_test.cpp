// Each map of a model space, and their composition: by dot products, by Taylor's remainder, and by what they are for.

#include "inversion/spaces/vertical_time.hpp"
#include "tests/posterior/planned.hpp"

namespace anisofwi {
namespace {

/// Holds the slopes that a map of two arrays records to its values.
void check_map(const std::array<Vector, 2>& at, const std::function<Tape::Id(Tape&, Tape::Id, Tape::Id)>& map) {
  const std::array directions = {random_vector(at[0].size(), 1.0, 1), random_vector(at[1].size(), 1.0, 2)};
  const auto record = [&](Tape& tape, double step) {
    const Tape::Id first = tape.add(plus_scaled(at[0], step, directions[0]));
    return map(tape, first, tape.add(plus_scaled(at[1], step, directions[1])));
  };
  Tape tape;
  const Tape::Id result = record(tape, 0.0);
  Tape::Arrays changes = tape.zeros();
  std::ranges::copy(directions, changes.begin());
  tape.push_forward(changes);
  const auto along = [&](double step) {
    Tape other;
    return other[record(other, step)];
  };
  EXPECT_NEAR(taylor_ratio(along, changes[result], 1e-4), 4.0, 0.02);

  const Vector weights = random_vector(changes[result].size(), 1.0, 3);
  Tape::Arrays derivatives = tape.zeros();
  derivatives[result] = weights;
  tape.pull_back(derivatives);
  derivatives[1].resize(at[1].size());
  const double back = dot_product(derivatives[0], directions[0]) + dot_product(derivatives[1], directions[1]);
  EXPECT_NEAR(back / dot_product(weights, changes[result]), 1.0, 1e-13);
}

TEST(ModelSpaces, AGaussianFieldHasUnitVarianceAndTheStatedCorrelation) {
  const Grid grid{{30, 10.0}, {7, 20.0}, {12, 5.0}};
  for (const double across : {0.0, 4.0, 25.0, 1e9}) {
    const GaussianField basis(grid, across, 12.0);
    const auto row = [&](std::size_t node) {
      Field unit(grid.size());
      unit[node] = 1.0;
      return basis.transposed(unit);
    };
    for (const std::size_t node : {grid.index(0, 0, 0), grid.index(13, 3, 5), grid.index(29, 6, 11)})
      EXPECT_NEAR(dot_product(row(node), row(node)), 1.0, 1e-12);
    const Field middle = row(grid.index(13, 3, 5));
    EXPECT_NEAR(dot_product(middle, row(grid.index(13, 3, 9))), std::exp(-square(20.0 / 24.0)), 5e-3);
    EXPECT_NEAR(dot_product(middle, row(grid.index(17, 3, 5))), std::exp(-square(20.0 / across)), 5e-3) << across;

    const Vector coefficients = random_vector(basis.lattice().size(), 1.0, 1);
    const Vector field = random_vector(grid.size(), 1.0, 2);
    EXPECT_NEAR(dot_product(basis.expand(coefficients), field) / dot_product(coefficients, basis.transposed(field)),
                1.0, 1e-13);
  }
}

TEST(ModelSpaces, AFieldThatFollowsAGuideHasItsDerivativesAndUnitVariance) {
  const Grid grid{{12, 10.0}, {}, {9, 10.0}};
  const GaussianField basis(grid, 40.0, 20.0);
  const Levels levels{-1.0, 0.1, 21};
  const std::array at = {random_vector(basis.lattice().size() * levels.count, 1.0, 4),
                         random_vector(grid.size(), 0.2, 5)};
  const auto map = [&](Tape& tape, Tape::Id coefficients, Tape::Id guide) {
    return levels.expand(tape, basis, coefficients, guide);
  };
  check_map(at, map);

  Tape tape;
  const Tape::Id coefficients = tape.add(at[0]);
  const Tape::Id field = map(tape, coefficients, tape.add(at[1]));
  Tape::Arrays derivatives = tape.zeros();
  derivatives[field].resize(grid.size());
  derivatives[field][40] = 1.0;
  tape.pull_back(derivatives);
  EXPECT_NEAR(dot_product(derivatives[coefficients], derivatives[coefficients]), 1.0, 5e-3);
}

TEST(ModelSpaces, VerticalTimeHasItsDerivatives) {
  const std::vector anchors = {0, 3, 9};
  // The last column is squeezed so far that its nodes run off the end of the reference axis.
  Vector stretch = random_vector(36, 0.2, 6);
  add_scaled(std::span(stretch).last(24), -0.7, Vector(24, 1.0));
  const auto positions = [&](Tape& tape, Tape::Id of, Tape::Id /*unused*/) {
    return reference_positions(tape, of, 12, 10, anchors);
  };
  check_map({stretch, {0.0}}, positions);
  check_map({stretch, random_vector(36, 1.0, 7)}, [&](Tape& tape, Tape::Id of, Tape::Id field) {
    return resampled(tape, field, 12, positions(tape, of, 0));
  });
  Vector on_nodes(30);
  for (std::size_t i = 0; i < on_nodes.size(); ++i) on_nodes[i] = static_cast<double>(i % 10);
  check_map({random_vector(36, 1.0, 8), on_nodes},
            [](Tape& tape, Tape::Id field, Tape::Id at) { return resampled(tape, field, 12, at); });
}

TEST(ModelSpaces, ResamplingKeepsAWaveOfFourNodes) {
  Tape tape;
  Field wave(40);
  Field positions(20);
  for (std::size_t i = 0; i < wave.size(); ++i) wave[i] = std::sin(0.5 * pi * static_cast<double>(i));
  for (std::size_t i = 0; i < positions.size(); ++i) positions[i] = 8.0 + 1.07 * static_cast<double>(i);
  const Tape::Id field = tape.add(wave);
  const Field found = tape[resampled(tape, field, 40, tape.add(positions))];
  for (std::size_t i = 0; i < found.size(); ++i) EXPECT_NEAR(found[i], std::sin(0.5 * pi * positions[i]), 0.02);
}

struct SpaceCase {
  std::string name;
  Keys keys;
};

const Keys elastic_with_water = {"physics=elastic", "model={file='wet.h5'}", "survey.duration=0.5", "survey.dt=0.01",
                                 "stage.max_frequency=4"};

class WholeSpace : public FieldJobs, public testing::WithParamInterface<SpaceCase> {};

Vector all_values(const Fields& fields) {
  Vector all;
  for (const auto& [property, field] : fields) {
    if (!is_angle(property))
      std::ranges::copy(plus_scaled(Field(field.size()), is_anisotropy(property) ? 1.0 : 1e-3, field),
                        std::back_inserter(all));
  }
  return all;
}

TEST_P(WholeSpace, HasItsDerivativeAndItsTranspose) {
  const Model wet = model_from({{61, 50.0}, {}, {21, 50.0}}, [](const Point& at) {
    return at.z < 120.0 + 0.05 * at.x ? Thomsen<double>{1500.0, 0.0, 0.0, 0.0, 1000.0}
                                      : Thomsen<double>{2000.0 + at.z, 1100.0 + 0.4 * at.z, 0.1, 0.04, 2100.0};
  });
  write_model_file(scratch / "wet.h5", wet.grid, wet.stored);
  const Planned job(small_folds(), Keys{"stage.prior=auto"} + GetParam().keys, scratch.path());
  const ModelSpace space(job.plan.model, job.rules);
  const Vector deviations = space.deviations(Vector(space.size()));
  const Vector unknowns = times(random_vector(space.size(), 0.3, 1), deviations);
  const Vector direction = times(random_vector(space.size(), 1.0, 2), deviations);
  const ModelSpace::Linearisation map = space.at(unknowns);
  const Fields change = map.push_forward(direction);
  const auto along = [&](double step) {
    return all_values(space.at(plus_scaled(unknowns, step, direction)).model.stored);
  };
  EXPECT_NEAR(taylor_ratio(along, all_values(change), 1e-4), 4.0, 0.02);

  Gradient weights = zero_gradient(map.model);
  double forward = 0.0;
  for (auto& [property, field] : weights) {
    field = random_vector(field.size(), is_anisotropy(property) ? 1.0 : 1e-3, 3);
    forward += dot_product(field, change.at(property));
  }
  EXPECT_NEAR(dot_product(map.pull_back(weights), direction) / forward, 1.0, 1e-12);

  for (std::size_t node = 0; node < job.plan.model.grid.size(); ++node) {
    if (job.rules.is_frozen(node)) {
      ASSERT_EQ(map.model.value(Property::vp, node), job.plan.model.value(Property::vp, node));
    }
    if (job.plan.model.value(Property::vs, node) == 0.0) {
      ASSERT_EQ(map.model.value(Property::vs, node), 0.0);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(
    ModelSpaces, WholeSpace,
    testing::Values(SpaceCase{"OneWhitePart", {"stage.update=['vp']", "stage.prior={vp={std=0.05}}"}},
                    SpaceCase{"FineAndSmooth", {"stage.update=['vnmo']", "stage.vertical_time=false"}},
                    SpaceCase{"Bounds",
                              {"stage.update=['vnmo','eta']", "stage.vertical_time=false", "bounds.vnmo=[1890,3660]",
                               "bounds.eta=[0,0.06]"}},
                    SpaceCase{"VerticalTime", {"stage.update=['vnmo']"}},
                    SpaceCase{"Nmo", {"stage.update=['vnmo','eta','delta']", "stage.freeze_above=120"}},
                    SpaceCase{"Horizontal", {"stage.update=['vh','eta','epsilon']"}},
                    SpaceCase{"Thomsen", {"stage.update=['vp','epsilon']"}},
                    SpaceCase{"Velocities", {"stage.update=['vp','vnmo','vh']"}},
                    SpaceCase{"EtaAlone", {"stage.update=['eta']"}},
                    SpaceCase{"ElasticUnderWater", elastic_with_water + Keys{"stage.update=['vnmo','vs','eta','rho']"}},
                    SpaceCase{"ElasticWithFrozenWater",
                              elastic_with_water + Keys{"stage.update=['vnmo','vs','eta']", "stage.freeze_water=true"}},
                    SpaceCase{"In3D",
                              {"physics=pseudo-analytic", "grid.ny=6", "survey.duration=0.5", "survey.dt=0.01",
                               "stage.max_frequency=4", "stage.update=['vnmo','eta']", "survey.sources=[[100,50,50]]",
                               "survey.receivers=[[900,50,50]]"}}),
    [](const auto& entry) { return entry.param.name; });

/// Unknowns with which one part has the same value everywhere.
Vector uniform_part(const ModelSpace& space, int index, double value) {
  const ModelSpace::Part& part = space.parts()[index];
  Vector unknowns(space.size());
  std::ranges::fill(part.of(unknowns), value / part.basis.expand(Field(part.size, 1.0))[100]);
  return unknowns;
}

TEST(ModelSpaces, InVerticalTimeAReflectorKeepsItsTravelTimeAndEtaLeavesVh) {
  Planned job(small_folds(), {"stage.update=['vnmo','eta']", "stage.vertical_time=true", "model={vnmo=2000,eta=0.2}",
                              "stage.prior={vnmo={std=0.1,across=1e5,down=1e5},eta={std=0.1,across=1e5,down=1e5}}"});
  Model base = job.plan.model;
  for (std::size_t i = 0; i < base.grid.size(); ++i)
    base.stored[Property::vp][i] += 200.0 * std::exp(-square((base.grid.position(i).z - 600.0) / 100.0));
  const ModelSpace space(base, job.rules, false);
  const auto reflector = [](const Model& model) {
    const Field vp = model.field(Property::vp);
    std::array<double, 2> sums{};
    for (int iz = 0; iz < 21; ++iz) sums = {sums[0] + (vp[iz] - vp[0]) * 50.0 * iz, sums[1] + vp[iz] - vp[0]};
    return 2.0 * sums[0] / sums[1] / vp[0];
  };
  const Model faster = space.at(uniform_part(space, 0, 0.1)).model;
  EXPECT_NEAR(faster.value(Property::vp, 0), 2000.0 * std::exp(0.1), 1.0);
  EXPECT_NEAR(reflector(faster), 0.6, 1e-3);

  const Model anelliptic = space.at(uniform_part(space, 1, 0.1)).model;
  EXPECT_NEAR(anelliptic.value(Property::eta, 0), 0.5 * (1.4 * std::exp(0.2) - 1.0), 1e-3);
  EXPECT_NEAR(anelliptic.value(Property::vh, 0), base.value(Property::vh, 0), 1.0);
  EXPECT_NEAR(reflector(anelliptic), 0.6, 1e-3);
}

TEST(ModelSpaces, NoUnknownsLeadOutOfTheBoundsAndZerosGiveTheBase) {
  const Planned job(small_folds(), {"stage.prior=auto", "stage.update=['vnmo','eta']", "model.eta=0.2",
                                    "bounds.vnmo=[1500,4500]", "bounds.eta=[0,0.45]"});
  const ModelSpace space(job.plan.model, job.rules);
  EXPECT_LT(
      relative_difference(space.at(Vector(space.size())).model.field(Property::vh), job.plan.model.field(Property::vh)),
      1e-5);
  const Model wild = space.at(random_vector(space.size(), 3.0, 1)).model;
  const auto [slowest, fastest] = std::ranges::minmax(wild.field(Property::vnmo));
  const auto [least, most] = std::ranges::minmax(wild.field(Property::eta));
  EXPECT_NEAR(slowest, 1500.0, 1e-4);
  EXPECT_NEAR(fastest, 4500.0, 1e-4);
  EXPECT_NEAR(least, 0.0, 1e-8);
  EXPECT_NEAR(most, 0.45, 1e-8);
}

TEST(ModelSpaces, TheMeanOfThePriorIsTheStatedRamp) {
  const Planned job(small_folds(), {"stage.update=['eta']",
                                    "stage.prior.eta={std=0.05,across=500,down=150,mean={top=0.05,bottom=0.2}}"});
  const ModelSpace space(job.plan.model, job.rules, false);
  const Field eta = space.at(space.means()).model.field(Property::eta);
  for (int iz = 0; iz < 21; ++iz) EXPECT_NEAR(eta[job.plan.model.grid.index(30, iz)], 0.05 + 0.15 * iz / 20.0, 1e-3);
}

}  // namespace
}  // namespace anisofwi
