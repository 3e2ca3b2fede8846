#include <complex>

#include "io/data_file.hpp"
#include "io/files.hpp"
#include "io/text_table.hpp"
#include "survey/wavelet.hpp"
#include "tests/support/experiment.hpp"
#include "tests/support/field_jobs.hpp"

namespace anisofwi {
namespace {

const Keys unknown_source = {"wavelet.ricker=6", "wavelet.delay=0.31"};

class Fitting : public FieldJobs {
 protected:
  /// How far the gradient's slope along a tilt of vp is from a central difference of the misfit, relatively.
  [[nodiscard]] double slope_error(const std::string& physics, const Keys& keys) const {
    constexpr double step = 2.0;
    const auto misfit_at = [&](double change) {
      const Keys moved = {fmt::format("model.vp={{top={},bottom={}}}", 2400.0 + change, 2600.0 + 2.0 * change)};
      return gradient(job(transmission(physics), keys + moved), into("gradient")).misfit.value_or(0.0);
    };
    const double difference = (misfit_at(step) - misfit_at(-step)) / (2.0 * step);
    misfit_at(0.0);
    const Field found = read_model_file(scratch / "gradient/gradient.h5").fields.at(Property::vp);
    double slope = 0.0;
    for (std::size_t i = 0; i < found.size(); ++i) slope += found[i] * (1.0 + static_cast<double>(i % 19) / 18.0);
    return std::abs(slope / difference - 1.0);
  }
};

TEST_F(Fitting, GradientsAreThoseOfEveryMisfitInTime) {
  const Keys data = record("elastic", unknown_source + Keys{"survey.noise=0.3"}) +
                    Keys{"processing.offset_weight=0.5", "processing.min_frequency=2", "stage.max_offset=600",
                         "processing.window={start=0.1,start_velocity=5000,end=0.9}"};
  double worst = 0.0;
  for (const std::string misfit : {"least-squares", "correlation", "envelope", "huber"}) {
    for (const Keys& wavelet : {unknown_source, {"wavelet.estimate=true"}, {"wavelet.estimate=per-shot"}}) {
      const double error = slope_error("elastic", data + wavelet + Keys{"stage.misfit=" + misfit});
      EXPECT_LT(error, 1.5e-3) << misfit << ", " << wavelet.front();
      worst = std::max(worst, error);
    }
  }
  measured("largest error of a slope", worst);
}

TEST_F(Fitting, ThePureWaveGradientIncludesTheWavelet) {
  const Keys data = record("pseudo-analytic", unknown_source);
  EXPECT_LT(slope_error("pseudo-analytic", data + Keys{"wavelet.estimate=true", "stage.misfit=correlation"}), 2e-4);
}

TEST_F(Fitting, GradientsAreThoseOfEveryMisfitInFrequency) {
  const Keys data = record("helmholtz", unknown_source + Keys{"survey.noise=0.3"}) +
                    Keys{"processing={offset_weight=0.5,min_offset=60,window={end=0.9}}"};
  double worst = 0.0;
  for (const std::string misfit : {"least-squares", "correlation", "huber"}) {
    for (const Keys& wavelet : {unknown_source, {"wavelet.estimate=true"}, {"wavelet.estimate=per-shot"}}) {
      Keys keys = data + wavelet + Keys{"stage.misfit=" + misfit};
      if (misfit == "huber") keys.emplace_back("stage.threshold=0.05");
      const double error = slope_error("helmholtz", keys);
      EXPECT_LT(error, 5e-3) << misfit << ", " << wavelet.front();
      worst = std::max(worst, error);
    }
  }
  measured("largest error of a slope", worst);
}

TEST_F(Fitting, EstimateAloneFindsTheWaveletWhichThenServesAsAFile) {
  const Keys truly = {"model.vp={top=2450,bottom=2750}", "stage.max_frequency=25", "data.scale=-1e9"};
  for (const std::string physics : {"elastic", "pseudo-analytic"}) {
    const Keys data = record(physics, unknown_source) + truly;
    const double whole = *gradient(job(transmission(physics), data + ricker), into("wrong")).misfit;
    const double left =
        *gradient(job(transmission(physics), data + Keys{"wavelet.estimate=true"}), into("found")).misfit;
    EXPECT_LT(left, 3e-6 * whole);

    const TextTable table = wavelet_in("found");
    std::vector<double> expected = table.numbers(0);
    for (double& value : expected) {
      const double a = square(pi * 6.0 * (value - 0.31));
      value = -1e9 * (1.0 - 2.0 * a) * std::exp(-a);
    }
    EXPECT_LT(measured("error of the wavelet", relative_difference(table.numbers(1), expected)), 6e-3);
    EXPECT_LT(
        *gradient(job(transmission(physics), data + Keys{"wavelet.file=found/wavelet.csv"}), into("again")).misfit,
        2e-6 * whole);
  }
}

TEST_F(Fitting, AnInversionNeedsNeitherWaveletNorStages) {
  std::string text = transmission("elastic");
  text.resize(text.find("[[stage]]"));
  const Keys keys = record("elastic", unknown_source) + truth + Keys{"wavelet.estimate=per-shot"};
  scratch.write("<b>well.csv", "Depth (m);VP (km/s);gamma\n0;2,45;1\n234;-999,25;1\n468;2,75;1\n900;3;1\n");
  const Result result = invert(job(text + "[[well]]\nfile = '<b>well.csv'\nx = 400\n", keys), into("result"));
  EXPECT_LT(*result.misfit, 0.1 * *result.misfit_start);
  EXPECT_EQ(wavelet_in("result").columns(), 5U) << "time, the mean, and three shots";
  EXPECT_NEAR(nlohmann::json::parse(result.summary)["wells"][0]["difference_start"]["vp"].get<double>(),
              std::hypot(50.0, 150.0) / std::hypot(2450.0, 2750.0), 1e-9);
  const std::string report = read_text_file(scratch / "result/report.html");
  EXPECT_THAT(report,
              mentions("Estimated wavelet", "observed and final model in turn", "Well log &#60;b&#62;well.csv"));
  EXPECT_EQ(report.find("<b>well"), std::string::npos);
}

TEST_F(Fitting, TheFrequencyDomainWritesTheWaveletOfWeightedData) {
  const Keys keys = record("helmholtz", unknown_source) +
                    Keys{"model.vp={top=2450,bottom=2750}", "wavelet.estimate=true", "processing.offset_weight=1"};
  gradient(job(transmission("helmholtz"), keys), into("found"));
  const TextTable table = wavelet_in("found");
  ASSERT_EQ(table.numbers(0), (std::vector{4.0, 7.0}));
  for (const int k : {0, 1}) {
    const std::complex<double> found(table.numbers(1)[k], table.numbers(2)[k]);
    EXPECT_LT(std::abs(found / ricker_wavelet(6.0, 0.31).spectrum(table.numbers(0)[k]) - 1.0), 0.1);
  }
}

TEST_F(Fitting, TracesBeyondTheLimitsOrOutsideTheWindowChangeNoResult) {
  for (const std::string method : {"elastic", "fwi", "ewi"}) {
    const std::string physics = method == "elastic" ? method : "helmholtz";
    record(physics, ricker);
    const DataFiles clean({scratch / "data/data.h5"}, {}, 9.0);
    const Survey survey{clean.shots(), clean.components(), {}};
    DataFileWriter writer(scratch / "spoilt.h5", survey, false, {true, false});
    for (int shot = 0; shot < 3; ++shot) {
      Record samples = clean.read(shot);
      const float loud = std::ranges::max(samples);
      for (std::size_t i = 0; i < samples.size(); ++i) {
        const bool is_far =
            std::abs(survey.shots[shot].receivers[i / 126 % 16].x - survey.shots[shot].source.x) > 400.0;
        if (is_far || (physics == "helmholtz" && i % 126 > 115)) samples[i] = loud;
      }
      writer.write(shot, samples);
    }
    writer.commit();
    const auto result_from = [&](const std::string& file) {
      const Keys keys = {"data.file=" + file,
                         "processing={max_offset=400,offset_weight=0.5,window={end=0.9,taper=0.1}}",
                         "stage.iterations=1", method == "ewi" ? "stage.method=ewi" : "stage.method=fwi"};
      const Result result = invert(job(transmission(physics), keys + ricker), into("result"));
      EXPECT_LT(*result.misfit, 0.8 * *result.misfit_start) << method;
      return read_model_file(scratch / "result/model.h5").fields;
    };
    EXPECT_EQ(result_from("spoilt.h5"), result_from("data/data.h5")) << method;
  }
}

TEST_F(Fitting, MistakesAreRefusedWithTheirCause) {
  const Keys data = record("pseudo-analytic", ricker) + ricker;
  scratch.write("deep.csv", "depth,vp\n5000,3000\n");
  scratch.write("yards.csv", "depth (yd),vp\n100,2700\n");
  struct Mistake {
    std::string physics;
    Keys keys;
    std::string cause;
  };
  const std::string time = "pseudo-analytic";
  for (const auto& [physics, keys, cause] :
       std::vector<Mistake>{{time, {"processing.min_offset=5000"}, "the offsets run from"},
                            {time, {"stage.min_offset=5000"}, "the offsets run from"},
                            {time, {"processing.window={start=300}"}, "holds nothing of the records"},
                            {time, {"processing.window={start_velocity=1.5}"}, "a velocity in m/s"},
                            {time, {"processing.min_frequency=20"}, "outside that of [processing]"},
                            {time, {"processing.spreading=drect"}, "did you mean 'direct'"},
                            {time, {"stage.misfit=huper"}, "did you mean 'huber'"},
                            {time, {"stage.threshold=1"}, "applies to misfit"},
                            {time, {"wavelet.length=1"}, "applies to an estimated wavelet"},
                            {time,
                             {"wavelet.ricker=15", "stage.min_frequency=32", "stage.max_frequency=40"},
                             "data hold next to nothing"},
                            {time, {"well={file='deep.csv',x=100}"}, "no reading"},
                            {time, {"well={file='yards.csv',x=100}"}, "unit is not known"},
                            {time, {"well={file='deep.csv',x=512000}"}, "outside the grid"},
                            {time, {"grid.nx=900000", "grid.nz=900000"}, "of memory"},
                            {"helmholtz", {"stage.frequencies=[70]"}, "do not hold 70 Hz"},
                            {"helmholtz",
                             {"stage.frequencies=[30]", "processing.window={start=0,end=1,taper=0.2}"},
                             "next to nothing of 30 Hz"},
                            {"helmholtz", {"stage.misfit=envelope"}, "no envelope"},
                            {"helmholtz", {"stage.method=ewi", "stage.misfit=huber"}, "rests on least squares"},
                            {"helmholtz", {"stage.window={end=0.5}"}, "belongs under [processing]"}}) {
    const Keys all = data + keys;
    const std::string text = transmission(physics);
    EXPECT_THAT(refusal_of([&] { return invert(job(text, all), into("never")); }), mentions(cause)) << keys.front();
  }
  for (const std::string key : {"processing.spreading=direct", "processing.window={end=0.5}"}) {
    EXPECT_THAT(
        refusal_of([&] { return invert(job(transmission("helmholtz"), truth + ricker + Keys{key}), into("never")); }),
        mentions("records in time under [data]"));
  }
  EXPECT_FALSE(exists(scratch / "never"));
}

TEST_F(Fitting, AWaveletMayBeSampledUnlikeTheData) {
  std::string table = "time,amplitude\n";
  for (int n = 0; n < 200; ++n) {
    const double a = square(pi * 6.0 * (0.003 * n - 0.25));
    table += fmt::format("{:.3f},{}\n", 0.003 * n, (1.0 - 2.0 * a) * std::exp(-a));
  }
  scratch.write("wavelet.csv", table);
  const Keys data = record("elastic", ricker);
  const auto misfit_with = [&](const Keys& wavelet) {
    return gradient(job(transmission("elastic"), data + wavelet), into("gradient")).misfit.value_or(0.0);
  };
  EXPECT_NEAR(misfit_with({"wavelet.file=wavelet.csv"}) / misfit_with(ricker), 1.0, 4e-5);
}

}  // namespace
}  // namespace anisofwi
