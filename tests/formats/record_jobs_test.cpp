// Gains, scales, patterns and sizes of records, through the program.

#include "io/records/record_file.hpp"
#include "tests/formats/samples.hpp"
#include "tests/program/program.hpp"

namespace anisofwi {
namespace {

class RecordJobs : public Program {
 protected:
  /// Simulates data.h5, with every length and time `size` times that of a field survey, and writes fit.toml for it.
  void simulate(const std::string& physics, double size = 1.0, const std::string& record = "'p'") const {
    const std::string start = fmt::format(
        "physics = '{}'\n[grid]\nnx = 25\nnz = 15\ndx = {}\n[wavelet]\nricker = {}\n[model]\nvp = 2400.0\n{}", physics,
        20.0 * size, 5.0 / size, physics == "elastic" ? "vs = 1300.0\n" : "");
    const std::string sampling = physics == "helmholtz"
                                     ? fmt::format("frequencies = [{}]", 5.0 / size)
                                     : fmt::format("duration = {}\ndt = {}", 0.6 * size, 0.004 * size);
    scratch.write("fit.toml", start + "[data]\nfile = 'data.h5'\n[[stage]]\nupdate = ['vp']\niterations = 1\n");
    scratch.write(
        "make.toml",
        start + fmt::format("[survey]\nsources = {{ x = {}, z = {}, step = {}, count = 2 }}\nrecord = {}\n"
                            "receivers = {{ x = 0.0, z = {}, step = {}, count = 8 }}\n{}\n",
                            112.5 * size, 33.0 * size, 12.5 * size, record, 200.0 * size, 62.5 * size, sampling));
    const Ending ending = shell("anisofwi model make.toml --threads 1 --out . --overwrite");
    ASSERT_EQ(ending.status, 0) << ending.messages;
  }

  /// The messages of a command that must succeed.
  // NOLINTNEXTLINE(modernize-use-nodiscard): some tests want only the files.
  std::string run(const std::string& command) const {
    const Ending ending = shell(command);
    EXPECT_EQ(ending.status, 0) << command << "\n" << ending.messages;
    return ending.messages;
  }

  [[nodiscard]] double misfit(const std::string& settings) const {
    return succeed("anisofwi gradient fit.toml --threads 1 --overwrite " + settings, "g")["misfit"];
  }

