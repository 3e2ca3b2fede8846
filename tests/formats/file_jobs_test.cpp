// Users' files through the program: the commands, and the mistakes that people make with files in a job.

#include <functional>

#include "io/files.hpp"
#include "io/formats/array_file.hpp"
#include "io/model_file.hpp"
#include "io/records/record_file.hpp"
#include "tests/formats/samples.hpp"
#include "tests/program/program.hpp"

namespace anisofwi {
namespace {

using testing::HasSubstr;
using testing::Not;

class FileJobs : public Program {
 protected:
  /// Small enough to simulate in a blink. Its model is on the last line, so that tests can add to it.
  FileJobs() {
    const std::string start = "physics = 'elastic'\n[grid]\nnx = 31\nnz = 17\ndx = 20.0\n[wavelet]\nricker = 5.0\n";
    const std::string model = "[model]\nvs = 1300.0\nvp = { top = 2400.0, bottom = 2600.0 }\n";
    scratch.write("fit.toml", start + model + "[data]\nfile = 'd.sgy'\n");
    scratch.write("make.toml",
                  start + model +
                      "[survey]\nsources = [[110.0, 30.0], [490.0, 30.0]]\nforce = [1, 2]\nduration = 0.6\n"
                      "receivers = { x = 0.0, z = 200.0, step = 50.0, step_z = 5.0, count = 12 }\ndt = 0.004\n");
  }

  void run(const std::string& command) const {
    const Ending ending = shell(command);
    ASSERT_EQ(ending.status, 0) << command << "\n" << ending.messages;
  }

  /// The messages of a command that must end with status 2.
  [[nodiscard]] std::string refused(const std::string& command) const {
    const Ending ending = shell(command);
    EXPECT_EQ(ending.status, 2) << command << "\n" << ending.messages;
    return ending.messages;
  }

  /// The misfit of another model than the data's.
  double misfit(const std::string& settings) {
    return succeed("anisofwi gradient fit.toml --threads 1 --set model.vs=1350 " + settings,
                   fmt::format("g{}", ++runs_))["misfit"];
  }

  void simulate(const std::string& settings = "") const {
    run("anisofwi model make.toml --threads 1 --out . " + settings);
  }

  using Edit = std::function<void(int trace, samples::Entries& header, std::vector<float>& values)>;

  /// Writes data.h5 as another program would: traces interleaved and unlabelled, in centimetres.
  void write_foreign(const Edit& edit = [](int, samples::Entries&, std::vector<float>&) {}) const {
    const RecordFile data = open_record_file(scratch / "data.h5", {});
    std::string bytes = samples::segy_start(151, {}, false);
    for (int trace = 0; trace < 24; ++trace) {
      const StoredShot& shot = data.shots[trace % 2];
      const Point& at = shot.channels[trace / 2].position;
      const std::vector<float> record = data.read(trace % 2);
      const std::span<const float> own = std::span(record).subspan(product(trace / 2, 151), 151);
      std::vector<float> values(own.begin(), own.end());
      samples::Entries header = {{73, 4, std::lround(100 * shot.source.x)},
                                 {81, 4, std::lround(100 * at.x)},
                                 {71, 2, -100},
                                 {49, 4, std::lround(shot.source.z)},
                                 {41, 4, std::lround(-at.z)}};
      edit(trace, header, values);
      bytes += samples::segy_trace(values, header, false);
    }
    scratch.write("d.sgy", bytes);
  }

