// Each header word that changes what the samples mean is applied, or named in a warning.

#include <gtest/gtest.h>

#include <sstream>

#include "io/formats/segy_writer.hpp"
#include "io/records/components.hpp"
#include "io/records/observations.hpp"
#include "tests/formats/samples.hpp"
#include "tests/support/files.hpp"

namespace anisofwi::samples {
namespace {

using testing::ElementsAre;
using testing::FloatEq;
using testing::IsEmpty;

class HeaderWords : public testing::Test {
 protected:
  RecordFile open(const std::string& bytes, const RecordOptions& options = {}) {
    return open_record_file(scratch.write(fmt::format("{}.dat", ++files_), bytes), options);
  }

  /// Two traces of one sample, which is 8. `second` adds to the header of the second.
  RecordFile segy(Entries binary, const Entries& both, const Entries& second = {}, bool counts = false) {
    if (counts) binary.push_back({3225, 2, 2});
    std::string bytes = segy_start(1, binary);
    for (const int x : {10, 20}) {
      Entries header = {{73, 4, 15}, {81, 4, x}};
      header.insert(header.end(), both.begin(), both.end());
      if (x == 20) header.insert(header.end(), second.begin(), second.end());
      bytes += segy_trace({8}, header);
      if (counts) bytes.replace(bytes.size() - 4, 4, bytes_of(8, 4, true));
    }
    return open(bytes);
  }

  RecordFile seg2(const std::vector<std::string>& of_file, const std::vector<std::string>& of_second,
                  bool counts = false, const RecordOptions& options = {}) {
    const std::string bytes = counts ? bytes_of(8, 4, false) : float_bytes({8}, false);
    Seg2Trace first{{"SAMPLE_INTERVAL 0.001", "RECEIVER_LOCATION 10"}, counts ? 2 : 4, 1, bytes};
    Seg2Trace second = first;
    second.strings.back() = "RECEIVER_LOCATION 20";
    second.strings.insert(second.strings.end(), of_second.begin(), of_second.end());
    return open(seg2_file(of_file, {first, second}), options);
  }

  static Record fitted(const RecordFile& file) { return Observations({file}, {}).read(0); }

  Scratch scratch;