  /// Writes a shot of data.h5 as SEG-2, whose samples times their descaling factors are half of the data.
  void write_seg2(const std::string& name, int shot, const std::string& more = "STACK 1") const {
    const RecordFile data = open_record_file(scratch / "data.h5", {});
    const std::vector<float> record = data.read(shot);
    const StoredShot& stored = data.shots[shot];
    std::vector<samples::Seg2Trace> traces;
    for (int i = 0; i < 8; ++i) {
      const auto factor = static_cast<float>(1 << (shot + i % 3));
      const auto own = std::span(record).subspan(product(i, 151), 151);
      std::vector<float> values(own.begin(), own.end());
      for (float& value : values) value /= factor;
      traces.push_back(
          {{"SAMPLE_INTERVAL 0.004", "RECEIVER HYDROPHONE", more, fmt::format("DESCALING_FACTOR {}", 0.5 * factor),
            fmt::format("SOURCE_LOCATION {} 0 -33", stored.source.x),
            fmt::format("RECEIVER_LOCATION {} 0 -200", stored.channels[i].position.x)},
           4,
           151,
           samples::float_bytes(values, false)});
    }
    scratch.write(name, samples::seg2_file({}, traces));
  }
};

TEST_F(RecordJobs, GainsOfTracesAndFilesSurviveConversion) {
  simulate("pseudo-analytic");
  write_seg2("s0.dat", 0);
  write_seg2("s1.dat", 1);
  for (const std::string kind : {"dat", "h5", "sgy", "su"}) {
    if (kind != "dat") run(fmt::format("anisofwi convert s0.dat s0.{0} && anisofwi convert s1.dat s1.{0}", kind));
    EXPECT_EQ(misfit(fmt::format("--set 'data.file=s?.{}'", kind)), 0.0) << kind;
  }
  EXPECT_EQ(misfit("--set 'data.file=s?.su' --set data.gain=full --set data.scale=2"), 0.0);
  EXPECT_THAT(run("anisofwi convert s0.dat s.npy"), mentions("warning", "gain of 0.5", "gain=full"));
  EXPECT_EQ(open_record_file(scratch / "s.npy", {}).read(0), open_record_file(scratch / "data.h5", {}).read(0));
}

TEST_F(RecordJobs, PatternsAreFoundInAFolderWithBracketsAndWarningsReachEveryCommand) {
  simulate("pseudo-analytic");
  write_seg2("s0.dat", 0, "AMPLITUDE_RECOVERY AGC");
  run("mkdir 'Line [7]' && cp fit.toml s0.dat 'Line [7]'");
  for (const std::string command :
       {"check 'Line [7]/fit.toml' --set 'data.file=s*.dat'", "info s0.dat", "convert s0.dat a.sgy"})
    EXPECT_THAT(run("anisofwi " + command), mentions("warning", "s0.dat", "AMPLITUDE_RECOVERY"));
}

TEST_F(RecordJobs, SingleComponentsAreScaled) {
  simulate("elastic", 1.0, "['vx', 'vz']");
  const double of_vx = misfit("--set survey.record=vx --set data.scale=3");
  const double of_vz = misfit("--set survey.record=vz --set data.scale=-1");
  EXPECT_NEAR(misfit("--set data.scale.vz=-1"), of_vz, 1e-5 * of_vz);
  EXPECT_NEAR(misfit("--set 'data.scale=[3, 1]'"), of_vx, 1e-5 * of_vx);
  EXPECT_NEAR(misfit("--set 'data.scale=[-1, 1]' --set 'survey.record=[\"vz\", \"vx\"]'"), of_vz, 1e-5 * of_vz);
  const std::string check = "anisofwi check fit.toml --set ";
  EXPECT_THAT(shell(check + "data.scale.uz=-1").messages, mentions("names uz", "vx, vz"));
  EXPECT_THAT(shell(check + "'data.scale=[1]'").messages, mentions("one for each"));
  EXPECT_THAT(shell(check + "data.scale.vz=0").messages, mentions("other than zero"));

  const std::string invert = "anisofwi invert fit.toml --threads 1 --out i --set data.scale.vz=";
  run(invert + "1.1");
  EXPECT_THAT(shell(invert + "-1 --resume").messages, mentions("data.scale.vz was 1.1"));
}

TEST_F(RecordJobs, ASurveyOfAnySizeGivesTheSameMisfit) {
  for (const std::string physics : {"elastic", "pseudo-analytic", "helmholtz"}) {
    double expected = 0.0;
    for (const double size : {1.0, 1e-5, 1e3}) {
      simulate(physics, size);
      const double energy = misfit("--set data.scale=2");
      for (const std::string name : {"d.h5", "d.sgy", "d.su"}) {
        if ((physics == "helmholtz" || size == 1.0) && name != "d.h5") continue;
        run("anisofwi convert data.h5 --overwrite " + name);
        const double share = misfit("--set model.vp=2450 --set data.stack=true --set data.file=" + name) / energy;
        if (expected == 0.0) expected = share;
        EXPECT_NEAR(share, expected, 1e-3 * expected) << physics << ' ' << size << ' ' << name;
      }
    }
  }
}

TEST_F(RecordJobs, AnSuModelHasItsSpacingInMetres) {
  scratch.write_floats("m.bin", std::vector<float>(6, 2000.0F));
  EXPECT_THAT(run("anisofwi convert m.bin vp.su --set nx=2 --set nz=3 --set dx=20 --set dz=100 --set x0=7 --set z0=5"),
              mentions("warning", "another interval"));
  const Header header{ByteSource(scratch / "vp.su").start(240), ByteOrder::little};
  for (const auto& [byte, value] : {std::pair{181, 100.0}, {185, 5.0}, {189, 20.0}, {193, 7.0}})
    EXPECT_EQ((header[{byte, NumberType::float32}]), value);
  EXPECT_THAT(shell("anisofwi info vp.su").output, mentions("every 100 m, from 5 to 205 m"));
}

}  // namespace
}  // namespace anisofwi
