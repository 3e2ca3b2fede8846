#include "diagnostics/helmholtz/helmholtz_checks.hpp"

#include <cmath>
#include <numeric>

#include "diagnostics/helmholtz/dense_reference.hpp"
#include "diagnostics/probe.hpp"
#include "inversion/frequency/data_space.hpp"
#include "inversion/frequency/data_weight.hpp"

namespace anisofwi {
namespace {

using frequency::SurveySolver;
using helmholtz::Dense;
using helmholtz::Image;
using helmholtz::Terms;
using helmholtz::Traces;

constexpr helmholtz::Form probe_form{Parameterization::horizontal};
constexpr double probe_share = 0.03;

/// Of one update, as real numbers: the records, the weighted residual, both sides of a division, and Born data.
using Products = std::array<std::vector<double>, 5>;

void append(std::vector<double>& to, std::span<const Complex> values) {
  for (const Complex& value : values) to.insert(to.end(), {value.real(), value.imag()});
}

struct Update {
  Update(FrequencyProbe made, bool with_q)
      : probe(std::move(made)),
        setting(probe.model, probe.survey, true),
        terms(probe_form.terms(probe.model)),
        change(probe_form.unit_changes(probe.model, with_q ? Property::eta : Property::vh)),
        q_share(with_q ? 1.0 : 0.0) {
    if (!with_q) return;
    for (Terms& node : change)
      node = {node.m + 1e-7, node.a, node.b + 0.5, node.c, node.d, node.g};  // Every term at once.
  }

  /// Against data of zero. It also finds α².
  Products on(Device& device, SolverKind kind) {
    std::vector<int> shots(probe.survey.shots.size());
    std::iota(shots.begin(), shots.end(), 0);
    frequency::WorkBlocks blocks(device, setting.mesh.size());
    std::vector<std::unique_ptr<frequency::ShotSolver>> parts;
    parts.push_back(std::make_unique<frequency::ShotSolver>(blocks, setting, helmholtz::Solving{kind, q_share > 0.0},
                                                            shots, frequency::Grouping{32, 32}));
    SurveySolver solver(setting, std::move(parts), nullptr);
    solver.prepare(terms, probe.frequency, 1.0);

    Products products;
    const Traces residual = solver.residual(Traces(setting.spread.traces()), WaveletEstimate::none, false);
    const frequency::DataWeight weight(solver, frequency::data_space_operator(solver, q_share), probe_share, 1);
    alpha_squared = weight.alpha_squared();
    const Traces weighted = weight.apply(solver, residual);
    solver.extend(weighted, q_share);
    Image quotient = solver.correlate(nullptr, std::array{frequency::Perturbation{change, q_share}}).front();
    append(products[0], residual);
    append(products[1], weighted);
    products[2] = std::move(quotient.correlation);
    products[3] = std::move(quotient.pseudo_hessian);
    append(products[4], solver.born(std::array{change}).front());
    return products;
  }

  [[nodiscard]] Products reference() const {
    const helmholtz::DenseReference dense(setting.mesh, probe.frequency);
    const Dense inverse = dense.matrix(terms).solve(Dense::identity(2 * setting.mesh.size()));
    Products products;
    Image quotient;
    for (const Shot& shot : probe.survey.shots) {
      Dense g = dense.sampling(shot.receivers) * inverse;
      if (q_share == 0.0) std::fill(g.values.begin() + count_of(g.values) / 2, g.values.end(), 0.0);
      const Dense f = dense.source(terms, shot.source);
      const Dense residual = Dense(g.rows, 1).plus(-1.0, g * f);
      const Dense weighted = (g * g.adjoint()).plus(alpha_squared, Dense::identity(g.rows)).solve(residual);
      const Dense e = g.adjoint() * weighted;
      const Dense scattered = dense.scattered(change, shot.source, inverse * f.plus(1.0, e));
      dense.correlate(scattered, e, q_share, quotient);
      append(products[0], residual.values);
      append(products[1], weighted.values);
      append(products[4], (g * scattered).values);
    }
    products[2] = quotient.correlation;
    products[3] = quotient.pseudo_hessian;
    return products;
  }

