#include <fmt/format.h>

#include "earth/generated.hpp"
#include "inversion/total_variation.hpp"
#include "io/data_file.hpp"
#include "io/files.hpp"
#include "io/model_file.hpp"
#include "plan/plan.hpp"
#include "tests/program/program.hpp"
#include "tests/pseudo_analytic/pure_p_experiment.hpp"

namespace anisofwi {
namespace {

constexpr std::string_view job_in_3d = R"(physics = "pseudo-analytic"
[grid]
nx = 12
ny = 10
nz = 8
dx = 40.0
dy = 35.0
y0 = -70.0
[numerics]
absorbing_nodes = 6
[model]
vp = { top = 1800.0, bottom = 2400.0 }
epsilon = 0.1
[survey]
sources = [[105.0, 30.0, 50.0], [300.0, 200.0, 50.0]]
receivers = { x = 10.0, y = -60.0, z = 250.0, step = 100.0, count = 5, step_y = 100.0, count_y = 3 }
duration = 0.5
dt = 0.008
[wavelet]
ricker = 4.5
delay = 0.2
)";

class PurePJob : public Program {
 protected:
  Plan plan(const std::vector<std::string>& overrides = {}) {
    return make_plan(parse_job("job.toml", std::string(job_in_3d), scratch.path(), overrides), Task::model, 4e9,
                     progress);
  }
  [[nodiscard]] ModelFile result(const std::string& folder) const {
    return read_model_file(scratch / folder / "model.h5");
  }

