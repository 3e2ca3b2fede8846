// What a run says of data that no model can fit, and that it says nothing of data that a better model can.

#include <random>

#include "io/data_file.hpp"
#include "misfit/misfit.hpp"
#include "tests/support/experiment.hpp"
#include "tests/support/field_jobs.hpp"

namespace anisofwi {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

class FirstPrediction : public FieldJobs {
 protected:
  /// A spread at the sources' depth, over a reflector.
  static std::string reflection(const std::string& physics) {
    return fmt::format(R"(physics = "{}"
grid = {{ nx = 45, nz = 24, dx = 25.0 }}
model = {{ vp = 2200.0{} }}
wavelet = {{ ricker = 8.0 }}
[survey]
sources = [[210.0, 25.0], [840.0, 25.0]]
receivers = {{ x = 0.0, z = 25.0, step = 25.0, count = 45 }}
{}
[[stage]]
update = ["vp"]
iterations = 1
)",
                       physics, physics == "elastic" ? ", vs = { ratio = 1.25 }" : "",
                       physics == "helmholtz" ? "frequencies = [4.0, 7.0, 11.0]" : "duration = 1.0\ndt = 0.004");
  }

  // NOLINTNEXTLINE(modernize-use-nodiscard)
  Keys simulate(const std::string& physics, const Keys& keys = {}) const {
    std::vector<float> vp(product(45, 24));
    for (std::size_t i = 0; i < vp.size(); ++i) vp[i] = i % 24 < 17 ? 2230.0F : 2700.0F;
    scratch.write_floats("vp.bin", vp);
    model(job(reflection(physics), Keys{"model.vp=vp.bin"} + keys), into("data"));
    return {"data.file=data/data.h5"};
  }

  /// The simulated data, after an edit of each shot's record.
  [[nodiscard]] Keys edited(const std::function<void(int, const Shot&, Record&)>& edit) const {
    const DataFiles whole({scratch / "data/data.h5"}, {}, HUGE_VAL);
    const Survey survey{whole.shots(), whole.components(), {.explosion = true}};
    DataFileWriter writer(scratch / "changed.h5", survey);
    for (int number = 0; number < count_of(survey.shots); ++number) {
      Record record = whole.read(number);
      edit(number, survey.shots[number], record);
      writer.write(number, record);
    }
    writer.commit();
    return {"data.file=changed.h5"};
  }

  /// With each sample multiplied by a function of its shot, offset and time.
  [[nodiscard]] Keys changed(const std::function<float(int, double, double)>& factor) const {
    return edited([&](int number, const Shot& shot, Record& record) {
      for (int i = 0; i < count_of(record); ++i)
        record[i] *= factor(number, shot.receivers[i / shot.time.samples].x - shot.source.x,
                            shot.time.at(i % shot.time.samples));
    });
  }

  [[nodiscard]] std::string said(const std::string& physics, const Keys& keys) const {
    return warnings_of(gradient, reflection(physics), keys);
  }
};

TEST_F(FirstPrediction, BlamesNoDataForAPoorModel) {
  for (const std::string physics : {"elastic", "pseudo-analytic", "helmholtz"}) {
    const Keys data = simulate(physics, {"survey.noise=0.1"});
    for (const double vp : {2200.0, 2500.0, 2900.0}) {
      EXPECT_THAT(said(physics, data + Keys{fmt::format("model.vp={}", vp)}), IsEmpty()) << physics << ", " << vp;
    }
  }
  const Keys far_off = record("pseudo-analytic", ricker) + ricker + Keys{"model.vp=1750", "stage.iterations=1"};
  const std::string said = warnings_of(invert, transmission("pseudo-analytic"), far_off);
  EXPECT_THAT(said, HasSubstr("more than half a cycle off"));
  EXPECT_THAT(said, Not(HasSubstr("observed traces")));
}

TEST_F(FirstPrediction, NamesTheScaleAndThePolarityInEveryPhysics) {
  for (const std::string physics : {"elastic", "pseudo-analytic", "helmholtz"}) {
    const Keys data = simulate(physics);
    EXPECT_THAT(said(physics, data + Keys{"data.scale=2e6"}),
                mentions("2e+06 times", "data.scale = 5", "e-07", "wavelet.estimate"));
    EXPECT_THAT(said(physics, data + Keys{"data.scale=0.1"}),
                testing::ContainsRegex("(0.1|0.09[89]) times the amplitude"));
    EXPECT_THAT(said(physics, data + Keys{"data.scale=2e6", "stage.misfit=correlation"}), IsEmpty());
    EXPECT_THAT(said(physics, data + Keys{"data.scale=-2e6", "wavelet.estimate=true"}), IsEmpty());
    const std::string turned = warnings_of(invert, reflection(physics), data + Keys{"data.scale=-1"});
    EXPECT_THAT(turned, mentions("opposite polarity", "data.scale = -1"));
    EXPECT_THAT(turned, Not(HasSubstr("cycle")));
  }
}

