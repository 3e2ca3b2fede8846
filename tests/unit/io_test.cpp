#include <gtest/gtest.h>

#include "io/data_file.hpp"
#include "io/formats/array_file.hpp"
#include "io/model_file.hpp"
#include "io/survey_files.hpp"
#include "plan/steps.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

using namespace std::string_literals;
using testing::ElementsAre;

std::vector<double> coordinates_in(const std::string& bytes) {
  std::vector<double> flat;
  for (const Point& point : read_positions(TextTable("line.csv", decode_text(bytes))))
    flat.insert(flat.end(), {point.x, point.z});
  return flat;
}

std::string as_utf16(const std::string& ascii) {
  std::string bytes = "\xFF\xFE";
  for (const char letter : ascii) bytes += {letter, '\0'};
  return bytes;
}

TEST(PositionFiles, ReadAlikeHoweverTheyWereSaved) {
  for (const std::string& text :
       {"100.5,25\n1200,30.25\n"s, "x,z\r\n100.5,25\r\n1200,30.25"s, "\xEF\xBB\xBFx,z\n100.5,25\n1200,30.25\n"s,
        as_utf16("X\tZ\r\n100.5\t25\r\n1200\t30.25\r\n"), "rec_depth,rec_x\n25,100.5\n30.25,1200\n"s,
        "# two positions\n100.5 25\n1200 30.25\n"s, "x;z\n100,5;25\n1200;30,25\n"s,
        "Line 7, 2019\n\nDepth (m),Name,X [m]\n25,\"A, 1\",100.5\n,,\n30.25,B,1200\n"s,
        "# x z\n  100.5   25\n 1.2e3 30.25\n"s, "\"x\",\"z\"\r\"100,5\",\"25\"\r\"1200\",\"30,25\"\r"s,
        "x,y,z\n100.5,7,25\n1200,7,30.25\n"s,
        "Profil s\xFC"
        "d\nx,z,\n100.5,25,\n1200,30.25,\n"s}) {
    EXPECT_THAT(coordinates_in(text), ElementsAre(100.5, 25.0, 1200.0, 30.25)) << text;
  }
}

TEST(PositionFiles, AreRefusedWhereTheyCouldBeMisread) {
  const auto refusal = [](const std::string& text) { return refusal_of([&] { return coordinates_in(text); }); };
  EXPECT_THAT(refusal("x,z\n100,25\n200,deep\n"), mentions("line.csv:3", "'deep'"));
  EXPECT_THAT(refusal("x,z\n100,25\n200\n"), mentions("line.csv:3", "column 2"));
  EXPECT_THAT(refusal("x,z\n100,5,25\n"), mentions("line.csv:2", "3 cells"));
  EXPECT_THAT(refusal("x;z\n1,200;25\n"), mentions("line.csv:2", "thousands"));
  EXPECT_THAT(refusal("x;z\n1.200;25,5\n"), mentions("line.csv:2", "thousands"));
  EXPECT_THAT(refusal("x,z\n100,25\n#N/A,25\n"), mentions("line.csv:3", "#N/A"));
  EXPECT_THAT(refusal("x,z\nnan,25\n"), mentions("line.csv:2", "finite"));
  EXPECT_THAT(refusal("1,100,25\n2,200,25\n"), mentions("header"));
  EXPECT_THAT(refusal("x (deg),z (km)\n1,0.02\n"), mentions("must be in m"));
  EXPECT_THAT(refusal("x,elevation\n1,-25\n"), mentions("positive downward"));
  EXPECT_THAT(refusal("down,across\n25,100\n"), mentions("header"));
  EXPECT_THAT(refusal("x,y\n100,25\n"), mentions("header"));
  EXPECT_THAT(refusal("x,y,z\n1,2,3\n1,4,3\n"), mentions("2D"));
  EXPECT_THAT(refusal("100 m,25 m\n200,25\n"), mentions("line.csv:1"));
  EXPECT_THAT(refusal("x,z\n"), mentions("no rows"));
  EXPECT_THAT(refusal("\x89HDF\r\n\x1A\n\0\0\0\0"s), mentions("not a text file"));
}

TEST(WaveletFiles, TakeTheirTimesFromAColumnOrFromTheJob) {
  const auto at_5_hz = [](const std::string& text, std::optional<double> step) {
    return read_wavelet({"w.txt", text}, step, 0.01).spectrum(5.0);
  };
  const std::complex<double> expected = at_5_hz("0\n1\n-2\n1\n0\n", 0.01);
  EXPECT_NEAR(std::abs(expected), 0.01 * (2.0 - 2.0 * std::cos(0.1 * pi)), 1e-12);
  EXPECT_LT(std::abs(at_5_hz("time,amplitude\n0.01,1\n0.02,-2\n0.03,1\n", {}) - expected), 1e-12);
  EXPECT_THAT(refusal_of([&] { return at_5_hz("time\n0\n0.01\n", {}); }), mentions("w.txt:2", "column 2"));
  EXPECT_THAT(refusal_of([&] { return at_5_hz("0 1\n1 -2\n2 1\n", 0.01); }), mentions("1 s apart", "wavelet.dt"));
  EXPECT_THAT(refusal_of([&] { return at_5_hz("sample,a\n0,1\n1,-2\n", {}); }), mentions("headed 'time'"));
  EXPECT_THAT(refusal_of([&] { return at_5_hz("0 1\n0.01 -2\n0.05 1\n", {}); }), mentions("rise evenly"));
  EXPECT_THAT(refusal_of([&] { return at_5_hz("t (samples),a\n0,1\n2,1\n", {}); }), mentions("must be in s"));
}

