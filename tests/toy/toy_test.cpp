// The physics and the misfit of this folder, which src/ knows nothing of, through the public interface.
#include <cmath>
#include <sstream>

#include "io/files.hpp"
#include "tests/support/experiment.hpp"
#include "tests/support/field_jobs.hpp"

namespace anisofwi {
namespace {

// The helpers bring those tests along, and the other programs run them.
GTEST_ALLOW_UNINSTANTIATED_PARAMETERIZED_TEST(BackendTest);

const std::string crosswell = R"(physics = "rays"
grid = { nx = 9, nz = 9, dx = 50.0 }
model = { vp = 2400.0 }
truth = { vp = { top = 2350.0, bottom = 2550.0 }, absorption = { top = 0.0008, bottom = 0.0016 } }
wavelet.ricker = 6.0
[survey]
sources = { x = 0.0, z = 0.0, step_z = 100.0, count = 5 }
receivers = { x = 400.0, z = 0.0, step_z = 50.0, count = 9 }
duration = 0.8
dt = 0.008
[[stage]]
update = ["vp", "absorption"]
iterations = 20
)";

class Toys : public FieldJobs {
 protected:
  /// By how much Taylor's remainder falls when a change of one field is halved: 4 for a right gradient.
  [[nodiscard]] double remainder_ratio(const Job& inversion, const std::string& field, double share) const {
    const Problem problem(inversion, into("unused"));
    const NdArray start = problem.model().fields.at(field);
    const MisfitAndGradient known = problem.gradient({{field, start}});
    const auto remainder = [&](double step) {
      NdArray moved = start;
      double predicted = known.misfit;
      for (std::size_t i = 0; i < moved.values.size(); ++i) {
        const double change = step * start.values[i] * (1.0 + 0.5 * std::sin(1.7 * static_cast<double>(i)));
        moved.values[i] += change;
        predicted += change * known.gradient.at(field).values[i];
      }
      return problem.misfit({{field, moved}}) - predicted;
    };
    return measured(field, remainder(share) / remainder(0.5 * share));
  }