  FrequencyProbe probe;
  frequency::Setting setting;
  std::vector<Terms> terms;
  std::vector<Terms> change;
  double q_share;
  double alpha_squared = 0.0;
  Products expected;
};

}  // namespace

FrequencyProbe::FrequencyProbe(int nx, int nz, int shots, int receivers, bool elliptical) {
  model = tabulate_model({{nx, 10.0}, {}, {nz, 9.0}}, {}, [&](const Point& at) -> Thomsen<double> {
    const double a = std::sin(0.021 * at.x + 0.034 * at.z);
    const double b = std::cos(0.043 * at.x - 0.027 * at.z);
    return {
        .vp = 2400.0 + 200.0 * a, .epsilon = 0.1 + 0.08 * b, .delta = elliptical ? 0.1 + 0.08 * b : 0.12 + 0.03 * a};
  });
  survey = {{}, {Component::p}, {.explosion = true}, {frequency}};
  const double width = model.grid.x.end();
  for (int shot = 0; shot < shots; ++shot) {
    Shot& added = survey.shots.emplace_back(Shot{{width * (shot + 0.93) / (shots + 1), 0.0, 23.0}, {}, {}});
    for (int i = 0; i < receivers; ++i)
      added.receivers.push_back({width * (i + 0.3 * (shot % 3)) / receivers, 0.0, 13.0});
  }
}

std::vector<Check> helmholtz_checks(std::span<const SolverKind> solvers) {
  static const std::array updates = {std::make_shared<Update>(FrequencyProbe(5, 4, 3, 3), true),
                                     std::make_shared<Update>(FrequencyProbe(5, 4, 3, 3, true), false)};
  std::vector<Check> checks;
  for (const SolverKind solver : solvers) {
    for (const std::shared_ptr<Update>& update : updates) {
      checks.push_back(
          {fmt::format("EWI update, {}, {}", update->q_share > 0.0 ? "VTI" : "elliptical", solver_names[solver]), 1e-8,
           [=](std::unique_ptr<Device>& device) {
             const Products found = update->on(*device, solver);
             if (update->expected[0].empty()) update->expected = update->reference();
             double largest = 0.0;
             for (std::size_t i = 0; i < found.size(); ++i)
               largest = std::max(largest, relative_difference(found[i], update->expected[i]));
             return largest;
           }});
    }
  }
  return checks;
}

KernelCosts time_helmholtz_kernels(Device& device, int nx, int nz) {
  if (device.solvers().empty()) return {};
  KernelTimer timer(device);
  Update(FrequencyProbe(5, 4, 1, 1), true).on(timer, SolverKind::automatic);  // It loads the libraries.
  timer.reset();
  Update(FrequencyProbe(nx - 2 * helmholtz::absorbing_nodes, nz - helmholtz::absorbing_nodes + 1, 32, 10), true)
      .on(timer, SolverKind::automatic);
  return timer.costs();
}

double solve_throughput(Workforce& workforce) {
  constexpr int nx = 120;
  constexpr int nz = 60;
  constexpr double solves = 250.0;  // The work of this update, as a runner counts it.
  const int workers = workforce.devices.front()->uses_host_memory() ? 1 : count_of(workforce.devices);
  std::vector<double> rates(workers);
  workforce.run(workers, [&](int worker, Device& device, const auto& /*stop*/) {
    double seconds = 0.0;
    for (const auto& [name, cost] : time_helmholtz_kernels(device, nx, nz)) seconds += cost.seconds;
    rates[worker] = solves * dissection_entries(nx, nz, 2) / seconds;
  });
  return std::accumulate(rates.begin(), rates.end(), 0.0);
}

}  // namespace anisofwi