TEST_F(FirstPrediction, BlamesNoWaveletForAnisotropyBetweenWells) {
  const Keys wells = {"survey.sources={x=100,z=100,step_z=180,count=3}",
                      "survey.receivers={x=1000,z=25,step_z=25,count=22}"};
  for (const std::string physics : {"pseudo-analytic", "helmholtz"}) {
    model(job(reflection(physics), wells + Keys{"model.epsilon=0.2", "model.delta=0.05"}), into("data"));
    EXPECT_THAT(said(physics, wells + Keys{"data.file=data/data.h5"}), IsEmpty()) << physics;
  }
}

TEST_F(FirstPrediction, NamesATurnedShotAndATurnedPartOfTheSpread) {
  simulate("pseudo-analytic");
  EXPECT_THAT(said("pseudo-analytic", changed([](int shot, double, double) { return shot == 1 ? -1.0F : 1.0F; })),
              mentions("traces of shot 1 have the opposite polarity", "per-shot"));
  EXPECT_THAT(said("pseudo-analytic", changed([](int, double offset, double) { return offset < 0.0 ? -1.0F : 1.0F; })),
              mentions("sampled traces of p have the opposite polarity"));
}

TEST_F(FirstPrediction, NamesOneComponent) {
  const Keys data = record("elastic", ricker) + ricker;
  const auto said_of = [&](const Keys& keys) { return warnings_of(gradient, transmission("elastic"), data + keys); };
  EXPECT_THAT(said_of({"data.scale={uz=-1}"}), mentions("traces of uz have the opposite", "data.scale = { uz = -1 }"));
  EXPECT_THAT(said_of({"data.scale={ux=1000}"}), mentions("traces of ux have", "data.scale = { ux = 0.001"));
  EXPECT_THAT(said_of({"data.scale={ux=-1}", "wavelet.estimate=true"}),
              mentions("opposite polarity to the prediction that fits"));
}

TEST_F(FirstPrediction, NamesAnotherWaveletAndItsDelay) {
  for (const std::string physics : {"elastic", "pseudo-analytic", "helmholtz"}) {
    const Keys data = simulate(physics, {"wavelet.delay=0.27"});
    EXPECT_THAT(said(physics, data), mentions("another wavelet", "wavelet.estimate")) << physics;
  }
  EXPECT_THAT(said("pseudo-analytic", simulate("pseudo-analytic", {"wavelet.delay=0.2675"})),
              mentions("0.08 s later", "wavelet.delay"));
  EXPECT_THAT(said("pseudo-analytic", simulate("pseudo-analytic", {"wavelet={ricker=5,delay=0.1875}"})),
              mentions("another wavelet", "[wavelet]"));
}

TEST_F(FirstPrediction, NamesTheOtherFourierSignWhichAKeyMends) {
  const Keys data = simulate("helmholtz");
  for (const std::string estimate : {"false", "true"}) {
    EXPECT_THAT(said("helmholtz", data + Keys{"data.conjugate=true", "wavelet.estimate=" + estimate}),
                mentions("sign convention", "data.conjugate"));
  }
  EXPECT_THAT(
      refusal_of([&] { return said("pseudo-analytic", simulate("pseudo-analytic") + Keys{"data.conjugate=true"}); }),
      mentions("conjugate", "spectra"));
}

TEST_F(FirstPrediction, NamesADirectWaveThatTheDataLack) {
  simulate("pseudo-analytic");
  const Keys data =
      changed([](int, double offset, double time) { return time < 0.33 + std::abs(offset) / 2200.0 ? 0.0F : 1.0F; });
  for (const std::string estimate : {"false", "true"}) {
    const std::string found =
        warnings_of(invert, reflection("pseudo-analytic"), data + Keys{"wavelet.estimate=" + estimate});
    EXPECT_THAT(found, mentions("direct wave was muted", "processing.window", "start_velocity = 2"));
    EXPECT_THAT(found, Not(HasSubstr("cycle")));
  }
  EXPECT_THAT(said("pseudo-analytic", data + Keys{"processing.window={start=0.36,start_velocity=2200}"}), IsEmpty());
  EXPECT_THAT(said("helmholtz", data), mentions("direct wave was muted"));
}

TEST_F(FirstPrediction, TakesTheTailThatAMuteLeavesForNoOtherWavelet) {
  simulate("pseudo-analytic", {"model.vp=2230"});
  const Keys data =
      changed([](int, double offset, double time) { return time < 0.36 + std::abs(offset) / 2200.0 ? 0.0F : 1.0F; });
  const std::string found = said("pseudo-analytic", data);
  EXPECT_THAT(found, mentions("direct wave was muted"));
  EXPECT_THAT(found, Not(HasSubstr("data.scale")));
}

TEST_F(FirstPrediction, NamesADirectWaveThatWasSubtracted) {
  // So near the reflector, what is left arrives together with the direct wave.
  const Keys deep = {"survey.sources=[[210,350],[840,350]]", "survey.receivers.z=350"};
  simulate("pseudo-analytic", deep + Keys{"model.vp=2230"});
  std::vector<Record> direct;
  static_cast<void>(edited([&](int, const Shot&, const Record& record) { direct.push_back(record); }));
  simulate("pseudo-analytic", deep);
  const Keys data = edited([&](int number, const Shot&, Record& record) {
    std::ranges::transform(record, direct[number], record.begin(), std::minus<>());
  });
  EXPECT_THAT(said("pseudo-analytic", deep + data), mentions("direct wave was muted or removed"));
}