  /// Inverts into "whole", and again with a stop on the way, which must change no bit.
  [[nodiscard]] Result invert_with_a_stop(const Job& inversion) const {
    Options options = into("broken");
    options.on_iteration = [](const Iteration& now) {
      if (now.iteration == 3) throw RunError("stopped");
    };
    EXPECT_THROW(invert(inversion, options), RunError);
    options.overwrite = false;
    options.resume = true;
    options.on_iteration = [](const Iteration& now) { EXPECT_GE(now.iteration, 3) << "it began anew"; };
    invert(inversion, options);
    Result whole = invert(inversion, into("whole"));
    EXPECT_EQ(read_model_file(scratch / "broken/model.h5").fields, read_model_file(scratch / "whole/model.h5").fields);
    return whole;
  }
};

using ToyPhysics = Toys;

TEST_F(ToyPhysics, ModelsItsExactSolution) {
  const Result result = model(job(crosswell, {"model.absorption=0.002"}), into("data"));
  const SurveyData data = read_records(result.directory / "data.h5");
  const std::vector<double>& samples = data.shots[0].components.at("p").values;
  std::vector<double> expected;
  for (int n = 0; n < 101; ++n) {
    const double a = square(pi * 6.0 * (n * 0.008 - 0.25 - 400.0 / 2400.0));
    expected.push_back(std::exp(-0.002 * 400.0) * (1.0 - 2.0 * a) * std::exp(-a));
  }
  EXPECT_LT(measured("record", relative_difference(std::span(samples).first(101), expected)), 1e-3);
  EXPECT_THAT(read_text_file(result.directory / "report.html"), mentions("absorption (1/m)", "40 pieces per ray"));
}

TEST_F(ToyPhysics, HasAGradientForEachOfItsFields) {
  const GridData written = read_fields(gradient(job(crosswell, {}), into("gradient")).directory / "gradient.h5");
  EXPECT_THAT(written.fields, testing::ElementsAre(testing::Key("absorption"), testing::Key("vp")));
  EXPECT_NEAR(remainder_ratio(job(crosswell, {}), "vp", 4e-3), 4.0, 0.05);
  EXPECT_NEAR(remainder_ratio(job(crosswell, {}), "absorption", 2e-2), 4.0, 0.05);
}

TEST_F(ToyPhysics, InvertsResumesAndReports) {
  const Result result = invert_with_a_stop(
      job(crosswell, {"stage.smooth={absorption = 60, vp = 60}", "stage.iterations=[8, 8]", "stage.sweeps=1"}));
  EXPECT_LT(measured("vp", result.error.at("vp") / result.error_start.at("vp")), 0.2);
  EXPECT_LT(measured("absorption", result.error.at("absorption") / result.error_start.at("absorption")), 0.2);
  EXPECT_THAT(read_fields(result.directory / "model.h5").fields,
              testing::ElementsAre(testing::Key("absorption"), testing::Key("vp")));
  EXPECT_THAT(result.summary, mentions(R"("physics": "rays")"));
  EXPECT_THAT(read_text_file(result.directory / "report.html"), mentions("absorption, final − start", "Misfit"));
}

TEST_F(ToyPhysics, KeepsItsOwnFieldWithinBoundsAndFrozenNodes) {
  const Job bounded = job(crosswell, {"bounds.absorption=[0.0009, 0.0011]", "stage.freeze_above=40"});
  const std::vector<double> found =
      read_fields(invert(bounded, into("out")).directory / "model.h5").fields.at("absorption").values;
  EXPECT_NEAR(std::ranges::max(found), 0.0011, 1e-9);
  EXPECT_GE(std::ranges::min(found), 0.0009 - 1e-9);
  for (std::size_t top = 0; top < found.size(); top += 9) EXPECT_EQ(found[top], 0.001F);
}

TEST_F(ToyPhysics, IsCheckedByItsOwnDeclaration) {
  EXPECT_THAT(check(job(crosswell, {"numerics.pieces=7"}), into("unused")), mentions("7 pieces per ray"));
  for (const auto& [key, cause] : {std::pair("numerics.pieces=0", "from 1 to 1000"),
                                   {"numerics.order=4", "applies to the elastic physics"},
                                   {"physics=elastic", "there is no vs"},
                                   {"model.absorption=2", "not physical"},
                                   {"grid.free_surface=true", "has none"},
                                   {"grid.ny=3", "2D"},
                                   {"survey.force=[0, 1]", "source of pressure"},
                                   {"stage.update=['epsilon']", "has no vs or vnmo or vh or epsilon"},
                                   {"stage.parameterization=nmo", "one of thomsen"},
                                   {"stage.method=ewi", "\"fwi\" for the rays physics"}}) {
    EXPECT_THAT(
        refusal_of([&, change = key] { return check(job(crosswell, {"stage.update=vp", change}), into("unused")); }),
        mentions(cause));
  }
}

TEST_F(ToyPhysics, IsPartOfTheSelftest) {
  const SelftestResult result = selftest(into("unused"));
  EXPECT_TRUE(result.passed) << result.table;
  EXPECT_THAT(result.table, mentions("rays gradient"));
}

class ToyMisfit : public Toys, public testing::WithParamInterface<std::string> {
 protected:
  [[nodiscard]] Job with(const Keys& keys) const {
    return job(transmission(GetParam()), truth + ricker + Keys{"stage.misfit=cauchy"} + keys);
  }
};

INSTANTIATE_TEST_SUITE_P(InTimeAndFrequency, ToyMisfit, testing::Values("elastic", "helmholtz"),
                         [](const auto& test) { return test.param; });

TEST_P(ToyMisfit, HasItsGradientAndItsKey) {
  EXPECT_NEAR(remainder_ratio(with({}), "vp", 2e-3), 4.0, 0.1);
  EXPECT_NEAR(remainder_ratio(with({"wavelet.estimate=per-shot"}), "vp", 2e-3), 4.0, 0.1);
  const auto misfit = [&](const Keys& keys) { return gradient(with(keys), into("gradient")).misfit.value(); };
  const double squares = misfit({"stage.misfit=least-squares"});
  EXPECT_LT(misfit({}), 0.9 * squares);
  EXPECT_NEAR(misfit({"stage.width=1e4"}) / squares, 1.0, 1e-6);
  EXPECT_THAT(refusal_of([&] { return with({"stage.misfit=huber", "stage.width=1"}); }),
              mentions("applies to misfit = \"cauchy\""));
}

TEST_P(ToyMisfit, InvertsResumesAndReports) {
  const Result result = invert_with_a_stop(with({}));
  EXPECT_LT(measured("misfit", result.misfit.value() / result.misfit_start.value()), 0.1);
  EXPECT_THAT(result.summary, mentions(R"("misfit_kind": "cauchy")"));
  EXPECT_THAT(read_text_file(result.directory / "report.html"), mentions("cauchy", "vp, final − start"));
}

TEST(Recipes, EveryLineOfCodeInTheArchitectureIsOneOfTheToys) {
  const std::filesystem::path root = source_directory();
  const std::string toys =
      read_text_file(root / "tests/toy/toy_physics.cpp") + read_text_file(root / "tests/toy/toy_misfit.cpp");
  std::istringstream page(read_text_file(root / "docs/architecture.md"));
  int quoted = 0;
  bool in_code = false;
  for (std::string line; std::getline(page, line);) {
    if (trim(line).starts_with("```")) {
      in_code = trim(line) == "```cpp";
    } else if (in_code) {
      EXPECT_THAT(toys, mentions(std::string(trim(line)))) << line;
      ++quoted;
    }
  }
  EXPECT_GT(quoted, 15);
}

}  // namespace
}  // namespace anisofwi
