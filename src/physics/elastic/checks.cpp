#include "physics/elastic/elastic.hpp"

#include <algorithm>
#include <array>

#include "physics/elastic/reference.hpp"
#include "physics/elastic/scheme.hpp"
#include "physics/propagator.hpp"

namespace anisofwi::elastic {
namespace {

using Floats = std::vector<float>;
using Doubles = std::vector<double>;

/// Random wavefields in a small medium on a device, beside the reference's copies of them.
struct ElasticFixture {
  ElasticFixture(Device& on, const ElasticOptions& options)
      : setup(probe(27, 21, 10)),
        scheme(setup.model, setup.survey, setup.wavelet, options),
        reference(scheme),
        medium(on, scheme),
        device(on),
        all_rows(on, std::vector<kernels::RowRange>(padded().layout.strips, {0, padded().rows()})) {}

  [[nodiscard]] const PaddedGrid& padded() const { return scheme.padded; }
  [[nodiscard]] const kernels::RowRange* active() const { return all_rows.data(); }
  [[nodiscard]] Buffer<float> zeros(int fields) const { return {device, padded().floats(fields)}; }

  [[nodiscard]] Reference::State random_state(unsigned seed) const {
    Reference::State state = reference.at_rest();
    for (Doubles& field : state) std::ranges::copy(random_floats(field.size(), seed++), field.begin());
    return state;
  }

  /// An array of strips from `formula(field, row, column)`.
  template <class Formula>
  [[nodiscard]] Doubles strips(int fields, const Formula& formula) const {
    Doubles values(padded().floats(fields));
    for (int field = 0; field < fields; ++field) {
      for (int row = 0; row < padded().rows(); ++row) {
        for (int column = 0; column < padded().columns(); ++column) {
          values[padded().offset(row, column, field, fields)] = formula(field, row, column);
        }
      }
    }
    return values;
  }

  [[nodiscard]] Doubles strips_of(const Reference::State& state, int fields) const {
    return strips(fields, [&](int field, int row, int column) { return state[field][reference.index(row, column)]; });
  }

  [[nodiscard]] Buffer<float> upload(const Reference::State& state, int fields) const {
    const Doubles values = strips_of(state, fields);
    return {device, Floats(values.begin(), values.end())};
  }

