#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <random>

#include "core/field_filters.hpp"
#include "device/cpu/cpu_device.hpp"
#include "physics/pseudo_analytic/point_map.hpp"
#include "physics/pseudo_analytic/wave_operator.hpp"
#include "tests/pseudo_analytic/pure_p_experiment.hpp"
#include "tests/support/probes.hpp"

namespace anisofwi {
namespace {

struct Setting {
  std::string name;
  std::array<int, 3> nodes;
  bool tilted;
  bool turning;
  bool free_surface = false;

  [[nodiscard]] PurePProbe probe() const {
    PurePProbe result(nodes, nodes[1] > 1 ? 0.2 : 0.4, turning);
    result.options.free_surface = free_surface;
    if (!tilted) result.model.stored.erase(Property::tilt);
    return result;
  }
  friend std::ostream& operator<<(std::ostream& stream, const Setting& setting) { return stream << setting.name; }
};

class PurePAdjoint : public testing::TestWithParam<Setting> {};

INSTANTIATE_TEST_SUITE_P(, PurePAdjoint,
                         testing::Values(Setting{"Vti2D", {27, 1, 19}, false, false},
                                         Setting{"Tti2D", {27, 1, 19}, true, false},
                                         Setting{"Turning2D", {27, 1, 19}, true, true},
                                         Setting{"FreeSurface2D", {27, 1, 19}, false, false, true},
                                         Setting{"TurningFreeSurface2D", {27, 1, 19}, true, true, true},
                                         Setting{"Vti3D", {11, 9, 12}, false, false},
                                         Setting{"Tti3D", {11, 9, 12}, true, false},
                                         Setting{"Turning3D", {11, 9, 12}, true, true}),
                         [](const auto& named) { return named.param.name; });

TEST_P(PurePAdjoint, PassesTheDotProductTestFromSourcesToReceivers) {
  namespace pa = pseudo_analytic;
  constexpr int steps = 30;
  const PurePProbe probe = GetParam().probe();
  const Shot& shot = probe.survey.shots.front();
  const pa::Scheme scheme(probe.model, probe.survey, probe.wavelet, {probe.model, probe.wavelet, probe.model.grid},
                          probe.options);
  const std::unique_ptr<Device> cpu = make_cpu_device(1);
  pa::WaveOperator op(*cpu, scheme, {scheme, {}}, 1);
  op.begin(std::array{0});
  std::array maps = {pa::PointMap(*cpu, scheme.domain), pa::PointMap(*cpu, scheme.domain)};
  maps[0].assign({{0, scheme.domain.origins[0], shot.source, 0, 1.0}}, 1);
  maps[1].assign({{0, scheme.domain.origins[0], shot.receivers[3], 0, 1.0}}, 1);

  std::mt19937 generator(5);
  std::array<std::array<float, steps>, 2> input{};
  std::array<std::array<float, steps>, 2> output{};
  for (const int back : {0, 1}) {
    std::ranges::generate(input[back], [&] { return std::normal_distribution<float>()(generator); });
    const pa::FieldStack memory(*cpu, scheme.domain, 1, pa::Wave::fields);
    pa::Wave wave(memory.view());
    for (int turn = 0; turn < steps; ++turn) {
      const int step = back == 1 ? steps - 1 - turn : turn;
      maps[1 - back].sample(wave.now, &output[back][step]);
      back == 1 ? op.apply_transpose(wave, nullptr, {}) : op.apply(wave);
      maps[back].subtract(&input[back][step], op.result());
      op.advance(wave, nullptr);
    }
  }
  const auto inner = [](const auto& a, const auto& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  const double size = std::sqrt(inner(output[0], output[0]) * inner(input[1], input[1]));
  EXPECT_LT(measured("mismatch", std::abs(inner(output[0], input[1]) - inner(output[1], input[0])) / size), 2e-6);
}

PurePExperiment experiment_of(const PurePProbe& probe) {
  PurePExperiment experiment(probe.survey.shots, 10.0, probe.options);
  experiment.wavelet = probe.wavelet;
  return experiment;
}

Model sped_up(Model model, double factor) {
  for (double& vp : model.stored[Property::vp]) vp *= factor;
  return model;
}

TEST_P(PurePAdjoint, GradientsMatchCentralDifferences) {
  const PurePProbe probe = GetParam().probe();
  const PurePExperiment experiment = experiment_of(probe);
  const RecordsInMemory observed = experiment.simulate(sped_up(probe.model, 1.04));
  const Gradient gradient = experiment.evaluate(probe.model, observed, {.gradient = true}).sensitivity.gradient;
  std::mt19937 generator(3);
  for (const auto& [member, size] :
       {std::pair{Property::vp, 8.0}, {Property::epsilon, 0.005}, {Property::delta, 0.01}}) {
    std::array models = {probe.model, probe.model};
    double predicted = 0.0;
    for (std::size_t i = 0; i < probe.model.grid.size(); ++i) {  // Rough, edges included, and mostly uphill.
      const double change =
          std::copysign(size, gradient.at(member)[i]) * std::uniform_real_distribution(-0.3, 1.0)(generator);
      models[0].stored[member][i] += change;
      models[1].stored[member][i] -= change;
      predicted += 2.0 * change * gradient.at(member)[i];
    }
    const double found =
        experiment.evaluate(models[0], observed, {}).misfit - experiment.evaluate(models[1], observed, {}).misfit;
    EXPECT_LT(measured(property_names[member], std::abs(predicted / found - 1.0)), 1.2e-3);
  }
}

TEST(PurePGradient, HasTheTermsThatAnIsotropicModelDoesNotPropagate) {
  for (const bool turning : {false, true}) {
    PurePProbe probe({27, 1, 19}, 0.4, turning);
    probe.model.stored[Property::epsilon] = probe.model.stored[Property::delta] = Field(probe.model.grid.size());
    const PurePExperiment experiment = experiment_of(probe);
    const RecordsInMemory observed = experiment.simulate(sped_up(probe.model, 1.04));
    const Gradient gradient = experiment.evaluate(probe.model, observed, {.gradient = true}).sensitivity.gradient;
    const std::size_t first = probe.model.grid.index(14, 0);
    const double slope =
        std::reduce(&gradient.at(Property::epsilon)[first], &gradient.at(Property::epsilon)[first + 57]);
    const auto misfit = [&](double epsilon) {
      std::fill_n(&probe.model.stored[Property::epsilon][first], 57, epsilon);
      return experiment.evaluate(probe.model, observed, {}).misfit;
    };
    // Taylor's remainder is of second order from the model itself, so no jump comes with the added transforms.
    const auto remainder = [&](double epsilon) { return misfit(epsilon) - misfit(0.0) - slope * epsilon; };
    EXPECT_NEAR((misfit(0.005) - misfit(-0.005)) / (0.01 * slope), 1.0, 8e-4);
    EXPECT_NEAR(measured("ratio", remainder(0.12) / remainder(0.06)), 4.0, 0.8);
  }
}

TEST(PurePGradient, IsTheSameToTheLastBitWithCheckpoints) {
  const PurePProbe probe({9, 7, 8}, 0.1, false);
  PurePExperiment experiment = experiment_of(probe);
  const auto gradient = [&] {
    return experiment.evaluate(probe.model, silence_of(probe.survey), {.gradient = true}).sensitivity.gradient;
  };
  const Gradient plain = gradient();
  const std::unique_ptr<TimePhysics> physics = experiment.physics(probe.model);
  const Footprint footprint = physics->footprint({.gradient = true});
  experiment.memory = footprint.shared + footprint.per_shot + 0.7 * physics->time().segments * footprint.snapshot;
  EXPECT_EQ(gradient_difference(gradient(), plain), 0.0);
}

TEST(GridTransform, IsTheSameToTheLastBitOnAnyNumberOfThreads) {
  for (const GridFftShape& shape : {GridFftShape{{200, 1, 144}, 2}, GridFftShape{{40, 24, 32}, 2}}) {
    std::vector<float> values(product(2, shape.count, shape.lengths[0], shape.lengths[1], shape.lengths[2]));
    std::ranges::generate(
        values, [generator = std::mt19937(1)]() mutable { return std::normal_distribution<float>()(generator); });
    const auto transformed = [&](int threads) {
      const std::unique_ptr<Device> cpu = make_cpu_device(threads);
      const Buffer<float> memory(*cpu, values);
      cpu->plan_grid_fft(shape)->forward(memory.data(), memory.data());
      return memory.to_host();
    };
    EXPECT_TRUE(transformed(3) == transformed(1));
  }
}

TEST(PurePGradient, LosesNothingOnTheApertureThatTheRecordsAllow) {
  const Model model = acoustic_model({{400, 20.0}, {}, {25, 20.0}}, [](const Point& at) {
    return Rock{2100.0 + at.z + 100.0 * std::sin(0.01 * at.x), 0.1 + 1e-5 * at.x};
  });
  std::vector<Shot> shots;
  for (const double x : {105.0, 3011.0, 7700.0})
    shots.push_back({{x, 0.0, 130.0}, {{x + 250.0, 0.0, 310.0}}, {101, 0.004}});
  const PurePExperiment own(shots, 10.0, {.absorbing_nodes = 20});
  for (Shot& shot : shots) shot.receivers.insert(shot.receivers.end(), {{0.0, 0.0, 0.0}, {7980.0, 0.0, 0.0}});
  shots[0].receivers[1].x = shots[2].receivers[2].x = 4000.0;  // Out of earshot, they only widen the window.
  const PurePExperiment whole(shots, 10.0, {.absorbing_nodes = 20});
  ASSERT_LT(2 * own.physics(model)->nodes()[0], whole.physics(model)->nodes()[0]);
  const auto gradient = [&](const PurePExperiment& experiment) {
    return experiment.evaluate(model, silence_of(experiment.survey), {.gradient = true}).sensitivity.gradient;
  };
  EXPECT_LT(measured("difference", gradient_difference(gradient(own), gradient(whole))), 0.01);
}

/// The kernels of vp for one trace, in a model with a reflector 1100 m below source and receiver.
struct Kernels {
  Kernels(Rock rock, double offset) {
    const PurePExperiment experiment(
        {{{1200.0 - 0.5 * offset, 0.0, 90.0}, {{1200.0 + 0.5 * offset, 0.0, 90.0}}, {213, 0.008}}}, 8.0,
        {.absorbing_nodes = 20});
    const auto model_with = [&](double layer, double below) {
      return acoustic_model(grid, [&](const Point& at) {
        rock.vp = at.z > 1190.0 ? below : (at.z > 600.0 ? layer : 2000.0);
        return rock;
      });
    };
    const RecordsInMemory observed = experiment.simulate(model_with(1960.0, 2500.0));
    const Model model = model_with(2000.0, 2400.0);
    const auto kernel = [&](VelocityImage kind) {
      const Evaluation found =
          experiment.evaluate(model, observed, {.gradient = true, .anisotropy = false, .velocity = kind});
      return member_gradient(model, found.sensitivity.gradient, Parameterization::thomsen, Property::vp);
    };
    exact = kernel(VelocityImage::exact);
    long_wavelength = kernel(VelocityImage::long_wavelength);
    reflectivity = kernel(VelocityImage::reflectivity);
  }

  /// Away from source, receiver and edges.
  [[nodiscard]] double inner(const Field& a, const Field& b) const {
    double sum = 0.0;
    for (int ix = 5; ix < grid.x.count - 5; ++ix) {
      for (int iz = 15; iz < grid.z.count - 3; ++iz) sum += a[grid.index(ix, iz)] * b[grid.index(ix, iz)];
    }
    return sum;
  }
  /// σ is 0.4 of the peak wavelength.
  [[nodiscard]] Field low(const Field& field) const { return smooth(grid, field, 100.0); }
  [[nodiscard]] Field high(Field field) const {
    std::ranges::transform(field, low(field), field.begin(), std::minus<>());
    return field;
  }
  [[nodiscard]] double high_energy(const Field& field) const {
    return inner(high(field), high(field)) / inner(high(exact), high(exact));
  }
  [[nodiscard]] double smooth_share(const Field& field) const {
    return inner(low(field), low(exact)) / inner(low(exact), low(exact));
  }

  Grid grid{{120, 20.0}, {}, {71, 20.0}};
  Field exact;
  Field long_wavelength;
  Field reflectivity;
};

TEST(LongWavelengthKernel, DropsTheIsochroneAndKeepsTheWavePaths) {
  for (const auto& [name, rock, offset] : {std::tuple{"isotropic, 400 m", Rock{}, 400.0},
                                           {"VTI, 1100 m", Rock{0.0, 0.2, 0.05}, 1100.0},
                                           {"TTI, 1100 m", Rock{0.0, 0.2, 0.1, 35.0}, 1100.0}}) {
    const Kernels kernels(rock, offset);
    Field constant_weights = kernels.exact;
    std::ranges::transform(constant_weights, kernels.reflectivity, constant_weights.begin(), std::minus<>());
    const double left =
        measured(fmt::format("{}: high wavenumbers", name), kernels.high_energy(kernels.long_wavelength));
    EXPECT_LT(left, 0.04);
    EXPECT_LT(left, measured("the same with constant weights", kernels.high_energy(constant_weights)));
    EXPECT_NEAR(measured("smooth part", kernels.smooth_share(kernels.long_wavelength)), 1.0, 0.05);
    EXPECT_GT(kernels.high_energy(kernels.reflectivity), 0.6);
    EXPECT_LT(std::abs(kernels.smooth_share(kernels.reflectivity)), 0.04);
  }
}

}  // namespace
}  // namespace anisofwi