TEST_F(FirstPrediction, NamesPredictionsThatAreZero) {
  const Keys keys =
      truth + ricker + Keys{"survey.sources=[[20,20]]", "survey.receivers=[[760,450]]", "survey.duration=0.08"};
  EXPECT_THAT(warnings_of(gradient, transmission("elastic"), keys),
              mentions("no wave reaches a receiver", "zero throughout"));
}

TEST_F(FirstPrediction, NamesAComponentThatCountsForNothingUntilItIsBalanced) {
  const auto run = [&](const Keys& keys) {
    const std::string said = warnings_of(gradient, transmission("elastic"), truth + ricker + keys);
    return std::pair(said,
                     nlohmann::json::parse(read_text_file(scratch / "warned/summary.json"))["misfit"].get<double>());
  };
  const std::string both = R"(survey.record=["p","vz"])";
  EXPECT_THAT(run({both}).first, mentions("vz count for nothing beside those of p", "processing.balance"));
  const double of_p = run({"survey.record=p"}).second;
  const double of_vz = run({"survey.record=vz"}).second;
  EXPECT_NEAR(run({both, "processing.balance={vz=3e6}"}).second / (of_p + 9e12 * of_vz), 1.0, 1e-4);
  const auto [said, balanced] = run({both, "processing.balance=true"});
  EXPECT_THAT(said, IsEmpty());
  EXPECT_NEAR(std::sqrt((balanced - of_p) / of_vz) / (2000.0 * 2600.0), 1.0, 0.05);  // The impedance at the receivers.
  EXPECT_THAT(run({"processing.balance=true"}).first, mentions("balance is not used"));
  EXPECT_THAT(refusal_of([&] { return run({"processing.balance={p=2}"}); }), mentions("cannot weigh p", "ux, uz"));
}

TEST(Noise, IsAShareOfEachUnit) {
  std::vector<double> values(4000, 1.0);
  std::fill_n(values.begin(), 2000, 1e6);
  add_noise(std::span(values), 0.1, 1, {Component::p, Component::vz});
  double energy = 0.0;
  for (const double value : std::span(values).last(2000)) energy += square(value - 1.0);
  EXPECT_NEAR(std::sqrt(energy / 2000.0), 0.1, 0.005);
}

TEST(Correlation, GivesATraceOnANodalPlaneNoWeightAndKeepsItsDerivative) {
  std::mt19937 generator(3);
  std::normal_distribution<double> normal;
  const auto traces = [&](double size_of_third) {
    Samples values(product(2, 4, 20));
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = normal(generator) * (i / 20 == 2 ? size_of_third : 1.0);
    return values;
  };
  const Misfit misfit = misfit_registry().make("correlation");
  const auto measure = [&](Samples& predicted, const Samples& observed) {
    return misfit.measure({0, {2, 4, 20}, 0.004, 0.0, predicted, observed}, misfit.settings);
  };
  for (const auto& [ours, theirs] : {std::pair(6e-5, 6e-5), std::pair(6e-5, 1.0), std::pair(1.0, 6e-5)}) {
    Samples derivative = traces(ours);
    measure(derivative, traces(theirs));
    EXPECT_LT(largest_magnitude(std::span(derivative).subspan(40, 20)), 1e-3 * largest_magnitude(derivative));
  }

  // At this size the weight is about a half, and changes fastest.
  const Samples predicted = traces(8e-3);
  const Samples observed = traces(1.0);
  const Samples change = traces(8e-3);
  Samples derivative = predicted;
  measure(derivative, observed);
  Samples above = plus_scaled(predicted, 1e-5, change);
  Samples below = plus_scaled(predicted, -1e-5, change);
  EXPECT_NEAR((measure(above, observed) - measure(below, observed)) / 2e-5 / dot_product(derivative, change), 1.0,
              1e-8);
}

TEST_F(FirstPrediction, AStageSaysWhyItChangedNothingAndWarnsOfItsBounds) {
  for (const std::string physics : {"pseudo-analytic", "helmholtz"}) {
    const auto said_of = [&](const Keys& keys) {
      return warnings_of(invert, reflection(physics), Keys{"truth.vp=2260", "stage.iterations=3"} + keys);
    };
    EXPECT_THAT(said_of({}), IsEmpty());
    EXPECT_THAT(said_of({"truth.vp=2200"}), IsEmpty());
    EXPECT_THAT(said_of({"bounds.vp=[2000,2200]"}),
                mentions("of vp ends on its bounds, most of it at 2200", "bounds.vp"));
    EXPECT_THAT(said_of({"bounds.vp=[2200,2200]"}), mentions("the model stays as it is: the bounds hold"));
    EXPECT_THAT(said_of({"model.vp=1500", "truth.vp=1520", "stage.freeze_water=true", "stage.max_frequency=12"}),
                mentions("the model stays as it is", "frozen nodes"));
  }
}

}  // namespace
}  // namespace anisofwi