  Setup setup;
  Scheme scheme;
  Reference reference;
  DeviceMedium medium;
  Device& device;
  Buffer<kernels::RowRange> all_rows;
};

template <int Radius>
double steps_difference(Device& device, bool free_surface) {
  constexpr int steps = 3;
  const ElasticFixture fixture(device, {2 * Radius, free_surface});
  Reference::State state = fixture.random_state(10);
  const Buffer<float> wave = fixture.upload(state, k::wave_fields);
  const Buffer<float> filtered = fixture.zeros(k::displacement_fields);
  device.run(k::Steps<Radius>{fixture.medium.view(), 1, steps, wave.data(), filtered.data(), fixture.active(), {}, {}});
  for (int step = 0; step < steps; ++step) {
    fixture.reference.step_stress(state);
    fixture.reference.step_displacement(state);
  }
  return relative_difference(wave.to_host(), fixture.strips_of(state, k::wave_fields));
}

template <int Radius>
double stiffness_image_difference(Device& device) {
  const ElasticFixture fixture(device, {2 * Radius, true});
  const Reference::State forward = fixture.random_state(20);
  const Reference::State adjoint = fixture.random_state(30);
  const Buffer<float> snapshot = fixture.upload(forward, k::displacement_fields);
  const Buffer<float> wave = fixture.upload(adjoint, k::wave_fields);
  const Buffer<float> image = fixture.zeros(k::stiffness_fields);
  const Buffer<float> illumination = fixture.zeros(1);
  device.run(k::ImageStiffness<Radius>{fixture.padded().layout.extent(1),
                                       fixture.medium.view(),
                                       fixture.active(),
                                       snapshot.data(),
                                       wave.data(),
                                       {},
                                       image.data(),
                                       illumination.data()});
  const Doubles sums = fixture.strips(k::stiffness_fields, [&](int field, int row, int column) {
    const std::array<double, 3> u = fixture.reference.strain(forward, row, column);
    const std::array<double, 3> a = fixture.reference.strain(adjoint, row, column);
    return std::array{a[0] * u[0], a[0] * u[1] + a[1] * u[0], a[1] * u[1], a[2] * u[2]}[field];
  });
  const Doubles energy = fixture.strips(1, [&](int /*field*/, int row, int column) {
    const std::array<double, 3> u = fixture.reference.strain(forward, row, column);
    return square(u[0]) + square(u[1]) + square(u[2]);
  });
  return std::max(relative_difference(image.to_host(), sums), relative_difference(illumination.to_host(), energy));
}

double density_image_difference(std::unique_ptr<Device>& device) {
  const ElasticFixture fixture(*device, {});
  std::vector<Reference::State> states;
  std::vector<Buffer<float>> arrays;
  for (const int fields : {2, 2, 2, k::wave_fields, 2}) {
    states.push_back(fixture.random_state(40 + 10 * count_of(states)));
    arrays.push_back(fixture.upload(states.back(), fields));
  }
  const Buffer<float> image = fixture.zeros(k::displacement_fields);
  const kernels::StripLayout& layout = fixture.padded().layout;
  device->run(k::ImageDensity{layout.extent(1), layout, fixture.active(), arrays[0].data(), arrays[1].data(),
                              arrays[2].data(), arrays[3].data(), arrays[4].data(), image.data()});
  return relative_difference(
      image.to_host(), fixture.strips(k::displacement_fields, [&](int field, int row, int column) {
        const auto at = [&](int which) { return states[which][field][fixture.reference.index(row, column)]; };
        return (at(0) - at(1)) * (at(3) - at(2) + at(4));
      }));
}

/// With the medium's own stiffness as the change, it is a step of the stresses.
template <int Radius>
double scattering_difference(Device& device) {
  const ElasticFixture fixture(device, {2 * Radius, true});
  Reference::State state = fixture.random_state(100);
  const Buffer<float> snapshot = fixture.upload(state, k::displacement_fields);
  const Buffer<float> wave = fixture.upload(state, k::wave_fields);
  device.run(k::ScatterStiffness<Radius>{fixture.padded().layout.extent(1), fixture.medium.view(), fixture.active(),
                                         snapshot.data(), wave.data()});
  fixture.reference.step_stress(state);
  return relative_difference(wave.to_host(), fixture.strips_of(state, k::wave_fields));
}

double snapshot_difference(std::unique_ptr<Device>& device) {
  const ElasticFixture fixture(*device, {});
  const Reference::State state = fixture.random_state(90);
  const Buffer<float> wave = fixture.upload(state, k::wave_fields);
  const Buffer<float> snapshot = fixture.zeros(k::displacement_fields);
  device->run(k::Snapshot{fixture.padded().layout.extent(1), fixture.padded().layout, wave.data(), snapshot.data()});
  return relative_difference(snapshot.to_host(), fixture.strips_of(state, k::displacement_fields));
}

template <int Radius>
void add_stencil_checks(std::vector<Check>& checks) {
  const auto add = [&](const char* name, std::string_view detail, auto difference) {
    checks.push_back({fmt::format("{}, order {}{}", name, 2 * Radius, detail), float_tolerance, difference});
  };
  add(k::Steps<Radius>::name, "", [](auto& device) { return steps_difference<Radius>(*device, false); });
  add(k::Steps<Radius>::name, ", free surface", [](auto& device) { return steps_difference<Radius>(*device, true); });
  add(k::ImageStiffness<Radius>::name, "", [](auto& device) { return stiffness_image_difference<Radius>(*device); });
  add(k::ScatterStiffness<Radius>::name, "", [](auto& device) { return scattering_difference<Radius>(*device); });
}

/// A force in a full space, or an explosion under a free surface.
Check records_check(bool explosion) {
  const auto expected = std::make_shared<Doubles>();
  const auto difference = [=](std::unique_ptr<Device>& device) {
    Setup setup = probe(21, 17, 90);
    Survey& survey = setup.survey;
    if (explosion) survey = {survey.shots, {Component::p}, {.explosion = true}};
    const ElasticOptions options{.free_surface = explosion};
    if (expected->empty()) *expected = Reference(Scheme(setup.model, survey, setup.wavelet, options)).record(0);

    const std::unique_ptr<TimePhysics> physics = make_elastic_physics(setup.model, survey, setup.wavelet, options);
    const std::unique_ptr<Propagator> propagator = physics->make_propagator(*device, 1, {}, {});
    DeviceRecords records{nullptr, count_of(survey.components), padded_receivers(survey),
                          round_up(survey.most_samples(), 16)};
    const Buffer<float> memory(*device, product(records.components, records.receivers, records.pitch));
    records.data = memory.data();
    propagator->begin(std::array{0});
    run_forward(*propagator, physics->time().segments);
    propagator->read_records(records);
    return relative_difference(download_record(*device, records, 0, survey.shots[0]), *expected);
  };
  return {explosion ? "elastic records, explosion" : "elastic records, force", 2e-5, difference};
}

}  // namespace

Setup probe(int nx, int nz, int steps, int shots) {
  constexpr double typical_step = 0.0018;
  constexpr double sample_step = 0.004;
  const auto rock = [](const Point& at) -> Thomsen<double> {
    const auto [a, b] = ripples_at(at);
    return {2400.0 + 200.0 * a, 1300.0 + 100.0 * b, 0.12 + 0.05 * b, 0.05 + 0.03 * a, 2100.0 + 150.0 * a * b};
  };
  const Grid grid{{nx, 10.0}, {}, {nz, 9.0}};
  Setup setup{physics_registry().make("elastic"),
              tabulate_model(grid, {Property::vs, Property::rho}, rock),
              {{}, {Component::ux, Component::uz}, {false, 0.6, 0.8}},
              ricker_wavelet(12.0, 0.08)};
  for (int shot = 0; shot < shots; ++shot) {
    Shot& added =
        setup.survey.shots.emplace_back(Shot{{grid.x.end() * (shot + 0.93) / (shots + 1), 0.0, 23.0}, {}, {}});
    added.time = {std::max(static_cast<int>(steps * typical_step / sample_step), 2), sample_step};
    for (int ix = 0; ix + 1 < nx; ++ix) added.receivers.push_back({grid.x.at(ix) + 3.0, 0.0, 13.0});
  }
  return setup;
}

Setup small_probe() {
  Setup setup = probe(17, 9, 70);
  setup.free_surface = true;
  return setup;
}

std::vector<Check> kernel_checks(std::span<const SolverKind> /*solvers*/) {
  std::vector<Check> checks;
  add_stencil_checks<4>(checks);
  add_stencil_checks<2>(checks);
  checks.insert(checks.end(), {{k::ImageDensity::name, float_tolerance, density_image_difference},
                               {k::Snapshot::name, float_tolerance, snapshot_difference},
                               records_check(false),
                               records_check(true)});
  return checks;
}

std::vector<Setup> benchmarks(int nx, int nz, int shots) {
  const int steps = static_cast<int>(std::clamp(std::min(2.0 * nx, 4e8 / nx / nz), 10.0, 2000.0));
  Setup setup = probe(nx - 2 * absorbing_nodes, nz - 2 * absorbing_nodes, steps, shots);
  setup.physics.settings.set("skip_quiet_nodes", false);
  return {setup};
}

}  // namespace anisofwi::elastic
