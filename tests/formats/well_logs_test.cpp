#include <gtest/gtest.h>

#include "earth/completion.hpp"
#include "plan/well_log.hpp"
#include "report/panels.hpp"
#include "tests/support/files.hpp"

namespace anisofwi::well_logs {
namespace {

using namespace std::string_literals;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::Pointwise;

/// The logs are of a model whose vp is 2000 m/s at the surface, and rises by 1 m/s in each metre.
class WellLogs : public testing::Test {
 protected:
  WellLog read(const std::string& text, std::optional<double> z = {}, const std::string& name = "well.las") {
    Progress progress(Verbosity::silent);
    WellLog log = read_well_log({"well", scratch.write(name, text), 0.0, {}, {}, z}, model, progress);
    warnings = progress.warnings();
    return log;
  }

  void expect_vp(const std::string& text, const std::vector<double>& depths, std::optional<double> z = {}) {
    const WellLog log = read(text, z);
    EXPECT_THAT(log.fields.at(Property::vp).depths, Pointwise(DoubleNear(1e-3), depths)) << text;
    EXPECT_LT(log.difference(model, Property::vp), 1e-5) << text;
  }

  static std::string las(const std::string& curves, const std::string& data, const std::string& items = "") {
    return "# exported\n~Version\n" + items +
           "VERS. 2.0 : CWLS\nWRAP. NO : one line\n~Well\nSTRT.F 0 :\nNULL. 7777 : null\n~Curve\n" + curves +
           "~A names\n" + data;
  }

  static Model gradient() {
    const Grid grid{{2, 100.0}, {}, {7, 100.0}};
    Field vp;
    for (std::size_t i = 0; i < grid.size(); ++i) vp.push_back(2000.0 + grid.position(i).z);
    const auto all = [&](double value) { return Field(grid.size(), value); };
    return complete_model(
        grid,
        {{Property::vp, vp}, {Property::vs, all(1000.0)}, {Property::rho, all(2100.0)}, {Property::epsilon, all(0.1)}},
        {});
  }