class Files : public testing::Test {
 protected:
  Scratch scratch;
  Grid grid{{3, 12.5, -100.0}, {}, {2, 10.0, 5.0}};
};

TEST_F(Files, AModelComesBackWithItsGrid) {
  write_model_file(scratch / "m.h5", grid, {{Property::vp, {1, 2, 3, 4, 5, 6}}});
  const ModelFile file = read_model_file(scratch / "m.h5");
  EXPECT_EQ(file.grid.describe_extent(), grid.describe_extent());
  EXPECT_THAT(file.fields.at(Property::vp), ElementsAre(1, 2, 3, 4, 5, 6));
}

TEST_F(Files, AResultThatIsNotFiniteIsNotWrittenAndTheOldOneStays) {
  scratch.write("m.h5", "earlier");
  EXPECT_THROW(write_model_file(scratch / "m.h5", grid, {{Property::vp, {1, 2, 3, 4, 5, 1e40}}}), RunError);
  EXPECT_EQ(read_text_file(scratch / "m.h5"), "earlier");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path()), {}), 1);
}

TEST_F(Files, DamagedAndForeignFilesAreRefusedByName) {
  write_model_file(scratch / "cut.h5", grid, {{Property::vp, Field(6, 1.0)}});
  resize_file(scratch / "cut.h5", 900);
  const auto refusal = [](const std::filesystem::path& file) {
    return refusal_of([&] { return read_model_file(file); });
  };
  EXPECT_THAT(refusal(scratch / "cut.h5"), mentions("cut.h5", "cut short"));
  EXPECT_THAT(refusal(scratch.write("text.h5", "vp = 3")), mentions("text.h5", "not an HDF5 file"));
  EXPECT_THAT(refusal(scratch / "absent.h5"), mentions("absent.h5", "no such file"));
  EXPECT_THAT(refusal(scratch.path()), mentions("not a regular file"));
  EXPECT_THAT(refusal(source_directory() / "tests/fixtures/from_the_future.h5"), mentions("format_version is 99"));
  EXPECT_THAT(refusal_of([&] { return read_array(scratch.write_floats("v.bin", {1, 2, 3, 4, 5}), {}, {3, 2}); }),
              mentions("v.bin", "20 bytes", "3 x 2", "24"));
}

TEST_F(Files, RecordsComeBackInOrderWithTheirGeometry) {
  const Survey survey{{{{1.5, 0, 2.5}, {{3, 0, 4}}, {3, 0.5, -0.5}}, {{5, 0, 6}, {{7, 0, 8}, {9, 0, 10}}, {2, 0.5}}},
                      {Component::uz, Component::p},
                      {}};
  DataFileWriter writer(scratch / "d.h5", survey);
  writer.write(1, {1, 2, 3, 4, 5, 6, NAN, 8});
  writer.write(0, {11, 12, 13, 14, 15, 16});
  EXPECT_FALSE(exists(scratch / "d.h5"));
  writer.commit();

  const DataFiles all({scratch / "d.h5"}, {}, HUGE_VAL);
  EXPECT_EQ(all.components(), survey.components);
  EXPECT_EQ(all.shots()[0].time, survey.shots[0].time);
  EXPECT_EQ(all.shots()[1].receivers[1].z, 10.0);
  EXPECT_THAT(all.read(0), ElementsAre(11, 12, 13, 14, 15, 16));
  EXPECT_THAT(all.read(1), testing::Contains(testing::IsNan()));
  EXPECT_THAT(DataFiles({scratch / "d.h5"}, {Component::p}, 0.0).read(0), ElementsAre(14, 15));
  EXPECT_THAT(refusal_of([&] { return DataFiles({scratch / "d.h5"}, {Component::ux}, 1.0); }),
              mentions("no component ux", "uz, p"));
}

// The fixtures are described in tests/fixtures/README.md.

TEST(FormatVersion1, StillOpens) {
  const std::filesystem::path folder = source_directory() / "tests/fixtures/version1";
  const ModelFile model = read_model_file(folder / "model.h5");
  EXPECT_EQ(model.grid.describe_extent(), "x 100 to 150 m, z 0 to 40 m");
  EXPECT_EQ(model.fields.size(), 8U);
  EXPECT_THAT(model.fields.at(Property::vp), testing::Each(2000.0));
  EXPECT_THAT(read_model_file(folder / "gradient.h5").fields,
              ElementsAre(testing::Key(Property::vs), testing::Key(Property::vh)));
  const DataFiles data({folder / "data.h5"}, {}, HUGE_VAL);
  EXPECT_EQ(data.shots().front().time, (TimeAxis{21, 0.01}));
  EXPECT_EQ(data.read(0).size(), 2U * 2U * 21U);
}

TEST(FilesFromH5py, AreReadWithoutAVersionAndInAnyNumberType) {
  Progress progress(Verbosity::silent);
  const ModelFile model = read_section_file(source_directory() / "tests/fixtures/model_from_h5py.h5", {}, progress);
  EXPECT_THAT(progress.warnings(), testing::Contains(mentions("Density", "is not read")));
  EXPECT_EQ(model.grid.describe_extent(), "x 0 to 50 m, z 0 to 25 m");
  EXPECT_THAT(model.fields.at(Property::vp), ElementsAre(2000, 2001, 2002, 2003, 2004, 2005));
  const DataFiles data({source_directory() / "tests/fixtures/data_from_h5py.h5"}, {}, HUGE_VAL);
  EXPECT_EQ(data.shots()[0].time.step, 0.004);
  EXPECT_THAT(data.place(1), testing::EndsWith("/shots/10"));
}

}  // namespace
}  // namespace anisofwi