  Progress progress{Verbosity::silent};
};

TEST_F(PurePJob, PlacesPointsIn3D) {
  const auto last_receiver = [&](const std::vector<std::string>& overrides) {
    const std::vector<Point> points = plan(overrides).survey.shots.back().receivers;
    return fmt::format("{}: {} {} {}", points.size(), points.back().x, points.back().y, points.back().z);
  };
  EXPECT_EQ(last_receiver({}), "15: 410 140 250");
  EXPECT_EQ(last_receiver({"survey.receivers={x=1,y=2,z=3,step=10,step_y=20,count=4}"}), "4: 31 62 3");
  EXPECT_EQ(last_receiver({"survey.streamer=true"}), "4: 410 240 250");
  scratch.write("named.csv", "depth;Y;X\n3;2;1\n6;5;4\n");
  scratch.write("bare.csv", "1,2,3\n4,5,6\n");
  EXPECT_EQ(last_receiver({"survey.receivers=named.csv"}), "2: 4 5 6");
  EXPECT_EQ(last_receiver({"survey.receivers=bare.csv"}), "2: 4 5 6");
}

TEST_F(PurePJob, ReadsVolumesAndRepeatsSections) {
  std::vector<float> values(product(12, 10, 8));
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = 2000.0F + static_cast<float>(i);
  scratch.write_floats("volume.bin", values);
  values.resize(product(12, 8));
  scratch.write_floats("section.bin", values);
  const Model volume = plan({"model.vp=volume.bin"}).model;
  EXPECT_EQ(volume.node(volume.grid.index(3, 2, 1)).vp, 2000.0 + 3 * 80 + 2 * 8 + 1);
  EXPECT_EQ(plan({"model.vp={file='section.bin',ny=1}"}).model.node(volume.grid.index(3, 2, 1)).vp, 2000.0 + 3 * 8 + 1);
  write_model_file(scratch / "m.h5", volume.grid, volume.fields());
  const Model halved = plan({"model={file='m.h5'}", "grid={dx=20.0,dy=17.5}"}).model;
  EXPECT_EQ(halved.grid.describe_shape(), "23 x 19 x 15");
  EXPECT_EQ(halved.node(halved.grid.index(6, 3, 2)).vp, 2000.0 + 3 * 80 + 1.5 * 8 + 1);
}

TEST_F(PurePJob, RefusesWhatDoesNotFitItsDimensions) {
  scratch.write("flat.csv", "x,z\n1,2\n");
  const std::vector<std::array<std::string, 2>> cases = {
      {"survey.sources=[[105.0, 50.0]]", "the grid is 3D"},
      {"survey.sources=[[1.0, 2.0, 3.0], [1.0, 2.0]]", "like the first"},
      {"survey.sources=[[105.0, 500.0, 50.0]]", "y -70 to 245 m"},
      {"survey.sources={x=1.0,y=1.0,z=1.0,count_y=3}", "step_y"},
      {"survey.sources=flat.csv", "x, y and z"},
      {"grid.ny=1", "the grid is 2D"},
      {"numerics.order=4", "elastic"},
      {"numerics.absorbing_nodes=2", "6"},
      {"numerics.reference_velocity=2.0", "m/s"},
      {"stage=[{compare_without_tv=true}]", "no tv"}};
  for (const auto& entry : cases)
    EXPECT_THAT(refusal_of([&] { return plan({entry[0]}); }), mentions(entry[1])) << entry[0];
}

TEST_F(PurePJob, InvertsItsOwnDataIn3DWithTotalVariation) {
  scratch.write("job.toml", job_in_3d);
  const nlohmann::json simulated = succeed("anisofwi model job.toml --set model.vp.bottom=2600", "data");
  EXPECT_EQ(simulated["nodes"], nlohmann::json({24, 24, 32}));
  EXPECT_EQ(DataFiles({scratch / "data/data.h5"}, {}, 1.0).shots()[1].source.y, 200.0);

  scratch.write("job.toml", std::string(job_in_3d) +
                                "[data]\nfile = 'data/data.h5'\n[[stage]]\niterations = 3\ntv = { vp = 0.1 }\n");
  const nlohmann::json summary = succeed("anisofwi invert job.toml --set 'survey={}'", "out");
  EXPECT_LT(summary["misfit"].get<double>(), 0.3 * summary["misfit_start"].get<double>());
  EXPECT_EQ(result("out").grid.describe_extent(), "x 0 to 440 m, y -70 to 245 m, z 0 to 280 m");
  EXPECT_THAT(read_text_file(scratch / "out/report.html"), mentions("vp, final, y = 105 m"));
  EXPECT_THAT(shell("anisofwi check job.toml").output,
              mentions("24 x 24 x 32", "2 transforms per step", "estimated time"));
}

TEST_F(PurePJob, CheckDescribesTheGradientOfAVolumeThatHasNoRoomForTheOptimiser) {
  scratch.write("job.toml",
                std::string(job_in_3d) + "[truth]\nvp = 2000.0\n[[stage]]\nupdate = ['vp', 'epsilon', 'delta']\n");
  const std::string command =
      "anisofwi check job.toml --threads 1 --set 'grid={nx=52,ny=52,nz=36,dx=20.0,y0=-70.0}' --memory ";
  EXPECT_THAT(shell(command + "1GB").output, mentions("to invert", "one gradient:"));
  const Ending tight = shell(command + "80MB");
  EXPECT_EQ(tight.status, 0);
  EXPECT_THAT(tight.output, mentions("checkpoints", "to gradient"));
  EXPECT_THAT(tight.messages, mentions("`invert` would be refused", "--memory"));
  EXPECT_EQ(shell(command + "30MB").status, 2);
}

TEST_F(PurePJob, EwiInvertsItsRecordsOfAnEllipticalModel) {
  const Grid grid{{51, 25.0}, {}, {51, 25.0}};
  const auto with_lens = [](const Point& at) {
    return Rock{2000.0 + 200.0 * std::exp(-(square(at.x - 700.0) + square(at.z - 600.0)) / (2.0 * square(120.0))), 0.15,
                0.15};
  };
  write_model_file(scratch / "truth.h5", grid, acoustic_model(grid, with_lens).fields());
  std::string ring;  // The first of its sides lies along the absorbing top.
  for (int along = 30; along < 1250; along += 100) ring += fmt::format("{0},25\n{0},1210\n25,{0}\n1210,{0}\n", along);
  scratch.write("ring.csv", ring);
  scratch.write("time.toml", R"(physics = "pseudo-analytic"
model = { file = "truth.h5" }
wavelet = { ricker = 6.0 }
[survey]
sources = { x = 110.0, z = 60.0, step = 255.0, count = 5 }
receivers = "ring.csv"
duration = 1.6
dt = 0.008
)");
  scratch.write("job.toml", R"(physics = "helmholtz"
truth = { file = "truth.h5" }
model = { file = "truth.h5", vp = 2000.0 }
data = { file = "data/data.h5" }
wavelet = { ricker = 6.0 }
stage = [{ method = "ewi", update = ["vh"], iterations = 4, frequencies = [3.0, 5.0, 7.0, 9.0] }]
)");
  succeed("anisofwi model time.toml --threads 1", "data");
  const nlohmann::json summary = succeed("anisofwi invert job.toml --threads 1", "out");
  EXPECT_LT(measured("share of the error left",
                     summary["error"]["vp"].get<double>() / summary["error_start"]["vp"].get<double>()),
            0.5);
}

TEST_F(PurePJob, TotalVariationHalvesTheImprintOfALensOnEpsilon) {
  const std::string demo =
      "anisofwi demo tv --threads 1 --set stage.compare_without_tv=false --set stage.iterations=8 --set "
      "survey.sources.step=830 --set survey.sources.count=4";
  const auto imprint_and_error = [&](const std::string& strength) {
    const nlohmann::json summary = succeed(demo + " --set stage.tv.epsilon=" + strength, strength);
    const ModelFile found = result(strength);
    const Model truth = generate_model(GeneratedModel::leakage, found.grid);
    double shared = 0.0;  // The error in epsilon, regressed on the shape of the lens.
    double energy = 0.0;
    for (std::size_t i = 0; i < truth.grid.size(); ++i) {
      const double lens = (found.fields.at(Property::vp)[i] - truth.node(i).vp) / 300.0;
      shared += lens * (found.fields.at(Property::epsilon)[i] - truth.node(i).epsilon);
      energy += lens * lens;
    }
    return std::pair(measured("imprint", std::abs(shared / energy)), measured("error", summary["error"]["epsilon"]));
  };
  const auto without = imprint_and_error("0");
  const auto with = imprint_and_error("0.4");
  EXPECT_LT(with.first, 0.5 * without.first);
  EXPECT_LT(with.second, without.second);
}

TEST_F(PurePJob, TheLongWavelengthKernelCorrectsABackgroundFromReflections) {
  // The top is right and frozen, so that the direct wave tells nothing.
  const Grid grid{{64, 30.0}, {}, {36, 30.0}};
  for (const auto& [name, speed] : {std::pair{"truth.h5", 2000.0}, {"start.h5", 2100.0}}) {
    const auto rock = [layer = speed](const Point& at) {
      return Rock{at.z > 830.0 ? 2600.0 : (at.z > 200.0 ? layer : 2000.0)};
    };
    write_model_file(scratch / name, grid, acoustic_model(grid, rock).fields());
  }
  scratch.write("job.toml", R"(physics = "pseudo-analytic"
numerics = { absorbing_nodes = 16 }
truth = { file = "truth.h5" }
model = { file = "start.h5" }
wavelet = { ricker = 6.0 }
stage = [{ iterations = 6, freeze_above = 200.0 }]
[survey]
sources = { x = 195.0, z = 30.0, step = 500.0, count = 4 }
receivers = { x = -720.0, z = 30.0, step = 60.0, count = 25 }
streamer = true
duration = 1.4
dt = 0.008
)");
  const auto error_left = [&](const std::string& kernel) {
    const nlohmann::json summary = succeed("anisofwi invert job.toml --threads 1 --set stage.kernel=" + kernel, kernel);
    const Field vp = result(kernel).fields.at(Property::vp);
    double mean = 0.0;
    for (int ix = 10; ix < 54; ++ix) {
      for (int iz = 8; iz < 25; ++iz) mean += (vp[grid.index(ix, iz)] - 2000.0) / (44 * 17);
    }
    return std::pair(measured(kernel + ", mean error in m/s", std::abs(mean)),
                     measured("share of the error left",
                              summary["error"]["vp"].get<double>() / summary["error_start"]["vp"].get<double>()));
  };
  const auto exact = error_left("exact");
  const auto long_wavelength = error_left("long-wavelength");
  EXPECT_LT(long_wavelength.first, 0.3 * exact.first);
  EXPECT_LT(long_wavelength.second, std::min(0.7, exact.second));
}

TEST_F(PurePJob, AlternatesVpAndEpsilonAndLeavesDeltaAndTheWater) {
  const Grid grid{{30, 30.0}, {}, {18, 30.0}};
  const auto is_water = [](const Point& at) { return at.z < 50.0 + 0.1 * at.x; };
  const auto model_with = [&](const Rock& rock) {
    return acoustic_model(grid, [&](const Point& at) { return is_water(at) ? Rock{1500.0} : rock; });
  };
  const Model start = model_with({2000.0, 0.0625, 0.03125});
  write_model_file(scratch / "start.h5", grid, start.fields());
  write_model_file(scratch / "truth.h5", grid, model_with({2050.0, 0.1, 0.03125}).fields());
  scratch.write("job.toml", R"(physics = "pseudo-analytic"
numerics = { absorbing_nodes = 8 }
truth = { file = "truth.h5" }
model = { file = "start.h5" }
wavelet = { ricker = 5.0 }
survey = { sources = [[100.0, 30.0], [800.0, 30.0]], receivers = { x = 0.0, z = 500.0, step = 60.0, count = 15 }, duration = 1.0, dt = 0.008 }
[[stage]]
update = ["vp", "epsilon"]
iterations = [2, 2]
sweeps = 2
kernel = "long-wavelength"
tv = { epsilon = 0.4 }
freeze_water = true
compare_without_tv = true
)");
  const nlohmann::json summary = succeed("anisofwi invert job.toml", "out");
  EXPECT_LT(summary["misfit"].get<double>(), 0.1 * summary["misfit_start"].get<double>());
  EXPECT_NE(summary["error_without_tv"]["epsilon"], summary["error"]["epsilon"]);
  EXPECT_THAT(read_text_file(scratch / "out/report.html"), mentions("without total variation</h2>"));
  const Fields found = result("out").fields;
  EXPECT_EQ(found.at(Property::delta), start.field(Property::delta));
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const bool kept =
        found.at(Property::vp)[i] == start.node(i).vp && found.at(Property::epsilon)[i] == start.node(i).epsilon;
    ASSERT_EQ(kept, is_water(grid.position(i))) << i;
  }
}

TEST_F(PurePJob, TotalVariationAlsoFlattensAnElasticUpdate) {
  const auto roughness = [&](const std::string& strength) {
    const nlohmann::json summary = succeed("anisofwi invert job.toml --set 'stage.tv={vs=" + strength + "}'", strength);
    EXPECT_LT(summary["misfit"].get<double>(), 0.12 * summary["misfit_start"].get<double>());
    const ModelFile found = result(strength);
    Field change = found.fields.at(Property::vs);
    for (std::size_t i = 0; i < change.size(); ++i) change[i] -= (2400.0 + found.grid.position(i).z / 2.4) / 1.8;
    return total_variation(found.grid, change);
  };
  EXPECT_LT(roughness("0.4"), 0.5 * roughness("0"));
}

}  // namespace
}  // namespace anisofwi
