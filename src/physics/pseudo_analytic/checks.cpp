#include "physics/pseudo_analytic/pseudo_analytic.hpp"

#include <algorithm>

#include "core/vectors.hpp"
#include "physics/pseudo_analytic/reference.hpp"
#include "physics/pseudo_analytic/wave_operator.hpp"

namespace anisofwi::pseudo_analytic {
namespace {

constexpr int thinnest_layer = 6;

/// Random waves in a small medium, and what the reference makes of them.
struct OperatorCase {
  OperatorCase(const std::array<int, 3>& nodes, bool turning)
      : setup(probe(nodes, 0.2, turning)),
        scheme(setup.model, setup.survey, setup.wavelet, {setup.model, setup.wavelet, setup.model.grid},
               {.absorbing_nodes = thinnest_layer}) {
    std::mt19937 generator(7);
    for (Field* field : {&now, &before, &adjoint}) {
      field->resize(scheme.domain.size());
      for (double& value : *field) value = std::uniform_real_distribution<float>(-1.0F, 1.0F)(generator);
    }
    const Reference reference(scheme);
    const Field t = reference.apply(now, before);
    both_ways = dot_product(adjoint, reference.apply(now, Field(now.size())));
    expected = {t, reference.advance(now, before, t), reference.derivative(adjoint, now, true),
                reference.derivative(adjoint, now, false), reference.slopes(now, adjoint)};
  }

  /// A step, the transposed operator and the imaging.
  [[nodiscard]] double difference(Device& device) const {
    const Workload workload(scheme, {.gradient = true, .velocity = VelocityImage::long_wavelength});
    WaveOperator op(device, scheme, workload, 1);
    op.begin(std::array{0});
    const FieldStack waves(device, scheme.domain, 1, 2 * Wave::fields);
    const FieldStack sums(device, scheme.domain, 1, 4);
    Wave forward(waves.view());
    const Wave backward(waves.view().from(Wave::fields));
    for (const auto& [to, from] : {std::pair{forward.now, &now}, {forward.before, &before}, {backward.now, &adjoint}})
      upload(device, op, to, *from);
    const auto read = [&](const float* from) { return download(device, op, from); };

    op.correlate_slopes(forward.now, backward.now, sums[3]);
    op.resume(forward);
    op.apply(forward);
    op.advance(forward, sums[0]);
    op.apply_transpose(backward, forward.earlier_spectrum, sums.view().from(1));
    const Field transposed = read(op.result());
    const std::array found = {read(sums[0]), read(forward.now), read(sums[1]), read(sums[2]), read(sums[3])};
    // Relative to the product of two random fields.
    double largest =
        std::abs(dot_product(transposed, now) - both_ways) / std::sqrt(dot_product(transposed, transposed) / 3.0);
    for (std::size_t i = 0; i < found.size(); ++i)
      largest = std::max(relative_difference(found[i], expected[i]), largest);
    return largest;
  }

  /// The sources of Born modelling, for a change of all three fields. They are the transpose of
  /// the imaging, so the reference's images give their product with any wave.
  [[nodiscard]] double scattering_difference(Device& device) const {
    Fields change = zero_gradient(setup.model);
    int pattern = 0;
    for (Field& field : std::views::values(change))
      std::copy_n(before.begin() + ++pattern, field.size(), field.begin());
    change.at(Property::vp) = times(change.at(Property::vp), setup.model.stored.at(Property::vp));
    WaveOperator op(device, scheme, Workload(scheme, {.gradient = true, .scatters = true}), 1);
    op.set_change(change, 1.0);
    op.begin(std::array{0});
    const FieldStack waves(device, scheme.domain, 1, 2 * Wave::fields + 1);
    Wave forward(waves.view());
    Wave scattered(waves.view().from(Wave::fields));
    float* kept = waves[2 * Wave::fields];
    upload(device, op, forward.now, now);
    upload(device, op, forward.before, before);
    op.resume(forward);
    op.apply(forward);
    op.advance(forward, kept);
    op.apply_scattered(scattered, kept, forward.earlier_spectrum);
    op.advance(scattered, kept);

    const NodeReader slope(change);
    double wanted = 0.0;
    std::size_t i = 0;
    scheme.domain.for_each_node(scheme.domain.origins[0], [&](const PerAxis<int>& /*place*/, std::size_t user) {
      wanted += 2.0 * slope(user).vp / scheme.node(user).vp * adjoint[i] * expected[0][i] +
                slope(user).epsilon * expected[2][i] + slope(user).delta * expected[3][i];
      ++i;
    });
    const Field sources = download(device, op, kept);
    return std::abs(dot_product(sources, adjoint) - wanted) / std::sqrt(dot_product(sources, sources) / 3.0);
  }