 private:
  int files_ = 0;
};

TEST_F(HeaderWords, OfSegyThatAreNotAppliedAreNamed) {
  struct Case {
    Entries binary;
    Entries trace;
    std::string words;
  };
  const std::vector<Case> cases = {{{{3229, 2, 4}}, {}, "stacked"},
                                   {{{3251, 2, 2}}, {}, "gain is not recovered"},
                                   {{{3253, 2, 3}}, {}, "AGC"},
                                   {{{3257, 2, 2}}, {{29, 2, 12}}, "{ vz = -1 }"},
                                   {{{3257, 2, 1}}, {{29, 2, 11}}, "{ p = -1 }"},
                                   {{{3259, 2, 3}}, {}, "90 degrees"},
                                   {{{3249, 2, 1}, {3237, 2, 8000}}, {}, "not correlated"},
                                   {{}, {{125, 2, 1}, {129, 2, 80}}, "not correlated"},
                                   {{}, {{29, 2, 25}}, "depth"},
                                   {{}, {{29, 2, 27}}, "no seismic"},
                                   {{}, {{29, 2, 16384 + 12}}, "interpolated"},
                                   {{}, {{29, 2, 17}}, "in 1 of 2 traces"},
                                   {{}, {{33, 2, 24}}, "stacked"},
                                   {{}, {{35, 2, 2}}, "test data"},
                                   {{}, {{57, 4, 3000}, {69, 2, -10}}, "elevation of 300,"},
                                   {{}, {{99, 2, -7}}, "7 ms, which are not applied"},
                                   {{}, {{103, 2, 125}, {215, 2, -10}}, "12.5 ms were applied"},
                                   {{}, {{107, 2, 30}}, "lag time of 30 ms"},
                                   {{}, {{113, 2, 200}}, "muted"},
                                   {{}, {{145, 2, 50}}, "notch filter at 50 Hz"},
                                   {{}, {{149, 2, 8}}, "low-cut filter at 8 Hz"},
                                   {{}, {{151, 2, 30}}, "high-cut filter at 30 Hz"},
                                   {{}, {{203, 2, 2}}, "volts"},
                                   {{}, {{203, 2, 7}}, "acceleration"},
                                   {{}, {{205, 4, 25}}, "constant of 25 without"},
                                   {{}, {{217, 2, 6}}, "survey.force"}};
  for (const auto& [binary, trace, words] : cases)
    EXPECT_THAT(segy(binary, trace).warnings, ElementsAre(mentions(words)));
  for (const int byte : {31, 121, 169})
    EXPECT_THAT(segy({}, {}, {{byte, 2, 6}}).warnings, ElementsAre(mentions("differs", std::to_string(byte))));
}

TEST_F(HeaderWords, ThatAreHarmlessRaiseNoWarning) {
  Entries binary;
  for (int byte = 3227; byte < 3261; byte += 2) binary.push_back({byte, 2, 1});
  Entries trace = {{205, 4, 1}};
  for (const int byte : {29, 31, 33, 35, 119, 121, 123, 125, 141, 145, 149, 151, 169, 203, 211, 215, 217})
    trace.push_back({byte, 2, 1});
  EXPECT_THAT(segy(binary, trace).warnings, IsEmpty());
  // A lag that the delay undoes, a mute at the first sample, a filter against aliasing, and one gain for all.
  const Entries usual = {{105, 2, -4}, {109, 2, 4}, {111, 2, 4}, {141, 2, 100}, {151, 2, 90}, {121, 2, 24}, {31, 2, 5}};
  EXPECT_THAT(segy({}, usual).warnings, IsEmpty());
  // Coordinates in the bytes that revision 0 leaves free.
  EXPECT_THAT(fitted(segy({}, {{201, 4, 512345}, {205, 4, 6123456}, {209, 4, 5}})), ElementsAre(8, 8));
  EXPECT_THAT(seg2({"UNITS METER", "NOTE AGC_WINDOW 100 AGC OFF", "SKEW -0.0006", "FIXED_GAIN 40 DB"},
                   {"AMPLITUDE_RECOVERY NONE", "ALIAS_FILTER 416.66 0", "LOW_CUT_FILTER 0 0", "POLARITY 1", "DATUM n/a",
                    "RECEIVER_GEOMETRY [1] 0 0 0"})
                  .warnings,
              IsEmpty());
}

TEST_F(HeaderWords, OfGainAndPolarityAreApplied) {
  const RecordFile calibrated = segy({}, {{29, 2, 12}, {205, 4, -25}, {209, 2, -2}, {211, 2, 5}});
  EXPECT_THAT(calibrated.read(0), ElementsAre(-2, -2));
  EXPECT_THAT(components_of(calibrated.shots[0]), ElementsAre(Component::uz));
  EXPECT_THAT(fitted(segy({}, {{203, 2, 2}}, {{203, 2, 3}})), ElementsAre(8, FloatEq(0.008F)));
  EXPECT_THAT(fitted(segy({}, {}, {{121, 2, 20}, {31, 2, 4}}, true)), ElementsAre(8, FloatEq(0.2F)));
  EXPECT_THAT(fitted(segy({}, {}, {{169, 2, 2}}, true)), ElementsAre(8, 2));

  EXPECT_THAT(fitted(seg2({}, {"POLARITY -1"})), ElementsAre(8, -8));
  EXPECT_THAT(fitted(seg2({}, {"FIXED_GAIN 20", "STACK 2"}, true)), ElementsAre(8, FloatEq(0.4F)));
  const auto with = [&](GainUse use) {
    RecordOptions options;
    options.gain = use;
    return fitted(seg2({"DESCALING_FACTOR 0.5"}, {"STACK 4", "POLARITY -1"}, false, options));
  };
  EXPECT_THAT(with(GainUse::even), ElementsAre(8, -2));
  EXPECT_THAT(with(GainUse::full), ElementsAre(4, -1));
  EXPECT_THAT(with(GainUse::none), ElementsAre(8, 8));
}

TEST_F(HeaderWords, OfSeg2ThatAreNotAppliedAreNamed) {
  for (const std::string line :
       {"AMPLITUDE_RECOVERY AGC 0.1", "SKEW 0.0005", "DATUM 120", "STATIC_CORRECTIONS 0.001 0.002 0.003",
        "FIXED_GAIN 24", "STACK 3", "NOTE traces normalized", "RECEIVER ACCELEROMETER", "RECEIVER HORIZONTAL_GEOPHONE",
        "RECEIVER_GEOMETRY -1 0 0 1", "TRACE_TYPE RADAR_DATA", "DIGITAL_HIGH_CUT_FILTER 80 24",
        "BAND_REJECT_FILTER 48 52", "SOURCE_GEOMETRY [2/4] 1.5", "SOURCE_GEOMETRY 0,5", "RECEIVER VERTICAL_GEOPHONE 6"})
    EXPECT_THAT(seg2({}, {line}).warnings, ElementsAre(mentions(line.substr(0, line.find(' ')))));
  EXPECT_THAT(seg2({"TRACE_SORT CDP_STACK"}, {}).warnings, ElementsAre(mentions("stacked")));
  EXPECT_THAT(seg2({"UNITS NONE"}, {}).warnings, ElementsAre(mentions("UNITS", "length_unit")));
  for (const auto& [unit, metres] : {std::pair{"FT", 3.048}, {"INCHES", 0.254}, {"cm", 0.1}, {"MILLIMETERS", 0.01}})
    EXPECT_DOUBLE_EQ(seg2({std::string("UNITS ") + unit}, {}).shots[0].channels[0].position.x, metres);
}

TEST_F(HeaderWords, OfALaboratoryComeBackFromOurFiles) {
  for (const bool su : {false, true}) {
    Trace trace;
    trace.start = -1.25e-7;
    trace.source = {1.125e-3, 0.0, 0.0, 4.3e-5};
    trace.receiver = {3.75e-4, 0.0, -5.6e-3};
    std::ostringstream stream;
    SegyWriter writer(
        stream, {.su = su, .samples = 1, .step = 4e-8, .traces = 1, .remarks = {}, .gain = 0.003F, .tolerance = 1e-7},
        [&](const TraceVisitor& visit) { visit(trace); });
    writer.write(trace, std::vector{1.0F});
    EXPECT_THAT(writer.warnings(), ElementsAre(mentions("4e-08 s"), mentions("another delay"), mentions("0.001 m")));
    const StoredShot shot = open(stream.str()).shots.at(0);
    EXPECT_NEAR(shot.source.x, 1.125e-3, 1e-15);
    EXPECT_NEAR(shot.source.z, 4.3e-5, 1e-15);
    EXPECT_NEAR(shot.channels[0].position.x, 3.75e-4, 1e-15);
    EXPECT_NEAR(shot.time.step, 4e-8, 1e-20);
    EXPECT_EQ(shot.time.start, -1.25e-7);
    EXPECT_EQ(shot.channels[0].samples.gain, 0.003F);
  }
}

TEST(SamplingWarnings, TellWhatRevisionOneCannotHold) {
  EXPECT_THAT(sampling_warnings(false, 32767, 0.032, -0.5, false), IsEmpty());
  EXPECT_THAT(sampling_warnings(false, 100, 12.5, 25.0, true), IsEmpty());
  for (const double step : {62.5e-6, 0.04})
    EXPECT_THAT(sampling_warnings(true, 9, step, 0.0, false), ElementsAre(mentions("another interval")));
  EXPECT_THAT(sampling_warnings(false, 9, 50.0, 0.0, true), ElementsAre(mentions("50 m", "format=\"SEGY\"")));
  EXPECT_THAT(sampling_warnings(false, 40000, 0.001, 0.0, false), ElementsAre(mentions("40000 samples")));
}

}  // namespace
}  // namespace anisofwi::samples
