// Born modelling, for every physics and field: against differences of records, and against its own adjoint.

#include <gtest/gtest.h>

#include <mutex>
#include <random>

#include "tests/support/experiment.hpp"

namespace anisofwi {
namespace {

struct BornCase {
  std::string name;
  std::function<Setup()> setup;
  double rounding;  ///< The limit of its dot products.
};

Setup with_numerics(Setup setup, const std::map<std::string_view, Setting>& keys, bool free_surface = false) {
  for (const auto& [key, value] : keys) setup.physics.settings.set(key, value);
  setup.free_surface = free_surface;
  return setup;
}

std::vector<BornCase> born_cases() {
  const auto elastic = [] { return elastic::probe(30, 24, 220, 3); };
  const auto pure_p = [](bool turning) { return pseudo_analytic::probe({24, 1, 20}, 0.4, turning, 2); };
  const auto helmholtz = [] { return helmholtz::probe(21, 17, 3, 6); };
  return {{"Elastic", [=] { return with_numerics(elastic(), {{"skip_quiet_nodes", false}}); }, 5e-6},
          {"ElasticSkippingQuietNodes", [=] { return with_numerics(elastic(), {}); }, 5e-6},
          {"ElasticUnderAFreeSurface", [=] { return with_numerics(elastic(), {{"order", 4.0}}, true); }, 5e-6},
          {"PureP", [=] { return pure_p(false); }, 5e-6},
          {"PurePWithATurningAxis", [=] { return pure_p(true); }, 5e-6},
          {"PurePSelfAdjoint", [=] { return with_numerics(pure_p(false), {{"self_adjoint", true}}, true); }, 5e-6},
          {"PurePIn3D", [] { return pseudo_analytic::probe({10, 8, 9}, 0.2, false); }, 5e-6},
          {"Helmholtz", helmholtz, 1e-14},
          {"HelmholtzAsPublished", [=] { return with_numerics(helmholtz(), {{"equations", "paper"}}, true); }, 1e-14}};
}

/// A probe against silence, on two threads.
struct Scattering {
  explicit Scattering(const Setup& probe, std::optional<double> memory = {})
      : workforce(make_cpu_workforce(alone, 2, memory)),
        dataset{probe, std::make_unique<RecordsInMemory>(silence_of(probe.survey))},
        objective{.frequencies = probe.survey.frequencies, .update = probe.model.invertible()} {
    dataset.spectra = read_spectra(*dataset.records, probe.survey.shots, objective.frequencies, objective.frequencies);
    modelling = make_modelling(dataset, {{objective}, {.gradient = true, .density = true, .scatters = true}}, workforce,
                               progress);
  }

  /// All the traces that `run` shows to its argument, in the order of frequencies and shots.
  static Samples gathered(const std::function<void(const Jacobian::OnTraces&)>& run) {
    std::mutex mutex;
    std::map<std::pair<double, int>, Samples> shots;
    run([&](const ShotPair& pair) {
      const std::scoped_lock lock(mutex);
      shots[{pair.frequency, pair.shot}].assign(pair.predicted.begin(), pair.predicted.end());
    });
    Samples all;
    for (const Samples& shot : std::views::values(shots)) all.insert(all.end(), shot.begin(), shot.end());
    return all;
  }

  Samples born(const Fields& change) {
    return gathered([&](const auto& visit) { modelling->linearise(dataset.model, objective)->born(change, visit); });
  }

  Samples records(const Fields& change, double step) {
    Model model = dataset.model;
    for (const auto& [property, field] : change) add_scaled(model.stored.at(property), step, field);
    return gathered([&](const auto& visit) {
      Objective looking = objective;
      looking.misfit = custom_misfit([&](const ShotPair& pair) { return visit(pair), 0.0; });
      modelling->evaluate(model, looking, {});
    });
  }

