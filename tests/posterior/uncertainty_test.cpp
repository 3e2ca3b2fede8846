#include "device/solvers/lapack.hpp"
#include "tests/posterior/planned.hpp"

namespace anisofwi {
namespace {

/// Some 500 unknowns, of which the data fix about half.
const Keys few_unknowns = {"model={builtin='folds'}",
                           "survey.noise=0.1",
                           "stage.update=['vnmo','eta']",
                           "stage.min_offset=150",
                           "stage.vertical_time=true",
                           "stage.prior={vnmo={std=0.05,across=200,down=100},eta={std=0.05,across=400,down=200}}"};

/// The standard deviations of the dense posterior, whose Hessian is made column by column from Born modelling.
Fields dense_deviations(Planned& job) {
  Modelling& modelling = job.execution.modelling();
  const Model& model = job.plan.model;
  NoiseModel noise(modelling, job.stage, job.stage.prior.value().noise_floor);
  noise.calibrate(model);
  noise.count_excess_by_wavelength(std::ranges::min(model.field(Property::vp)));
  const ModelSpace space(model, job.rules, false);
  const int size = count_of(space);
  const ModelSpace::Linearisation map = space.at(Vector(size));
  const Vector deviations = space.deviations_of_base();
  const std::unique_ptr<Jacobian> jacobian = modelling.linearise(model, job.stage);

  std::vector<Fields> changes(size);
  std::vector<std::array<Vector, 3>> columns(size);  // J, W·J, and the logs.
  for (int j = 0; j < size; ++j) {
    Vector unit(size);
    unit[j] = deviations[j];
    jacobian->born(changes[j] = map.push_forward(unit), [&](const ShotPair& pair) {
      std::ranges::copy(pair.predicted, std::back_inserter(columns[j][0]));
      noise.weigh(pair);
      std::ranges::copy(pair.predicted, std::back_inserter(columns[j][1]));
    });
    for (const LogDatum& datum : job.plan.logs) columns[j][2].push_back(datum.change(model, changes[j]));
  }
  Vector hessian(product(size, size));
  for (int j = 0; j < size; ++j) {
    for (int i = j; i < size; ++i)
      hessian[product(j, size) + i] = (i == j ? 1.0 : 0.0) + 2.0 * dot_product(columns[i][0], columns[j][1]) +
                                      dot_product(columns[i][2], columns[j][2]);
  }
  EXPECT_TRUE(lapack::cholesky(size, hessian.data()));

  // With delta zero, vnmo is vp and eta is epsilon.
  Fields result;
  for (const auto& [field, stored] : {std::pair(Property::vnmo, Property::vp), {Property::eta, Property::epsilon}}) {
    for (std::size_t node = 0; node < model.grid.size(); ++node) {
      Vector row(size);
      for (int j = 0; j < size; ++j) row[j] = changes[j].at(stored)[node];
      Vector solved = row;
      lapack::cholesky_solve(size, hessian.data(), 1, solved.data());
      result[field].push_back(std::sqrt(dot_product(row, solved)));
    }
  }
  return result;
}

class Uncertainties : public FieldJobs {
 protected:
  /// The largest relative error of any node's standard deviation.
  double worst_error(const Keys& keys) {
    Planned job(small_folds(), few_unknowns + keys, scratch.path(), Task::uncertainty);
    const Uncertainty found = job.execution.run("", job.journal).uncertainty.value();
    double worst = 0.0;
    for (const auto& [field, exact] : dense_deviations(job)) {
      for (std::size_t i = 0; i < exact.size(); ++i)
        worst = std::max(worst, std::abs(found.deviations.at(field)[i] / exact[i] - 1.0));
      EXPECT_LT(found.deviations.at(field)[job.plan.model.grid.index(30, 3)],
                0.5 * found.prior_deviations.at(field)[job.plan.model.grid.index(30, 3)]);
    }
    return measured("the worst error of a standard deviation", worst);
  }
};

TEST_F(Uncertainties, AreThoseOfTheDenseHessianInFrequencyAndWithAWell) {
  scratch.write("well.csv", "depth,eta\n700,0.1\n800,0.1\n900,0.1\n1000,0.1\n");
  EXPECT_LT(worst_error({"stage.frequencies=[3,4.5,6]"}), 0.2);
  EXPECT_LT(worst_error({"stage.frequencies=[4]", "well=[{file='well.csv',x=200,error=0.002}]"}), 0.2);
}

TEST_F(Uncertainties, AreThoseOfTheDenseHessianInTime) {
  EXPECT_LT(worst_error({"physics=pseudo-analytic", "survey.sources={x=500,z=50,step=2000,count=2}",
                         "survey.duration=2", "survey.dt=0.02", "wavelet.ricker=2.5", "stage.max_frequency=4",
                         "numerics.absorbing_nodes=8", "stage.prior.vnmo.across=400", "stage.prior.vnmo.down=200"}),
            0.2);
}

TEST_F(Uncertainties, AreWrittenWithThePriorsAndReported) {
  const Result result =
      uncertainty(job(small_folds(), {"model={builtin='folds'}", "survey.noise=0.05", "stage.update=['vnmo','eta']",
                                      "stage.frequencies=[3,5]", "stage.freeze_above=10"}),
                  into("out"));
  const NdArrays fields = read_fields(scratch / "out/uncertainty.h5").fields;
  EXPECT_THAT(fields,
              testing::UnorderedElementsAre(testing::Key("vnmo"), testing::Key("prior_vnmo"), testing::Key("eta"),
                                            testing::Key("prior_eta"), testing::Key("correlation")));
  const auto at = [&](const std::string& name, int iz) { return fields.at(name).values[30 * 21 + iz]; };
  EXPECT_EQ(at("vnmo", 0), 0.0);
  EXPECT_LT(at("eta", 3) / at("prior_eta", 3), 0.5);
  EXPECT_GT(at("eta", 20), 1.5 * at("eta", 3));
  EXPECT_LT(at("correlation", 3), -0.05) << "diving waves fix vh";
  EXPECT_GT(nlohmann::json::parse(result.summary)["uncertainty"]["fixed_share"]["eta"], 0.2);
  EXPECT_THAT(read_text_file(scratch / "out/report.html"),
              mentions("where the data fix it", "correlation of vnmo and eta"));
}

TEST_F(Uncertainties, KeepTheBandOfAWorkflowWhoseResultHasASlowLens) {
  const Planned inversion(small_folds(), {"workflow=anisotropy", "survey.frequencies=[3,5,8]"});
  Model result = inversion.plan.model;
  result.stored[Property::vp][result.grid.index(30, 5)] = 1500.0;
  write_model_file(scratch / "result.h5", result.grid, result.stored);
  const Planned later(small_folds(), {"workflow=anisotropy", "survey.frequencies=[3,5,8]", "model={file='result.h5'}"},
                      scratch.path(), Task::uncertainty);
  EXPECT_EQ(later.stage.frequencies, inversion.stage.frequencies);
}

TEST_F(Uncertainties, WarnOfAModelThatDoesNotFitAndRefuseWhatTheyCannotDo) {
  const Keys keys = {"stage.frequencies=[7]", "stage.min_offset=1000", "uncertainty.samples=8", "model.vnmo=2000"};
  EXPECT_THAT(uncertainty(job(small_folds(), keys), into("out")).summary, mentions("unexplained"));
  EXPECT_THAT(
      refusal_of([&] { return uncertainty(job(small_folds(), keys + Keys{"stage.misfit=huber"}), into("out")); }),
      mentions("least squares"));
  Options tight = into("out");
  tight.memory = "200MB";
  EXPECT_THAT(
      refusal_of([&] { return uncertainty(job(small_folds(), keys + Keys{"uncertainty.samples=20000"}), tight); }),
      mentions("uncertainty.samples"));
}

}  // namespace
}  // namespace anisofwi
