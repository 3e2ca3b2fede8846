#include <gtest/gtest.h>

#include <numeric>

#include "inversion/ewi/data_weight.hpp"
#include "inversion/ewi/extended_update.hpp"
#include "physics/helmholtz/dense_reference.hpp"
#include "survey/records.hpp"
#include "tests/helmholtz/frequency_experiment.hpp"
#include "tests/support/experiment.hpp"
#include "tests/support/probes.hpp"

namespace anisofwi {
namespace {

using helmholtz::Dense;
using helmholtz::Form;

/// A member changes by about `amount` of a velocity, or by `amount`, unevenly and up to the edges.
Field uneven_change(const Model& model, Property member, double amount) {
  Field change(model.grid.size());
  for (std::size_t i = 0; i < change.size(); ++i)
    change[i] = amount * (is_velocity(member) ? 2400.0 : 1.0) * (0.7 + std::sin(1.7 * i) * 0.3);
  return change;
}

Model changed(const Model& model, Parameterization parameterization, Property member, const Field& change,
              double factor = 1.0) {
  return with_members(model, parameterization, {{member, plus_scaled(model.field(member), factor, change)}});
}

/// The error of a member's perturbation after some updates from the true wavefield's modified source.
double error_of_update(const Form& form, Property member, int passes) {
  FrequencyProbe probe(4, 4, 1, 1);
  for (double& epsilon : probe.model.stored[Property::epsilon]) epsilon += 0.1;
  const helmholtz::Mesh mesh(probe.model, true);
  const helmholtz::DenseReference dense(mesh, probe.frequency);
  const Point& source = probe.survey.shots[0].source;
  const Field change = uneven_change(probe.model, member, 0.05);
  const Coefficients truth = form.coefficients(changed(probe.model, form.parameterization, member, change));
  const Dense u = dense.matrix(truth).solve(dense.source(truth, source));

  Field found(change.size());
  for (int pass = 0; pass < passes; ++pass) {
    const Model model = changed(probe.model, form.parameterization, member, found);
    const Coefficients terms = form.coefficients(model);
    Image image;
    dense.correlate(dense.scattered(form.change(model, {{member, Field(model.grid.size(), 1.0)}}), source, u),
                    (dense.matrix(terms) * u).plus(-1.0, dense.source(terms, source)),
                    changes_eta(form.parameterization, member) ? 1.0 : 0.0, image);
    const Field step = preconditioned(image, 0.0);
    for (std::size_t i = 0; i < found.size(); ++i) {
      const double before = value_of(member, model.node(i));
      found[i] += form.value(member, form.unknown(member, before) + step[i]) - before;
    }
  }
  const auto below_surface = [](Field field) {  // Its nodes are no unknowns.
    for (std::size_t i = 0; i < field.size(); i += 4) field[i] = 0.0;
    return field;
  };
  return relative_difference(below_surface(found), below_surface(change));
}

TEST(Ewi, GivenTheTrueWavefieldEachUpdateReturnsItsPerturbation) {
  for (const Parameterization parameterization : {Parameterization::nmo, Parameterization::horizontal}) {
    for (const Property member : FrequencyExperiment::acoustic_members(parameterization)) {
      const std::string name =
          fmt::format("{} of {}", property_names[member], parameterization_names[parameterization]);
      EXPECT_LT(measured(name + ", as published",
                         error_of_update(Form(parameterization, helmholtz::Equations::paper), member, 1)),
                1e-10);
      // The shear-free equations are not quite linear in η, so its update converges as Newton's method does.
      EXPECT_LT(measured(name + ", shear-free",
                         error_of_update(Form(parameterization), member, member == Property::eta ? 3 : 1)),
                1e-10);
    }
  }
}

TEST(Ewi, TheAugmentedSolveIsTheLeastSquaresSolutionForEachShotsOwnReceivers) {
  FrequencyProbe probe(4, 4, 2, 3);
  probe.survey.shots[1].receivers.pop_back();
  FrequencyExperiment experiment(probe.model, probe.survey, {true, helmholtz::Equations::paper});
  experiment.use(Parameterization::nmo, probe.model, true);
  const LinearForm& form = experiment.runner.form();
  const Coefficients terms = form.coefficients(probe.model);
  const Traces data = {{0.3, 0.1}, {-0.2, 0.0}, {0.0, 0.4}, {0.1, 0.1}, {0.2, -0.3}};
  const Coefficients unit = form.change(probe.model, {{Property::eta, Field(probe.model.grid.size(), 1.0)}});

  SurveySolver& solver = experiment.runner.solver();
  solver.prepare(terms, probe.frequency, 1.0);
  const Traces residual = solver.residual({probe.frequency, 1.0, data}, false);
  const DataWeight weight(solver, data_space_operator(solver, 1.0), 0.2, 2);
  solver.extend(weight.apply(solver, residual), 1.0);

  const helmholtz::Mesh mesh(probe.model, true);
  const helmholtz::DenseReference dense(mesh, probe.frequency);
  const Dense l = dense.matrix(terms);
  const Dense normal = l.adjoint() * l;
  Traces expected;
  Image image;
  for (const Shot& shot : probe.survey.shots) {
    const Dense c = dense.sampling(shot.receivers);
    Dense d(c.rows, 1);
    std::copy_n(&data[expected.size()], c.rows, d.values.begin());
    const Dense matrix = normal.plus(1.0 / weight.alpha_squared(), c.adjoint() * c);
    const Dense f = dense.source(terms, shot.source);
    Dense modified = f;
    Dense u = f;
    for (int inner = 0; inner < 2; ++inner) {
      u = matrix.solve((l.adjoint() * modified).plus(1.0 / weight.alpha_squared(), c.adjoint() * d));
      modified = l * u;
    }
    std::ranges::copy((c * u).values, std::back_inserter(expected));
    dense.correlate(dense.scattered(unit, shot.source, u), modified.plus(-1.0, f), 1.0, image);
  }
  EXPECT_LT(measured("at the receivers", complex_difference(solver.record(false), expected)), 1e-11);
  EXPECT_LT(measured("in the image",
                     relative_difference(solver.correlate(nullptr, std::array{Perturbation{unit, 1.0}})[0].correlation,
                                         image.correlation)),
            2e-9);
}

TEST(Ewi, TheDataSpaceOperatorOfLowRankIsAsCloseAsAskedInAnyGeometry) {
  for (const int lines : {1, 2}) {  // With two, neighbouring probes lie far apart.
    FrequencyProbe probe(160, 14, 1, 1);
    std::vector<Point>& receivers = probe.survey.shots[0].receivers = {};
    for (int i = 0; i < 160; ++i)
      receivers.push_back({probe.model.grid.x.at(i), 0.0, probe.model.grid.z.at(1 + i % lines * 11)});
    FrequencyExperiment experiment(probe.model, probe.survey);
    SurveySolver& solver = experiment.runner.solver();
    solver.prepare(Form().coefficients(probe.model), 0.5 * probe.frequency, 1.0);
    const double error = complex_difference(data_space_operator(solver, 0.0, 3e-3), data_space_operator(solver, 0.0));
    EXPECT_LT(measured("H", error), 3e-3);
    if (lines == 1) {
      EXPECT_GT(error, 1e-6) << "the exact operator was formed, which costs more";
    }
  }
}

TEST(Ewi, BornModellingAndImagingAreAdjoint) {
  const FrequencyProbe probe(19, 13, 3, 6);
  FrequencyExperiment experiment(probe.model, probe.survey);
  SurveySolver& solver = experiment.runner.solver();
  solver.prepare(Form().coefficients(probe.model), probe.frequency, {0.6, 0.8});
  Traces v = solver.record(true);
  std::ranges::reverse(v);
  const Field change = uneven_change(probe.model, Property::eta, 1.0);
  Coefficients unit;
  Coefficients scaled;
  for (const double factor : change) {
    for (const double term : {1e-7, 0.3, -0.5, 0.7, 0.2, 0.4}) scaled.push_back(factor * unit.emplace_back(term));
  }
  const Field image = solver.correlate(&v, std::array{Perturbation{unit, 1.0}})[0].correlation;
  EXPECT_NEAR(real_product(solver.born(std::array{scaled})[0], v) /
                  std::inner_product(image.begin(), image.end(), change.begin(), 0.0),
              1.0, 1e-10);
}

/// The largest relative error of a member's gradient against a central difference. It also checks that what a
/// first-order prediction leaves falls as the square of the step.
double gradient_error(const FrequencyProbe& probe, Parameterization parameterization, const FrequencyOptions& options,
                      WaveletEstimate estimate) {
  FrequencyExperiment experiment(probe.model, probe.survey, options);
  experiment.use(parameterization, probe.model);
  Objective& objective = experiment.objective;
  objective.frequencies = experiment.dataset.survey.frequencies = {17.0, 29.0};
  experiment.dataset.estimation.kind = estimate;
  FrequencyModelling modelling(experiment.dataset, {{objective}}, experiment.workforce, experiment.progress);
  modelling.observe(
      changed(probe.model, Parameterization::thomsen, Property::vp, uneven_change(probe.model, Property::vp, 0.08)));
  const Evaluation start = modelling.evaluate(probe.model, objective, {.gradient = true});
  double worst = 0.0;
  for (const Property member : FrequencyExperiment::acoustic_members(parameterization)) {
    const Field change = uneven_change(probe.model, member, 1e-5);
    const Field gradient = member_gradient(probe.model, start.sensitivity.gradient, parameterization, member);
    const double slope = std::inner_product(gradient.begin(), gradient.end(), change.begin(), 0.0);
    const auto rise = [&](double factor) {
      return modelling.evaluate(changed(probe.model, parameterization, member, change, factor), objective, {}).misfit -
             start.misfit;
    };
    const double up = rise(1.0);
    worst = std::max(worst, std::abs(0.5 * (up - rise(-1.0)) / slope - 1.0));
    EXPECT_NEAR((rise(2.0) - 2.0 * slope) / (up - slope), 4.0, 0.03) << property_names[member];
  }
  return worst;
}

TEST(FrequencyDomainFwi, GradientsAgreeWithCentralDifferences) {
  const FrequencyProbe probe(14, 9, 2, 5);
  for (const Parameterization parameterization : parameterization_names.values()) {
    EXPECT_LT(measured(parameterization_names[parameterization],
                       gradient_error(probe, parameterization, {}, WaveletEstimate::none)),
              2e-7);
  }
  EXPECT_LT(measured("as published, free surface",
                     gradient_error(probe, Parameterization::nmo, {true, helmholtz::Equations::paper},
                                    WaveletEstimate::none)),
            7e-6);
  EXPECT_LT(measured("elliptical",
                     gradient_error({14, 9, 2, 5, true}, Parameterization::horizontal, {}, WaveletEstimate::common)),
            4e-5);
  EXPECT_LT(
      measured("wavelets per shot", gradient_error(probe, Parameterization::thomsen, {}, WaveletEstimate::per_shot)),
      1e-8);
}

TEST(ReflectionEwi, ItsKernelIsTheDerivativeOfTheReflectionsWithRespectToTheBackground) {
  const FrequencyProbe probe(19, 13, 3, 6, true);
  FrequencyExperiment experiment(probe.model, probe.survey);
  SurveySolver& solver = experiment.runner.solver();
  Coefficients reflectivity(probe.model.grid.size() * helmholtz::terms_per_node);
  for (int ix = 0; ix < 19; ++ix) reflectivity[probe.model.grid.index(ix, 10) * helmholtz::terms_per_node] = 1e-8;
  const Field change = uneven_change(probe.model, Property::eta, 1e-12);
  const auto reflections = [&](double factor) {
    const Coefficients terms =
        plus_scaled(Form().coefficients(probe.model), factor, Form().change(probe.model, {{Property::vp, change}}));
    solver.prepare(terms, probe.frequency, 1.0);
    return solver.born(std::array{reflectivity})[0];
  };
  Traces difference = reflections(0.5);
  add_scaled(difference, -1.0, reflections(-0.5));
  Traces v = reflections(0.0);
  std::ranges::reverse(v);
  const Field kernel = solver.correlate_reflections(reflectivity, v).correlation;
  EXPECT_NEAR(std::inner_product(kernel.begin(), kernel.end(), change.begin(), 0.0) / real_product(difference, v), 1.0,
              2e-9);
}

TEST(Ewi, TheAutomaticWeightRisesWithNoise) {
  FrequencyProbe probe(70, 20, 12, 69, true);
  for (Shot& shot : probe.survey.shots) shot.receivers = probe.survey.shots[0].receivers;
  FrequencyExperiment experiment(probe.model, probe.survey);
  Model truth = probe.model;
  for (int ix = 20; ix < 50; ++ix) truth.stored[Property::vp][truth.grid.index(ix, 12)] *= 1.3;
  const Traces clean = experiment.observe(truth, probe.frequency).traces;
  SurveySolver& solver = experiment.runner.solver();
  solver.prepare(Form().coefficients(probe.model), probe.frequency, 1.0);
  const std::vector<Complex> h = data_space_operator(solver, 0.0);
  const auto share = [&](double noise) {
    Traces data = clean;
    add_noise(std::span(reinterpret_cast<double*>(data.data()), 2 * data.size()), noise, 1);
    return EwiOptions(method_registry().make("ewi").settings)
        .weight_share(experiment.runner.spread(), h, solver.residual({probe.frequency, 1.0, data}, false));
  };
  EXPECT_LE(share(0.0), 3e-2);
  EXPECT_GE(share(0.3), 0.1);
}

}  // namespace
}  // namespace anisofwi
