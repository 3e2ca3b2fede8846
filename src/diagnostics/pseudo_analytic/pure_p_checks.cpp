#include "diagnostics/pseudo_analytic/pure_p_checks.hpp"

#include <numeric>
#include <random>

#include "diagnostics/pseudo_analytic/pure_p_probe.hpp"
#include "diagnostics/pseudo_analytic/pure_p_reference.hpp"
#include "inversion/total_variation.hpp"
#include "physics/pseudo_analytic/wave_operator.hpp"

namespace anisofwi {
namespace {

namespace pa = pseudo_analytic;

double dot_product(const Field& a, const Field& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Random waves in a small medium, and what the reference makes of them.
struct OperatorCase {
  OperatorCase(const std::array<int, 3>& nodes, bool turning)
      : probe(nodes, 0.2, turning),
        scheme(probe.model, probe.survey, probe.wavelet, {probe.model, probe.wavelet}, probe.options) {
    std::mt19937 generator(7);
    for (Field* field : {&now, &before, &adjoint}) {
      field->resize(scheme.domain.size());
      for (double& value : *field) value = std::uniform_real_distribution<float>(-1.0F, 1.0F)(generator);
    }
    const pa::Reference reference(scheme);
    const Field t = reference.apply(now, before);
    both_ways = dot_product(adjoint, reference.apply(now, Field(now.size())));
    expected = {t, reference.advance(now, before, t), reference.derivative(adjoint, now, true),
                reference.derivative(adjoint, now, false), reference.slopes(now, adjoint)};
  }

  /// A step, the transposed operator and the imaging.
  [[nodiscard]] double difference(Device& device) const {
    const pa::Workload workload(scheme, {.gradient = true, .velocity = VelocityImage::long_wavelength});
    pa::WaveOperator op(device, scheme, workload, 1);
    op.begin(std::array{0});
    const pa::FieldStack waves(device, scheme.domain, 1, 2 * pa::Wave::fields);
    const pa::FieldStack sums(device, scheme.domain, 1, 4);
    pa::Wave forward(waves.view());
    const pa::Wave backward(waves.view().from(pa::Wave::fields));
    for (const auto& [to, from] : {std::pair{forward.now, &now}, {forward.before, &before}, {backward.now, &adjoint}}) {
      device.upload(to, std::vector<float>(from->begin(), from->end()).data(), op.field_bytes());
    }
    const auto download = [&](const float* from) {
      std::vector<float> values(now.size());
      device.download(values.data(), from, op.field_bytes());
      return Field(values.begin(), values.end());
    };

    op.correlate_slopes(forward.now, backward.now, sums[3]);
    op.resume(forward);
    op.apply(forward);
    op.advance(forward, sums[0]);
    op.apply_transpose(backward, forward.earlier_spectrum, sums.view().from(1));
    const Field transposed = download(op.result());
    const std::array found = {download(sums[0]), download(forward.now), download(sums[1]), download(sums[2]),
                              download(sums[3])};
    // Relative to the product of two random fields.
    double largest =
        std::abs(dot_product(transposed, now) - both_ways) / std::sqrt(dot_product(transposed, transposed) / 3.0);
    for (std::size_t i = 0; i < found.size(); ++i)
      largest = std::max(relative_difference(found[i], expected[i]), largest);
    return largest;
  }

  PurePProbe probe;
  pa::Scheme scheme;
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
            return (*known ? **known : known->emplace(nodes, turning)).difference(*device);
          }};
}

/// The adjoint gradient against a central difference of the same device's misfit.
double gradient_error(std::unique_ptr<Device>& device) {
  const PurePProbe probe({11, 1, 9}, 0.16, false);
  const Gradient gradient = probe.evaluate(device, probe.model, {.gradient = true}).sensitivity.gradient;
  double predicted = 0.0;
  double found = 0.0;
  for (const double amount : {2e-3, -2e-3}) {
    Model model = probe.model;
    for (std::size_t i = 0; i < model.grid.size(); ++i) {
      const Thomsen<double> node = model.node(i);
      const Thomsen<double> slope = NodeReader(gradient)(i);
      predicted += std::abs(amount) * (node.vp * slope.vp + slope.epsilon + slope.delta);
      set_node(model.stored, i, {node.vp * (1.0 + amount), 0.0, node.epsilon + amount, node.delta + amount, 0.0});
    }
    found += std::copysign(probe.evaluate(device, model, {}).misfit, amount);
  }
  return relative_difference(std::array{predicted}, std::array{found});
}

/// Across a flat step, each side moves toward the other by λ over its thickness in nodes.
double step_error(Device& device, const Grid& grid) {
  constexpr double lambda = 0.3;
  constexpr int edge = 3;
  double largest = 0.0;
  for (int axis = 0; axis < 3; ++axis) {
    const int count = pa::axes_of(grid)[axis].count;
    if (count == 1) continue;
    Field field;
    Field change;
    for (std::size_t i = 0; i < grid.size(); ++i) {
      const bool is_high = pa::coordinates_of(grid.position(i))[axis] < edge;
      field.push_back(is_high ? 1.0 : 0.0);
      change.push_back(is_high ? -lambda / edge : lambda / (count - edge));
    }
    Field found = denoise_total_variation(device, grid, field, lambda);
    std::ranges::transform(found, field, found.begin(), std::minus<>());
    largest = std::max(relative_difference(found, change), largest);
  }
  return largest;
}

}  // namespace

std::vector<Check> pure_p_checks() {
  return {operator_check({11, 1, 19}, false),
          operator_check({11, 1, 19}, true),
          operator_check({3, 4, 4}, false),
          operator_check({3, 4, 4}, true),
          {"pure-P gradient", 2e-3, gradient_error},
          {"total variation, 2D", 5e-3, [](auto& device) { return step_error(*device, {{7}, {}, {9}}); }},
          {"total variation, 3D", 5e-3, [](auto& device) { return step_error(*device, {{5}, {4}, {7}}); }}};
}

}  // namespace anisofwi
