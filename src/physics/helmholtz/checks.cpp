#include "physics/helmholtz/helmholtz.hpp"

#include <algorithm>
#include <array>

#include "physics/helmholtz/dense_reference.hpp"

namespace anisofwi::helmholtz {
namespace {

/// As real numbers: the records, H, both parts of an image, and Born data.
using Products = std::array<std::vector<double>, 5>;

void append(std::vector<double>& to, std::span<const Complex> values) {
  for (const Complex& value : values) to.insert(to.end(), {value.real(), value.imag()});
}

/// The steps of an update of EWI, with the records themselves as the extension v.
struct Update {
  explicit Update(bool with_q)
      : setup(probe(5, 4, 3, 3, !with_q)),
        mesh(setup.model, true),
        spread(spread_on(mesh, setup.survey, {})),
        q_share(with_q ? 1.0 : 0.0) {
    const Form form(Parameterization::horizontal);
    const Field ones(setup.model.grid.size(), 1.0);
    terms = form.coefficients(setup.model);
    const Fields every_term = {
        {Property::vh, Field(ones.size(), 1e-7)}, {Property::eta, ones}, {Property::epsilon, ones}};
    change = form.change(setup.model, with_q ? every_term : Fields{{Property::vh, ones}});
  }

  [[nodiscard]] Products on(Device& device, SolverKind kind) const {
    const std::unique_ptr<ShotSolver> solver = std::move(
        make_block_solvers(device, mesh, spread, 1, {kind, q_share > 0.0}, std::array{0, 1, 2}, {32, 32}).front());
    solver->factor(terms, setup.survey.frequencies.front());
    solver->set_strengths(Traces(3, 1.0));
    Traces records(spread.traces());
    solver->record(records, false);
    const Dense units = Dense::identity(spread.probes.rows());
    Traces h(units.values.size());
    solver->apply_data_space(units.values, q_share, h);
    solver->extend(&records, q_share);
    Image image;
    solver->correlate(nullptr, std::array{Perturbation{change, q_share}}, {&image, 1});
    Traces scattered(records.size());
    solver->born({&change, 1}, {&scattered, 1});

    Products products{{{}, {}, image.correlation, image.pseudo_hessian, {}}};
    append(products[0], records);
    for (const int layout : spread.layout_of_shot) append(products[1], spread.restrict_to(layout, h));
    append(products[4], scattered);
    return products;
  }

  [[nodiscard]] Products reference() const {
    const DenseReference dense(mesh, setup.survey.frequencies.front());
    const Dense inverse = dense.matrix(terms).solve(Dense::identity(2 * mesh.size()));
    Products products;
    Image image;
    for (const Shot& shot : setup.survey.shots) {
      Dense g = dense.sampling(shot.receivers) * inverse;
      if (q_share == 0.0) std::fill(g.values.begin() + count_of(g.values) / 2, g.values.end(), 0.0);
      const Dense f = dense.source(terms, shot.source);
      const Dense e = g.adjoint() * (g * f);
      const Dense scattered = dense.scattered(change, shot.source, inverse * f.plus(1.0, e));
      dense.correlate(scattered, e, q_share, image);
      append(products[0], (g * f).values);
      append(products[1], (g * g.adjoint()).values);
      append(products[4], (g * scattered).values);
    }
    products[2] = image.correlation;
    products[3] = image.pseudo_hessian;
    return products;
  }

  Setup setup;
  Mesh mesh;
  Spread spread;
  double q_share;
  Coefficients terms;
  Coefficients change;
  Products expected;
};

}  // namespace

Setup probe(int nx, int nz, int shots, int receivers, bool elliptical) {
  const auto rock = [&](const Point& at) -> Thomsen<double> {
    const auto [a, b] = ripples_at(at);
    return {
        .vp = 2400.0 + 200.0 * a, .epsilon = 0.1 + 0.08 * b, .delta = elliptical ? 0.1 + 0.08 * b : 0.12 + 0.03 * a};
  };
  Setup setup{physics_registry().make("helmholtz"),
              tabulate_model({{nx, 10.0}, {}, {nz, 9.0}}, {}, rock),
              {{}, {Component::p}, {.explosion = true}, {25.0}},
              flat_wavelet()};
  const double width = setup.model.grid.x.end();
  for (int shot = 0; shot < shots; ++shot) {
    Shot& added = setup.survey.shots.emplace_back(Shot{{width * (shot + 0.93) / (shots + 1), 0.0, 23.0}, {}, {}});
    for (int i = 0; i < receivers; ++i)
      added.receivers.push_back({width * (i + 0.3 * (shot % 3)) / receivers, 0.0, 13.0});
  }
  return setup;
}

std::vector<Check> kernel_checks(std::span<const SolverKind> solvers) {
  static const std::array updates = {std::make_shared<Update>(true), std::make_shared<Update>(false)};
  std::vector<Check> checks;
  for (const SolverKind solver : solvers) {
    for (const std::shared_ptr<Update>& update : updates) {
      const auto difference = [=](std::unique_ptr<Device>& device) {
        const Products found = update->on(*device, solver);
        if (update->expected[0].empty()) update->expected = update->reference();
        double largest = 0.0;
        for (std::size_t i = 0; i < found.size(); ++i)
          largest = std::max(largest, relative_difference(found[i], update->expected[i]));
        return largest;
      };
      const char* medium = update->q_share > 0.0 ? "VTI" : "elliptical";
      checks.push_back({fmt::format("EWI update, {}, {}", medium, solver_names[solver]), 1e-8, difference});
    }
  }
  return checks;
}

std::vector<Setup> benchmarks(int nx, int nz, int shots) {
  return {probe(nx - 2 * absorbing_nodes, nz - 2 * absorbing_nodes, shots, 10)};
}

}  // namespace anisofwi::helmholtz