  static void upload(Device& device, const WaveOperator& op, float* to, const Field& from) {
    device.upload(to, std::vector<float>(from.begin(), from.end()).data(), op.field_bytes());
  }

  static Field download(Device& device, const WaveOperator& op, const float* from) {
    std::vector<float> values(op.field_bytes() / sizeof(float));
    device.download(values.data(), from, op.field_bytes());
    return {values.begin(), values.end()};
  }

  Setup setup;
  Scheme scheme;
  Field now;
  Field before;
  Field adjoint;
  std::vector<Field> expected;
  double both_ways = 0.0;
};

Check operator_check(const std::array<int, 3>& nodes, bool turning) {
  const auto known = std::make_shared<std::optional<OperatorCase>>();
  return {fmt::format("pure-P operator, {}D, {}", nodes[1] > 1 ? 3 : 2, turning ? "turning axis" : "one axis"), 5e-6,
          [=](std::unique_ptr<Device>& device) {
            const OperatorCase& test = *known ? **known : known->emplace(nodes, turning);
            return std::max(test.difference(*device), test.scattering_difference(*device));
          }};
}

}  // namespace

Setup probe(const std::array<int, 3>& nodes, double duration, bool turning, int shots) {
  using enum Property;
  constexpr double sample_step = 0.004;
  const Grid grid{{nodes[0], 20.0}, {nodes[1], 19.0}, {nodes[2], 18.0}};
  Setup setup{physics_registry().make("pseudo-analytic"),
              {grid, {}},
              {{}, {Component::p}, {.explosion = true}},
              ricker_wavelet(10.0, 0.06)};
  setup.physics.settings.set("absorbing_nodes", double{thinnest_layer});
  Fields& fields = setup.model.stored;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const auto [a, b] = ripples_at(grid.position(i));
    fields[vp].push_back(2400.0 + 200.0 * a);
    fields[epsilon].push_back(0.12 + 0.05 * b);
    fields[delta].push_back(0.08 + 0.06 * a);
    fields[tilt].push_back(25.0 + (turning ? 30.0 * a * b : 0.0));
    fields[azimuth].push_back(35.0 + (turning ? 40.0 * b : 0.0));
  }
  for (int shot = 0; shot < shots; ++shot) {
    const Point source{grid.x.end() * (shot + 0.93) / (shots + 1), 0.4 * grid.y.end(), 23.0};
    Shot& added = setup.survey.shots.emplace_back(Shot{source, {}, {}});
    added.time = {std::max(static_cast<int>(duration / sample_step), 2), sample_step};
    for (int ix = 0; ix + 1 < grid.x.count; ++ix)
      added.receivers.push_back({grid.x.at(ix) + 3.0, 0.7 * grid.y.end(), 0.8 * grid.z.end()});
  }
  return setup;
}

std::vector<Check> kernel_checks(std::span<const SolverKind> /*solvers*/) {
  return {operator_check({11, 1, 19}, false), operator_check({11, 1, 19}, true), operator_check({3, 4, 4}, false),
          operator_check({3, 4, 4}, true)};
}

// Without an aperture, records this short would shrink each shot's grid.
std::vector<Setup> benchmarks(int nx, int nz, int shots) {
  std::vector<Setup> setups;
  for (const bool turning : {false, true}) {
    setups.push_back(probe({nx - 2 * thinnest_layer, 1, nz - 2 * thinnest_layer}, 0.02, turning, shots));
    setups.back().physics.settings.set("aperture", 1e9);
  }
  return setups;
}

}  // namespace anisofwi::pseudo_analytic