  Communicator alone;
  Progress progress{Verbosity::silent};
  Workforce workforce;
  Dataset dataset;
  Objective objective;
  std::unique_ptr<Modelling> modelling;
};

/// A change of one field that leaves the edges alone, whose values set the absorbing layers.
Fields inner_change(const Model& model, Property property) {
  Fields change = zero_gradient(model);
  change[property] = rippled_change(model).at(property);
  const auto bump = [](const Axis& axis, double at) {
    return axis.count == 1 ? 1.0 : square(std::sin(pi * axis.node_of(at) / (axis.count - 1)));
  };
  for (std::size_t i = 0; i < model.grid.size(); ++i) {
    const Point at = model.grid.position(i);
    change[property][i] *= bump(model.grid.x, at.x) * bump(model.grid.y, at.y) * bump(model.grid.z, at.z);
  }
  return change;
}

void fill_with_noise(const ShotPair& pair) {
  std::mt19937 generator(pair.shot + static_cast<int>(100.0 * pair.frequency));
  for (double& value : pair.predicted) value = std::normal_distribution()(generator);
}

class Born : public testing::TestWithParam<BornCase> {};

TEST_P(Born, IsTheDifferenceOfRecords) {
  Scattering probe(GetParam().setup());
  for (const Property property : probe.objective.update) {
    const double step = probe.objective.frequencies.empty() ? 8e-3 : 1e-4;  // Time steps are in float32.
    const Fields change = inner_change(probe.dataset.model, property);
    Samples difference = plus_scaled(probe.records(change, step), -1.0, probe.records(change, -step));
    for (double& value : difference) value /= 2.0 * step;
    EXPECT_LT(measured(property_names[property], relative_difference(probe.born(change), difference)), 1e-3);
  }
}

TEST_P(Born, HasAnExactAdjoint) {
  Scattering probe(GetParam().setup());
  Gradient back;
  const Samples noise = Scattering::gathered([&](const auto& visit) {
    back = probe.modelling->linearise(probe.dataset.model, probe.objective)->adjoint([&](const ShotPair& pair) {
      fill_with_noise(pair);
      visit(pair);
    });
  });
  for (const auto& [property, field] : rippled_change(probe.dataset.model)) {
    Fields change = zero_gradient(probe.dataset.model);
    change[property] = field;
    const Samples born = probe.born(change);
    // Against noise, the product itself is about this large.
    const double size = std::sqrt(dot_product(born, born));
    const double error = std::abs(dot_product(born, noise) - dot_product(field, back.at(property))) / size;
    EXPECT_LT(measured(property_names[property], error), GetParam().rounding);
  }
}

TEST_P(Born, GivesTheAdjointOfEachShotAndTheProductInOneRun) {
  Scattering probe(GetParam().setup());
  const Model& model = probe.dataset.model;
  const std::unique_ptr<Jacobian> jacobian = probe.modelling->linearise(model, probe.objective);
  std::mutex mutex;
  Gradient sum = zero_gradient(model);
  jacobian->adjoint_in_parts(fill_with_noise, [&](int /*part*/, const Gradient& part) {
    const std::scoped_lock lock(mutex);
    for (const auto& [property, field] : part) add_scaled(sum.at(property), 1.0, field);
  });
  EXPECT_LT(gradient_difference(sum, jacobian->adjoint(fill_with_noise)), 1e-12);

  const Fields change = rippled_change(model);
  const Gradient product = jacobian->product(change, [](const ShotPair& /*pair*/) {});
  double energy = 0.0;
  for (const auto& [property, field] : change) energy += dot_product(field, product.at(property));
  const Samples born = probe.born(change);
  EXPECT_NEAR(energy / dot_product(born, born), 1.0, GetParam().rounding);
}

INSTANTIATE_TEST_SUITE_P(EveryPhysics, Born, testing::ValuesIn(born_cases()),
                         [](const auto& entry) { return entry.param.name; });

TEST(BornProducts, DoNotDependOnCheckpoints) {
  for (const anisofwi::Setup& setup : {elastic::probe(30, 24, 600), pseudo_analytic::probe({24, 1, 20}, 1.5, false)}) {
    const auto product_in = [&](Scattering& probe) {
      return probe.modelling->linearise(setup.model, probe.objective)
          ->product(rippled_change(setup.model), [](const ShotPair& /*pair*/) {});
    };
    Scattering roomy(setup);
    Layout layout;
    roomy.modelling->lay_out(layout);
    Scattering tight(setup, layout.host_bytes - 0.4 * layout.allocations.front().bytes);
    tight.modelling->lay_out(layout);
    ASSERT_GT(layout.forward_runs, 1.0);
    EXPECT_EQ(product_in(tight), product_in(roomy));
  }
}

}  // namespace
}  // namespace anisofwi