  Scratch scratch;
  Model model = gradient();
  std::vector<std::string> warnings;
};

TEST_F(WellLogs, AreReadFromLasAsItComes) {
  for (const std::string& text :
       {las("DEPT.M : 1\nDT  .US/F 60 520 32 00 : sonic\n", "0 152.4\n250 7777\n500 121.92\n"),
        las("DEPT. :\nDTCO.\xB5s/m : \x81\n", "1640.42 400\r\n# note\r\n820 -999.25\r\n0 500\r\n"),
        las("DEPT.M :\nGR.API :\nAC.US/F :\n", "0\n1.#QNAN\n152.4\n500\n80 121.92\n", "WRAP. YES :\n"),
        las("DEPT.M :\nDT.US/M :\nGR.API :\nDT.US/F :\n", "0 500.0-999.25-999.25\n500 ******* 1 121,92\n"),
        las("MD.M :\nTVD.M :\nTVDSS.M :\nVP.KM/S :\n", "30 25 0 2\n700 525 -500 2.5\n", "EKB.M 25 :\n"),
        las("DEPTH.M :\nVP.FT/S :\n", "0 6561.68\n500 8202.1\n", "VERS. 1.20 :\nCOMP. COMPANY: A. B.\n"),
        "~Version\nVERS. 3.0:\nDLM. COMMA:\n~Core_Definition\nA.M:\n~Core_Data\n1\n~Log_Definition\nDEPT.M: "
        "{F}\nZONE.: {S}\nVP.M/S:\n"
        "~Log_Data | Log_Definition\n0,\"a, b\",2000\n250,c,\n500,,2500\n"s}) {
    expect_vp(text, {0.0, 500.0});
    EXPECT_THAT(warnings, IsEmpty()) << text;
  }
  const WellLog log = read(las("DEPT.M :\nDTSM.US/M :\nRHOB.G/C3 :\nDRHO.G/C3 :\n", "100 1000 2.1 0.1\n"));
  EXPECT_EQ(log.fields.size(), 2U);
  EXPECT_LT(log.difference(model, Property::vs) + log.difference(model, Property::rho), 1e-12);
}

TEST_F(WellLogs, AreReadFromTablesByWholeNamesAndStatedUnits) {
  for (const char* text :
       {"DEPT,GR,DT\nF,API,US/F\n0,,152.4\n1640.42,80,121.92\n", ",DEPT,DT\n0,0,152.4\n1,500,121.92\n",
        "MD,DT\n0,500\n500,400\n", "depth,Vp/Vs,vp_error,Vp log,Delta T\n0,1.9,5,2000,1\n500,1.9,5,2500,1\n",
        "Depth (km);vp (s/km)\n0;0,5\n0,5;0,4\n", "twt,depth_md,depth_tvd,P-wave velocity\n0,0,0,2\n1,600,500,2.5\n",
        "# depth vp\n0 2000\n500 2500\n", "elevation,DT,DT.1\n0,152.4,\n-500,,121.92\n"}) {
    expect_vp(text, {0.0, 500.0});
    EXPECT_EQ(read(text).fields.size(), 1U) << text;
    EXPECT_THAT(warnings, IsEmpty()) << text;
  }
  EXPECT_THAT(read("depth,vp,epsilon (%)\n0,2000,10\n100,0,0\n200,2200,0\n").fields.at(Property::epsilon).values,
              ElementsAre(0.1, 0.0));
}

TEST_F(WellLogs, KeepTheirGapsInTheDifferenceTheDataAndTheDrawing) {
  for (const char* gap : {"", "NaN", "NA", "#N/A", "-", "0", "-1", "-99.99", "-999.25", "9999.25", "1e30", "inf"}) {
    const std::string text = fmt::format("depth,vp\n0,{0}\n100,2100\n200,2200\n300,{0}\n400,2400\n500,{0}\n", gap);
    expect_vp(text, {100.0, 200.0, 400.0});
    EXPECT_THAT(warnings, IsEmpty()) << text;
    const WellLog log = read(text);
    std::vector<std::size_t> nodes;
    for (const LogDatum& datum : log.data(model, 0.01)) nodes.push_back(datum.node);
    EXPECT_THAT(nodes, ElementsAre(1, 2, 4)) << text;
  }
  const auto lines_drawn = [&](const std::string& text) {
    const std::string figure = well_panel(read(text), Property::vp, {{"start", &model}});
    int count = 0;
    for (std::size_t at = figure.find("<polyline"); at != std::string::npos; at = figure.find("<polyline", at + 1))
      ++count;
    return count;
  };
  EXPECT_EQ(lines_drawn("depth,vp\n0,2000\n100,2100\n200,2200\n300,2300\n"), 2);
  EXPECT_EQ(lines_drawn("depth,vp\n0,2000\n100,2100\n200,\n300,2300\n"), 3);
  std::string without_rows = "depth,vp\n";
  for (int i = 0; i < 40; ++i) without_rows += fmt::format("{},2000\n", i < 20 ? i : 400 + i);
  EXPECT_EQ(lines_drawn(without_rows), 3);
}

TEST_F(WellLogs, WarnOfWhatTheyLeaveOutOrAssume) {
  expect_vp("depth,dt (us/m)\n0,500\n250,3\n500,400\n", {0.0, 500.0});
  EXPECT_THAT(warnings, ElementsAre(mentions("1 of the 3 readings", "250 m", "gaps")));
  expect_vp("depth,vp\n0,6561.68\n500,8202.1\n", {0.0, 500.0});
  EXPECT_THAT(warnings, ElementsAre(mentions("taken as ft/s")));
  expect_vp("depth,vp (ft/s)\n0,6561.68\n500,8202.1\n", {0.0, 500.0});
  EXPECT_THAT(warnings, ElementsAre(mentions("its depth states no unit")));
  EXPECT_EQ(read("depth,vp (m/s)\n0,6561.68\n").fields.at(Property::vp).values[0], 6561.68);
  EXPECT_THAT(warnings, ElementsAre(mentions("3.3 times the model")));
  EXPECT_EQ(read("depth,vp,epsilon\n0,2000,10\n100,2100,2\n200,2200,12\n").fields.size(), 1U);
  EXPECT_THAT(warnings, ElementsAre(mentions("left out", "epsilon (%)")));
  expect_vp(las("DEPT.M :\nVP.M/S :\nVP.M/S :\nVS.M :\n", "0 2000 3000 5\n"), {0.0});
  EXPECT_THAT(warnings, ElementsAre(mentions("the first is used"), mentions("'M' is no unit of vs")));

  const std::string below_bushing = las("DEPT.M :\nVP.M/S :\n", "130.48 2100\n", "EKB.F 100 : kelly bushing\n");
  read(below_bushing);
  EXPECT_THAT(warnings, ElementsAre(mentions("z = -30.48")));
  expect_vp(below_bushing, {100.0}, -30.48);
  EXPECT_THAT(warnings, IsEmpty());
}

TEST_F(WellLogs, AreRefusedByNameWhereTheyCannotBeRead) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"   1V1.00RECORD 8192Default Storage Set\0\0"s, "DLIS"},
      {las("TIME.MS :\nVP.M/S :\n", "0 2000\n"), "which is a time"},
      {"depth (s),vp\n0,2000\n", "which is a time"},
      {las("DEPT.M :\nVP.M/S :\n", "0 2000\n5\n"), "well.las:13: a depth has 1 values"},
      {las("DEPT.M :\nVP.M/S :\n", "0\n2000\n5\n", "WRAP. YES :\n"), "names 2 curves"},
      {las("DEPT.M :\nVP.M/S :\n", "0 fast\n"), "VP is 'fast'"},
      {las("DEPT.M :\nVP.M/S :\n", ""), "no data"},
      {"depth,Vp/Vs\n0,1.9\n", "its columns are depth, Vp/Vs"},
      {"depth,vp (knots)\n0,2000\n", "'knots' is no unit of vp"},
      {"depth,vp\n900,2000\n950,2000\n", "from 900 to 950 m"},
      {"depth vp vs\n0 2000 1000\n100 1000\n200 2200 1000\n", "write a gap as NaN"}};
  for (const auto& [text, message] : cases)
    EXPECT_THAT(refusal_of([&, &written = text] { return read(written); }), mentions("well.las", message)) << text;
  EXPECT_THAT(refusal_of([&] { return read("\0\0\0\0\x84\0"s, {}, "tape.LIS"); }), mentions("in LIS", "LAS 2.0"));
}

TEST_F(WellLogs, AVerticalDepthMustFollowTheMeasuredOne) {
  expect_vp("depth (ft),TVD,vp\n0,0,2000\n1100,1000,2304.8\n", {0.0, 304.8});
  EXPECT_THAT(warnings, IsEmpty());
  for (const std::string rows : {"0,0,2000\n100,0,2100\n200,0,2200\n", "0,0,2000\n100,,2100\n200,,2200\n"}) {
    expect_vp("depth,TVD,vp\n" + rows, {0.0, 100.0, 200.0});
    EXPECT_THAT(warnings, ElementsAre(mentions("'TVD' does not follow 'depth'")));
  }
}

}  // namespace
}  // namespace anisofwi::well_logs
