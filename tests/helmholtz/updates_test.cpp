#include <gtest/gtest.h>

#include <numeric>

#include "diagnostics/helmholtz/dense_reference.hpp"
#include "diagnostics/probe.hpp"
#include "inversion/frequency/data_space.hpp"
#include "inversion/frequency/ewi.hpp"
#include "survey/noise.hpp"
#include "tests/helmholtz/frequency_experiment.hpp"
#include "tests/support/experiment.hpp"

namespace anisofwi {
namespace {

using frequency::SurveySolver;
using helmholtz::Dense;
using helmholtz::Form;
using helmholtz::Terms;
using helmholtz::Traces;

/// A member changes by about `amount` of a velocity, or by `amount`, unevenly and up to the edges.
Field uneven_change(const Model& model, Property member, double amount) {
  Field change(model.grid.size());
  for (std::size_t i = 0; i < change.size(); ++i)
    change[i] = amount * (is_velocity(member) ? 2400.0 : 1.0) * (0.7 + std::sin(1.7 * i) * 0.3);
  return change;
}

Model changed(Model model, Parameterization parameterization, Property member, const Field& change,
              double factor = 1.0) {
  for (std::size_t i = 0; i < change.size(); ++i) {
    MemberValues<double> values = member_values(parameterization, model.node(i));
    values.at(member_index(parameterization, member)) += factor * change[i];
    set_node(model.stored, i, to_thomsen(parameterization, values));
  }
  return model;
}

/// The error of a member's perturbation after some divisions of the true wavefield's modified source.
double error_of_division(const Form& form, Property member, int passes) {
  FrequencyProbe probe(4, 4, 1, 1);
  for (double& epsilon : probe.model.stored[Property::epsilon]) epsilon += 0.1;
  const helmholtz::Mesh mesh(probe.model, true);
  const helmholtz::DenseReference dense(mesh, probe.frequency);
  const Point& source = probe.survey.shots[0].source;
  const Field change = uneven_change(probe.model, member, 0.05);
  const std::vector<Terms> truth = form.terms(changed(probe.model, form.parameterization, member, change));
  const Dense u = dense.matrix(truth).solve(dense.source(truth, source));

  Field found(change.size());
  for (int pass = 0; pass < passes; ++pass) {
    const Model model = changed(probe.model, form.parameterization, member, found);
    const std::vector<Terms> terms = form.terms(model);
    helmholtz::Image quotient;
    dense.correlate(dense.scattered(form.unit_changes(model, member), source, u),
                    (dense.matrix(terms) * u).plus(-1.0, dense.source(terms, source)),
                    form.changes_q(member) ? 1.0 : 0.0, quotient);
    const Field step = frequency::preconditioned(model.grid, quotient, 0.0, 0.0, 0.0);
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

TEST(Ewi, GivenTheTrueWavefieldEachDivisionReturnsItsPerturbation) {
  for (const Parameterization parameterization : {Parameterization::nmo, Parameterization::horizontal}) {
    for (const Property member : FrequencyExperiment::acoustic_members(parameterization)) {
      const std::string name =
          fmt::format("{} of {}", property_names[member], parameterization_names[parameterization]);
      EXPECT_LT(measured(name + ", the papers'",
                         error_of_division({parameterization, helmholtz::Equations::paper}, member, 1)),
                1e-10);
      // The shear-free equations are not quite linear in η, so its division converges as Newton's method does.
      EXPECT_LT(measured(name + ", shear-free",
                         error_of_division({parameterization}, member, member == Property::eta ? 3 : 1)),
                1e-10);
    }
  }
}

TEST(Ewi, TheAugmentedSolveIsTheLeastSquaresSolutionForEachShotsOwnReceivers) {
  FrequencyProbe probe(4, 4, 2, 3);
  probe.survey.shots[1].receivers.pop_back();
  FrequencyExperiment experiment(probe.model, probe.survey, {true, helmholtz::Equations::paper});
  experiment.use(Parameterization::nmo, probe.model, Method::ewi);
  const Form& form = experiment.runner.form();
  const std::vector<Terms> terms = form.terms(probe.model);
  const Traces data = {{0.3, 0.1}, {-0.2, 0.0}, {0.0, 0.4}, {0.1, 0.1}, {0.2, -0.3}};
  const std::vector<Terms> unit = form.unit_changes(probe.model, Property::eta);

  SurveySolver& solver = experiment.runner.solver();
  solver.prepare(terms, probe.frequency, 1.0);
  const Traces residual = solver.residual(data, WaveletEstimate::none, false);
  const frequency::DataWeight weight(solver, frequency::data_space_operator(solver, 1.0), 0.2, 2);
  solver.extend(weight.apply(solver, residual), 1.0);

  const helmholtz::DenseReference dense(experiment.runner.setting().mesh, probe.frequency);
  const Dense l = dense.matrix(terms);
  const Dense normal = l.adjoint() * l;
  Traces expected;
  helmholtz::Image quotient;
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
    dense.correlate(dense.scattered(unit, shot.source, u), modified.plus(-1.0, f), 1.0, quotient);
  }
  EXPECT_LT(measured("at the receivers", complex_difference(solver.record(false), expected)), 1e-8);
  EXPECT_LT(measured("in the division",
                     relative_difference(
                         solver.correlate(nullptr, std::array{frequency::Perturbation{unit, 1.0}})[0].correlation,
                         quotient.correlation)),
            1e-7);
}

TEST(Ewi, TheDataSpaceOperatorOfLowRankIsAsCloseAsAskedInAnyGeometry) {
  for (const int lines : {1, 2}) {  // With two, neighbouring probes lie far apart.
    FrequencyProbe probe(160, 14, 1, 1);
    std::vector<Point>& receivers = probe.survey.shots[0].receivers = {};
    for (int i = 0; i < 160; ++i)
      receivers.push_back({probe.model.grid.x.at(i), 0.0, probe.model.grid.z.at(1 + i % lines * 11)});
    FrequencyExperiment experiment(probe.model, probe.survey);
    SurveySolver& solver = experiment.runner.solver();
    solver.prepare(Form{}.terms(probe.model), 0.5 * probe.frequency, 1.0);
    const double error = complex_difference(frequency::data_space_operator(solver, 0.0, 3e-3),
                                            frequency::data_space_operator(solver, 0.0));
    EXPECT_LT(measured("H", error), 3e-3);
    EXPECT_GT(error, lines == 1 ? 1e-6 : 0.0);
  }
}

TEST(Ewi, BornModellingAndImagingAreAdjoint) {
  const FrequencyProbe probe(19, 13, 3, 6);
  FrequencyExperiment experiment(probe.model, probe.survey);
  SurveySolver& solver = experiment.runner.solver();
  solver.prepare(Form{}.terms(probe.model), probe.frequency, {0.6, 0.8});
  Traces v = solver.record(true);
  std::ranges::reverse(v);
  const std::vector<Terms> unit(probe.model.grid.size(), {1e-7, 0.3, -0.5, 0.7, 0.2, 0.4});
  const Field change = uneven_change(probe.model, Property::eta, 1.0);
  std::vector<Terms> scaled(unit.size());
  helmholtz::add_scaled(scaled, change, unit);
  const Field image = solver.correlate(&v, std::array{frequency::Perturbation{unit, 1.0}})[0].correlation;
  EXPECT_NEAR(frequency::real_product(solver.born(std::array{scaled})[0], v) /
                  std::inner_product(image.begin(), image.end(), change.begin(), 0.0),
              1.0, 1e-10);
}

/// The largest relative error of a member's gradient against a central difference. It also checks that what a
/// first-order prediction leaves falls as the square of the step.
double gradient_error(const FrequencyProbe& probe, Parameterization parameterization, const helmholtz::Options& options,
                      WaveletEstimate estimate) {
  FrequencyExperiment experiment(probe.model, probe.survey, options, estimate);
  const Model truth =
      changed(probe.model, Parameterization::thomsen, Property::vp, uneven_change(probe.model, Property::vp, 0.08));
  const std::array data = {experiment.observe(truth, 17.0), experiment.observe(truth, 29.0)};
  experiment.use(parameterization, probe.model);
  const Evaluation start = experiment.runner.evaluate(probe.model, data, {.gradient = true});
  double worst = 0.0;
  for (const Property member : FrequencyExperiment::acoustic_members(parameterization)) {
    const Field change = uneven_change(probe.model, member, 1e-5);
    const Field gradient = member_gradient(probe.model, start.sensitivity.gradient, parameterization, member);
    const double slope = std::inner_product(gradient.begin(), gradient.end(), change.begin(), 0.0);
    const auto rise = [&](double factor) {
      return experiment.runner.evaluate(changed(probe.model, parameterization, member, change, factor), data, {})
                 .misfit -
             start.misfit;
    };
    const double up = rise(1.0);
    worst = std::max(worst, std::abs(0.5 * (up - rise(-1.0)) / slope - 1.0));
    EXPECT_NEAR((rise(2.0) - 2.0 * slope) / (up - slope), 4.0, 0.2) << property_names[member];
  }
  return worst;
}

TEST(FrequencyDomainFwi, GradientsAgreeWithCentralDifferences) {
  const FrequencyProbe probe(14, 9, 2, 5);
  for (const Parameterization parameterization : parameterization_names.values()) {
    EXPECT_LT(measured(parameterization_names[parameterization],
                       gradient_error(probe, parameterization, {}, WaveletEstimate::none)),
              1e-4);
  }
  EXPECT_LT(
      measured("papers', free surface", gradient_error(probe, Parameterization::nmo,
                                                       {true, helmholtz::Equations::paper}, WaveletEstimate::none)),
      1e-4);
  EXPECT_LT(measured("elliptical",
                     gradient_error({14, 9, 2, 5, true}, Parameterization::horizontal, {}, WaveletEstimate::common)),
            1e-4);
  EXPECT_LT(
      measured("wavelets per shot", gradient_error(probe, Parameterization::thomsen, {}, WaveletEstimate::per_shot)),
      1e-4);
}

TEST(ReflectionEwi, ItsKernelIsTheDerivativeOfTheReflectionsWithRespectToTheBackground) {
  const FrequencyProbe probe(19, 13, 3, 6, true);
  FrequencyExperiment experiment(probe.model, probe.survey);
  SurveySolver& solver = experiment.runner.solver();
  std::vector<Terms> reflectivity(probe.model.grid.size());
  for (int ix = 0; ix < 19; ++ix) reflectivity[probe.model.grid.index(ix, 10)].m = 1e-8;
  const Field change = uneven_change(probe.model, Property::eta, 1e-12);
  const auto reflections = [&](double factor) {
    std::vector<Terms> terms = Form{}.terms(probe.model);
    for (std::size_t i = 0; i < terms.size(); ++i) terms[i].m += factor * change[i];
    solver.prepare(terms, probe.frequency, 1.0);
    return solver.born(std::array{reflectivity})[0];
  };
  Traces difference = reflections(0.5);
  frequency::add_scaled(difference, -1.0, reflections(-0.5));
  Traces v = reflections(0.0);
  std::ranges::reverse(v);
  const Field kernel = solver.correlate_reflections(reflectivity, v).correlation;
  EXPECT_NEAR(
      std::inner_product(kernel.begin(), kernel.end(), change.begin(), 0.0) / frequency::real_product(difference, v),
      1.0, 1e-5);
}

TEST(Ewi, TheAutomaticWeightRisesWithNoise) {
  FrequencyProbe probe(70, 20, 12, 69, true);
  for (Shot& shot : probe.survey.shots) shot.receivers = probe.survey.shots[0].receivers;
  FrequencyExperiment experiment(probe.model, probe.survey);
  Model truth = probe.model;
  for (int ix = 20; ix < 50; ++ix) truth.stored[Property::vp][truth.grid.index(ix, 12)] *= 1.3;
  const Traces clean = experiment.observe(truth, probe.frequency).traces;
  SurveySolver& solver = experiment.runner.solver();
  solver.prepare(Form{}.terms(probe.model), probe.frequency, 1.0);
  const std::vector<Complex> h = frequency::data_space_operator(solver, 0.0);
  const auto share = [&](double noise) {
    Traces data = clean;
    add_noise(std::span(reinterpret_cast<double*>(data.data()), 2 * data.size()), noise, 1);
    return frequency::weight_share({}, experiment.runner.setting().spread, h,
                                   solver.residual(data, WaveletEstimate::none, false));
  };
  EXPECT_LE(share(0.0), 3e-2);
  EXPECT_GE(share(0.3), 0.1);
}

}  // namespace
}  // namespace anisofwi