 private:
  int runs_ = 0;
};

TEST_F(FileJobs, RecordsGiveTheSameMisfitFromEveryFormat) {
  simulate();
  run("anisofwi convert data.h5 d.sgy && anisofwi convert d.sgy d.su --big-endian && anisofwi convert d.sgy back.h5");
  run("anisofwi convert d.sgy x.su --field ux && anisofwi convert d.sgy z.su --field uz");
  const double expected = misfit("--set data.file=data.h5");
  EXPECT_GT(expected, 0.0);
  EXPECT_EQ(misfit(""), expected);
  EXPECT_EQ(misfit("--set data.file=back.h5"), expected);
  EXPECT_EQ(misfit("--set data.file=d.su --set 'survey.force=[1, 2]'"), expected);
  EXPECT_EQ(misfit("--set 'data.file=[\"x.su\", \"z*\", \"d.su\"]' --set 'survey.force=[1, 2]'"), expected);
  EXPECT_NEAR(misfit("--set survey.dt=0.008"), expected, 0.02 * expected);
  EXPECT_THAT(shell("anisofwi info d.sgy").output,
              mentions("SEG-Y rev 1", "48 (24 in a shot)", "0.004 s", "z 200 to 255 m", "uz:"));
}

TEST_F(FileJobs, MistakesOfGeometryAreRefusedWithTheKeyThatMendsThem) {
  simulate("--set survey.record=vz --set 'survey.force=[0, 1]'");
  const double expected = misfit("--set data.file=data.h5");
  const std::string vz = "--set data.component=vz ";
  const std::string check = "anisofwi gradient fit.toml " + vz;
  using samples::Entries;
  write_foreign();
  EXPECT_EQ(misfit("--set survey.record=vz"), expected);

  write_foreign([](int, Entries& header, auto&) { header[4].value *= -1; });
  EXPECT_THAT(refused(check), mentions("d.sgy: shot 0", "receiver 0", "elevation = \"down\""));
  EXPECT_EQ(misfit(vz + "--set data.elevation=down"), expected);

  write_foreign([](int, Entries& header, auto&) { header[2].value = 0; });
  EXPECT_THAT(refused(check), mentions("outside the grid", "coordinate_scale"));
  EXPECT_EQ(misfit(vz + "--set data.coordinate_scale=0.01"), expected);
  EXPECT_THAT(refused(check + "--set data.coordinate_scale=0.0001 --set data.receiver_z=200"), mentions("span only"));

  write_foreign([](int, Entries& header, auto&) { header[0].value += 50'000'000, header[1].value += 50'000'000; });
  EXPECT_THAT(refused(check), mentions("map coordinates", "origin"));
  EXPECT_EQ(misfit(vz + "--set 'data.origin=[500000, 0]'"), expected);

  write_foreign([](int, Entries& header, auto&) {
    for (const int i : {0, 1}) {
      header.push_back({header[i].byte + 4, 4, 600'000'000 + header[i].value * 4 / 5});
      header[i].value = 50'000'000 + header[i].value * 3 / 5;
    }
  });
  EXPECT_THAT(refused(check), mentions("map coordinates", "line = [[500000.00, 6000000.00], [506000.00, 6008000.00]]"));
  EXPECT_NEAR(misfit(vz + "--set data.line=fit"), expected, 1e-5 * expected);

  write_foreign([](int trace, Entries& header, auto&) { header = {{9, 4, trace % 2}}; });
  EXPECT_THAT(refused(check), mentions("no positions", "[survey]"));
  EXPECT_EQ(misfit(vz + "--set 'survey.sources=[[110, 30], [490, 30]]' --set 'survey.receivers={x=0, z=200, step=50, "
                        "step_z=5, count=12}'"),
            expected);
}

TEST_F(FileJobs, BadTracesAreDroppedAndCountedAndBadFilesRefused) {
  simulate("--set survey.record=p --set 'survey.force=[0, 1]'");
  write_foreign([](int trace, samples::Entries& header, std::vector<float>& values) {
    if (trace == 3) values[40] = NAN;
    if (trace == 4) values.assign(151, 0.0F);
    if (trace == 5) header.push_back({29, 2, 2});
    if (trace == 5) values.assign(151, 1e9F);
  });
  const nlohmann::json summary = succeed("anisofwi gradient fit.toml --threads 1", "same");
  EXPECT_LT(summary["misfit"].get<double>(), 1e-6 * misfit(""));
  EXPECT_THAT(summary["warnings"].dump(), mentions("3 of 24 traces are dropped: 2 dead, 1 not finite"));

  run("head -c 9000 d.sgy > cut.sgy");
  for (const std::string command :
       {"check fit.toml --set data.file=cut.sgy", "info cut.sgy", "convert cut.sgy cut.h5", "plot cut.sgy"}) {
    EXPECT_THAT(refused("anisofwi " + command), mentions("cut.sgy", "truncated"));
  }
  write_foreign([](int, samples::Entries&, std::vector<float>& values) { values.assign(151, 0.0F); });
  EXPECT_THAT(refused("anisofwi invert fit.toml"), mentions("d.sgy", "every sample of the data is zero"));
}

TEST_F(FileJobs, ModelsGiveTheSameRecordsFromEveryFormatAndUnit) {
  const Grid grid{{31, 20.0}, {}, {17, 20.0}};
  Field vp(grid.size());
  for (std::size_t i = 0; i < vp.size(); ++i) vp[i] = 2400.0 + grid.position(i).z + 0.25 * grid.position(i).x;
  write_model_file(scratch / "m.h5", grid, {{Property::vp, vp}, {Property::vs, Field(vp.size(), 1200.0)}});
  Array turned = permuted({{{31}, {17}}, vp}, {1, 0});
  for (double& value : turned.values) value /= 1000.0;
  write_array(scratch / "t.npy", FileFormat::npy, turned, ByteOrder::little);
  write_array(scratch / "t.bin", FileFormat::raw, turned, ByteOrder::big);
  simulate("--set model.vp=m.h5");

  const auto model_from = [&](const std::string& field) {
    run("anisofwi invert fit.toml --set data.file=data.h5 --set stage.iterations=0 --out r --overwrite --threads 1 "
        "--set \"" +
        field + "\"");
    return read_model_file(scratch / "r/model.h5").fields.at(Property::vp);
  };
  const auto is_vp = testing::Pointwise(testing::DoubleNear(1e-3), vp);
  for (const std::string name : {"m.sgy", "m.su", "m.rsf", "m.npy", "m.txt", "m.bin"}) {
    run("anisofwi convert m.h5 " + name);
    EXPECT_THAT(model_from("model.vp=" + name), is_vp) << name;
  }
  EXPECT_THAT(model_from("model={file='m.rsf', vs=1300}"), is_vp);
  EXPECT_THAT(model_from("model.vp={file='t.bin', order='zx', unit='km/s', byte_order='big'}"), is_vp);

  const auto refusal = [&](const std::string& field) {
    return refused("anisofwi model make.toml --set \"model." + field + "\"");
  };
  EXPECT_THAT(refusal("vp={file='t.npy', unit='km/s'}"), mentions("t.npy", "transposed", "order = \"zx\""));
  EXPECT_THAT(refusal("vp={file='t.bin', unit='km/s', byte_order='big'}"), mentions("t.bin", "transposed"));
  EXPECT_THAT(refusal("vp={file='t.bin', order='zx', unit='km/s'}"), mentions("big-endian"));
  EXPECT_THAT(refusal("vp={file='t.npy', order='zx'}"), mentions("looks like km/s", "unit"));
  EXPECT_THAT(refusal("rho={file='t.npy', order='zx'}"), mentions("looks like g/cm3"));
  EXPECT_THAT(refusal("vp=m.npy\" --set \"grid.nx=30"), mentions("m.npy", "gives no spacing"));
  EXPECT_THAT(refusal("vp={file='t.npy', unit='g/cm3'}"), mentions("no unit of vp", "ft/s"));

  run("anisofwi convert m.h5 vs.sgy && anisofwi convert vs.sgy a.h5");
  const ModelFile back = read_model_file(scratch / "a.h5");
  EXPECT_EQ(back.grid.describe_extent(), grid.describe_extent());
  EXPECT_THAT(back.fields.at(Property::vs), testing::Each(1200.0));
  run("anisofwi convert t.npy b.h5 --set order=zx --set unit=km/s --set dx=20");
  EXPECT_THAT(read_model_file(scratch / "b.h5").fields.at(Property::vp), is_vp);
  EXPECT_THAT(shell("anisofwi info m.bin").output, HasSubstr("--set nx=31 --set nz=17"));
}

TEST_F(FileJobs, AWaveletKeepsItsOwnSampling) {
  simulate();
  std::vector<float> ricker(601);
  for (int n = 0; n < count_of(ricker); ++n) {
    const double a = square(pi * 5.0 * (0.001 * n - 0.3));
    ricker[n] = static_cast<float>((1.0 - 2.0 * a) * std::exp(-a));
  }
  scratch.write("w.su", samples::segy_trace(ricker, {{117, 2, 1000}}));
  const double expected = misfit("--set data.file=data.h5");
  EXPECT_NEAR(misfit("--set data.file=data.h5 --set \"wavelet={file='w.su'}\""), expected, 3e-5 * expected);
  EXPECT_THAT(refused("anisofwi model make.toml --set \"wavelet={file='w.su', dt=0.004}\""), mentions("0.001 s apart"));
}

TEST_F(FileJobs, ConvertAndPlotLoseNothingAndKeepMarkupAsText) {
  simulate();
  const std::string name = "'<img src=x onerror=f()>.sgy'";
  run("anisofwi convert data.h5 " + name);
  EXPECT_THAT(refused("anisofwi convert data.h5 " + name), mentions("already exists", "--overwrite"));
  EXPECT_THAT(refused("anisofwi convert data.h5 ./data.h5 --overwrite"), mentions("being read"));
  EXPECT_THAT(refused("anisofwi convert data.h5 data.mat"), mentions("extension"));
  EXPECT_THAT(refused("anisofwi plot data.h5 --shot 2"), mentions("0 to 1"));
  EXPECT_THAT(refused("anisofwi info data.h5 --set datun=3"), mentions("did you mean 'datum'"));

  std::string text = "C 1 <img src=y>";
  text.resize(3200, ' ');
  scratch.write("text", text);
  run("dd conv=notrunc if=text of=" + name + " && anisofwi plot " + name + " --out p && anisofwi plot " + name +
      " p.svg");
  run("anisofwi plot data.h5 --out p.png && grep -q PNG p.png");
  run("anisofwi gradient fit.toml --threads 1 --out g --set data.file=" + name +
      " && anisofwi plot g/gradient.h5 g.html");
  EXPECT_THAT(read_text_file(scratch / "p/plot.html"), mentions("&#60;img src=x", "&#60;img src=y", "uz, shot 1"));
  for (const std::string file : {"p/plot.html", "p.svg", "g/report.html", "g.html"}) {
    EXPECT_THAT(read_text_file(scratch / file), testing::AllOf(HasSubstr("<svg"), Not(HasSubstr("<img")))) << file;
  }
}

}  // namespace
}  // namespace anisofwi
