#include <gtest/gtest.h>

#include "io/formats/array_file.hpp"
#include "io/formats/text_array.hpp"
#include "io/formats/units.hpp"
#include "io/survey_files.hpp"
#include "tests/support/files.hpp"

namespace anisofwi::text_files {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::Pointwise;

auto are_near(const std::vector<double>& values) {
  return Pointwise(DoubleNear(1e-9), values);
}

std::vector<double> positions_in(const std::string& text) {
  std::vector<double> flat;
  for (const Point& point : read_positions(TextTable("line.csv", text))) flat.insert(flat.end(), {point.x, point.z});
  return flat;
}

Array model_in(const std::string& text, const std::string& field = "vp") {
  ArrayLayout layout;
  layout.field = field;
  return arranged(read_stored_array(ByteSource("m.csv", text), FileFormat::text, layout), layout);
}

/// The step and the origin of each axis, with -1 for what is not known.
std::vector<double> placing_of(const Array& array) {
  std::vector<double> flat;
  for (const ArrayAxis& axis : array.axes)
    flat.insert(flat.end(), {axis.step.value_or(-1.0), axis.origin.value_or(-1.0)});
  return flat;
}

TEST(Units, AreKnownHoweverTheyAreSpelt) {
  const std::vector<std::tuple<std::string, double, std::string>> cases = {
      {"m s-1", 1.0, "m/s"},          {"km s^-1", 1e3, "m/s"},
      {"meters/second", 1.0, "m/s"},  {"km.s-1", 1e3, "m/s"},
      {"m s**-1", 1.0, "m/s"},        {"ms-1", 1.0, "m/s"},
      {"m·s⁻¹", 1.0, "m/s"},          {"feet per second", 0.3048, "m/s"},
      {"mm/µs", 1e3, "m/s"},          {"kg m-3", 1.0, "kg/m³"},
      {"G/C3", 1e3, "kg/m³"},         {"K/M3", 1.0, "kg/m³"},
      {"g cm^{-3}", 1e3, "kg/m³"},    {"kilograms per cubic metre", 1.0, "kg/m³"},
      {"metres", 1.0, "m"},           {"feet", 0.3048, "m"},
      {".1IN", 0.00254, "m"},         {"ms", 1e-3, "s"},
      {"US/F", 1e-6 / 0.3048, "s/m"}, {"1", 1.0, ""},
      {"percent", 0.01, ""},          {"gram / centimeter ** 3", 1e3, "kg/m³"}};
  for (const auto& [name, factor, own] : cases) {
    const Unit unit = find_unit(name).value_or(Unit{"", 0.0, "unknown"});
    EXPECT_DOUBLE_EQ(unit.factor, factor) << name;
    EXPECT_EQ(unit.own, own) << name;
  }
  for (const char* name : {"", "kg", "m/m", "m s-2", "Pa", "furlong/s"}) EXPECT_FALSE(find_unit(name)) << name;
  EXPECT_THAT(refusal_of([] { return parse_unit("km", std::nullopt); }), mentions("no unit of a field"));
}

TEST(Tables, MayGroupThousandsAndHaveEmptyColumns) {
  for (const char* text :
       {"x,z\n\"1,234.5\",25\n\"1,234,567\",30\n", "x;z\n1.234,5;25\n1.234.567;30\n", "x;z\n1 234,5;25\n1 234 567;30\n",
        "x;z\n1'234.5;25\n1’234’567;30\n", "x\tz\n1\u202F234,5\t25\n1\u202F234\u202F567\t30\n",
        "x z\n1,234.5 25\n1,234,567 30\n", "1234,5 25\n1234567 30\n",
        "```csv\nn,x,z\na,1234.5,25\nb,1234567,30\nTotal,1235801.5,55\n```\n", ",1234.5,,25,,\n,1234567,,30,,\n",
        ",Line 7\n,1234.5,25\n,1234567,30\n", ";x;;y;z;note\n;1234,5;;;25;\n;1234567;;;30;\n",
        "1.2345D+03 25\n1234567 30\n", "% x z\n1234.5 25\n1234567 30\n", "x z\n0 1234.5 25\n1 1234567 30\n",
        "name,x,z\n\"North\n\"\"A\"\"\n\nfield\",1234.5,25\nCreek,1234567,30\n",
        "x,z,note\n1234.5,25,5\" pipe\n1234567,30,7\" pipe\n", "x,z,note\n1234.5,25,\"\n1234567,30,\"\n"}) {
    EXPECT_THAT(positions_in(text), ElementsAre(1234.5, 25.0, 1234567.0, 30.0)) << text;
  }
}

TEST(Tables, TakeTheMeaningOfAMarkFromTheirOtherCells) {
  EXPECT_THAT(positions_in("x;z\n1.200;25,5\n800;30\n"), ElementsAre(1200.0, 25.5, 800.0, 30.0));
  EXPECT_THAT(positions_in("x;z\n1,200;25.5\n800;30\n"), ElementsAre(1200.0, 25.5, 800.0, 30.0));
  EXPECT_THAT(positions_in("x;z\n1,200;25,5\n800;30\n"), ElementsAre(1.2, 25.5, 800.0, 30.0));
  EXPECT_THAT(positions_in("x,z\n1.200,25\n800,30\n"), ElementsAre(1.2, 25.0, 800.0, 30.0));
  for (const char* text : {"x;z\n1,200;25\n800;30\n", "x;z\n1,200;25,5\n1,200,000;30\n"})
    EXPECT_THAT(refusal_of([&] { return positions_in(text); }), mentions("line.csv:2", "thousands")) << text;
  EXPECT_THAT(refusal_of([] { return positions_in("x;z\n1;2\n12,34.5;2\n"); }), mentions("line.csv:3", "'12,34.5'"));
}

TEST(Tables, ConvertTheUnitsOfPositionsAndWavelets) {
  for (const char* text : {"x (km),z [ft]\n1.5,100\n", "x_km,depth in feet\n1.5,100\n", "x z\n(km) (ft)\n1.5 100\n",
                           "x in km z in ft\n1.5 100\n", "# x z\n# km ft\n1.5 100\n", "# x(km),z(ft)\n1.5 100\n",
                           "x,z\n# km,ft\n1.5,100\n", "\"x\n(mm)\",z/cm\n1.5e6,3048\n"}) {
    EXPECT_THAT(positions_in(text), are_near({1500.0, 30.48})) << text;
  }
  const auto spectrum = [](const std::string& text) { return read_wavelet({"w.csv", text}, 1e-7, 0.0).spectrum(1e6); };
  const std::complex<double> expected = spectrum("0\n1\n-2\n1\n");
  for (const char* text :
       {"time (µs),amplitude\n0,0\n0.1,1\n0.2,-2\n0.3,1\n", ",t_ns,a\n0,0,0\n1,100,1\n2,200,-2\n3,300,1\n"})
    EXPECT_LT(std::abs(spectrum(text) / expected - 1.0), 1e-9) << text;
  EXPECT_THAT(refusal_of([&] { return spectrum("NaN\n1\n-2\n1\n"); }), mentions("w.csv:1", "finite"));
}

TEST(Tables, RefuseOtherFormatsByName) {
  const std::string record = "R   1001.00    101.00  1G1   020.5   0 0   0.0     10.2       0.0   0.0001120000\n";
  for (const std::string& text : {"H00 SPS format version num.     SPS2.1;\n" + record, record + record})
    EXPECT_THAT(refusal_of([&] { return positions_in(text); }), mentions("line.csv", "SPS", "headed x, z"));
  EXPECT_THAT(refusal_of([] { return model_in("~Version\nVERS. 2.0:\n~A\n1 2\n"); }), mentions("LAS", "[[well]]"));
}

TEST(TextModels, ArePlacedByTheirCoordinates) {
  for (const char* text :
       {"100 0 1\n100 5 2\n110 0 3\n110 5 4\n120 0 5\n120 5 6\n",
        "120 -5 6\n110 -5 4\n100 -5 2\n120 0 5\n110 0 3\n100 0 1\n",
        "x y vp\n100 0 1\n110 0 3\n120 0 5\n100 5 2\n110 5 4\n120 5 6\n",
        "X,Y,Z\n100,0,1\n100,5,2\n110,0,3\n110,5,4\n120,0,5\n120,5,6\n",
        "100 7 0 1\n100 7 5 2\n110 7 0 3\n110 7 5 4\n120 7 0 5\n120 7 5 6\n",
        ",0,1,2\n0,100,0,1\n1,100,5,2\n2,110,0,3\n3,110,5,4\n4,120,0,5\n5,120,5,6\n",
        ",dist_km,elev[km],v\n5,.1,0,1\n1,.1,-.005,2\n2,.11,0,3\n3,.110000001,-.005,4\n4,.12,0,5\n0,.12,-.005,6\n",
        ",0,5\n100,1,2\n110,3,4\n120,5,6\n", "x (km),0,0.005\n0.12,5,6\n0.11,3,4\n0.1,1,2\n",
        "depth,100,110,120\n0,1,3,5\n5,2,4,6\n", "elevation 120 110 100\n-5 6 4 2\n0 5 3 1\n",
        "nan,0,5\n100,1,2\n110,3,4\n120,5,6\n"}) {
    const Array model = model_in(text);
    EXPECT_THAT(model.values, ElementsAre(1, 2, 3, 4, 5, 6)) << text;
    EXPECT_THAT(placing_of(model), are_near({10.0, 100.0, 5.0, 0.0})) << text;
  }
  const Array cube = model_in(
      "0 0 0 1\n2e-4 0 0 5\n0 1e-4 0 3\n2e-4 1e-4 0 7\n0 0 1e-5 2\n2e-4 0 1e-5 6\n0 1e-4 1e-5 4\n2e-4 1e-4 1e-5 8\n");
  EXPECT_THAT(cube.values, ElementsAre(1, 2, 3, 4, 5, 6, 7, 8));
  EXPECT_THAT(placing_of(cube), are_near({2e-4, 0.0, 1e-4, 0.0, 1e-5, 0.0}));
  for (const char* corner : {"0", ""}) {
    const Array framed = model_in(corner + std::string(" 0 5 10\n100 1 2 3\n110 4 5 6\n120 7 8 9\n"));
    EXPECT_THAT(framed.values, ElementsAre(1, 2, 3, 4, 5, 6, 7, 8, 9));
    EXPECT_THAT(placing_of(framed), are_near({10.0, 100.0, 5.0, 0.0}));
  }
}

TEST(TextModels, LoseTheNumbersOfTheirRowsAndColumnsButNoValues) {
  for (const char* text :
       {",0,1,2\n0,10,20,30\n1,10,25,30\n2,15,20,30\n", "0,1,2\n10,20,30\n10,25,30\n15,20,30\n",
        "0,10,20,30\n1,10,25,30\n2,15,20,30\n", "\"\",V1,V2,V3\n1,10,20,30\n2,10,25,30\n3,15,20,30\n",
        "vp_1,vp_2,vp_3\n10,20,30\n10,25,30\n15,20,30\n", "# velocity versus depth\n10 20 30\n10 25 30\n15 20 30\n"}) {
    const Array model = model_in(text);
    EXPECT_THAT(model.values, ElementsAre(10, 20, 30, 10, 25, 30, 15, 20, 30)) << text;
    EXPECT_THAT(placing_of(model), ElementsAre(-1, -1, -1, -1)) << text;
  }
  EXPECT_EQ(model_in("0,1,2,3\n10,20,30,40\n15,25,35,45\n20,30,40,50\n").describe_shape(), "(3, 4)");
  for (const char* text : {"0 1 2 3\n4 5 6 7\n8 9 10 11\n12 13 14 15\n", "1 1 2 2\n1 1 2 2\n1 3 3 3\n1 3 3 3\n"})
    EXPECT_EQ(model_in(text).describe_shape(), "(4, 4)") << text;
}

TEST(TextModels, GiveTheFieldsAndUnitsThatTheirColumnsName) {
  const std::string text =
      "x,z,Vp (ft/s),Vp/Vs,vp_error,DTS "
      "(us/m),RHOB_g_cc\n0,0,1,2,3,500,5\n0,5,1,2,3,500,5\n9,0,1,2,3,500,5\n9,5,1,2,3,0,5\n";
  EXPECT_THAT(text_array_fields(ByteSource("m.csv", text)), ElementsAre("vp", "vs", "rho"));
  EXPECT_EQ(model_in(text).unit, "ft/s");
  EXPECT_THAT(model_in(text).values, testing::Each(1.0));
  EXPECT_THAT(model_in(text, "vs").values, are_near({2000.0, 2000.0, 2000.0, 0.0}));
  EXPECT_EQ(model_in(text, "rho").name, "rho");
  EXPECT_EQ(find_unit(model_in(text, "rho").unit).value_or(Unit{}).factor, 1000.0);
  EXPECT_THAT(model_in("vp,vs\n3,1\n4,2\n", "vs").values, ElementsAre(1, 2));
  EXPECT_THAT(text_array_fields(ByteSource("m.csv", "1 2\n3 4\n")), testing::IsEmpty());
}

TEST(TextModels, AreRefusedWhereTheyCouldBeMisread) {
  const std::string nodes = "\n0,0,1\n0,5,2\n9,0,3\n9,5,4\n";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"x,z,vs" + nodes, "gives vs, not vp"},
      {"density\n1\n2\n", "gives rho, not vp"},
      {"x,z,vp (g/cc)" + nodes, "no unit of vp"},
      {"x,z,vp (knots)" + nodes, "'knots' is no unit"},
      {"x,z,slowness" + nodes, "state its unit"},
      {"x,twt,vp" + nodes, "head the columns x z vp"},
      {"lon,lat,value" + nodes, "head the columns x z vp"},
      {"depth,vp\n0,1\n5,2\n", "head the columns x z vp"},
      {"0,0,1,1\n0,5,2,1\n9,0,3,1\n9,5,4,1\n", "head the columns x z vp"},
      {nodes + "18,0,5\n", "do not fill"},
      {"x,0,5,5\n0,1,2,3\n9,4,5,6\n", "first row: two nodes are at 5 m"},
      {",2,3\n7,5,6\n7,8,9\n9,1,1\n", "column 1 holds ''"}};
  for (const auto& [text, message] : cases)
    EXPECT_THAT(refusal_of([&written = text] { return model_in(written); }), mentions("m.csv", message)) << text;
  const std::string of_vp = "x,z,vp" + nodes;
  EXPECT_THAT(read_text_array(ByteSource("m.csv", of_vp), "vs", true).values, ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(model_in(of_vp, "vnmo").values, ElementsAre(1, 2, 3, 4));
}

}  // namespace
}  // namespace anisofwi::text_files
