// Other people's files. The expected values are those that segyio 1.9 and ObsPy read, or follow from how a file was
// made.

#include <gtest/gtest.h>

#include <numeric>

#include "io/formats/array_file.hpp"
#include "io/records/observations.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

class PublicFiles : public testing::Test {
 protected:
  void SetUp() override {
    if (!public_data("formats") || !public_data("field")) GTEST_SKIP() << "the public data are not here";
  }

  static RecordFile open(const std::string& name, const RecordOptions& options = {}) {
    return open_record_file(public_data(name).value(), options);
  }

  static std::vector<float> all_samples(const std::string& name) {
    const RecordFile file = open(name);
    std::vector<float> values;
    for (int shot = 0; shot < count_of(file.shots); ++shot)
      std::ranges::copy(file.read(shot), std::back_inserter(values));
    return values;
  }

  template <class Values>
  static double sum_of_sizes(const Values& values) {
    return std::accumulate(values.begin(), values.end(), 0.0,
                           [](double sum, double value) { return sum + std::abs(value); });
  }
};

TEST_F(PublicFiles, EveryFormatOfF3IsItsCast) {
  const std::vector<float> f3 = all_samples("formats/segyio/f3.sgy");
  ASSERT_EQ(f3.size(), 414U * 75U);
  const auto cast = [&]<class Whole>(Whole /*type*/) {
    std::vector<float> values = f3;
    for (float& value : values) value = static_cast<float>(static_cast<Whole>(static_cast<std::int64_t>(value)));
    return values;
  };
  const std::map<int, std::vector<float>> expected = {{1, f3},
                                                      {2, f3},
                                                      {3, f3},
                                                      {5, f3},
                                                      {6, f3},
                                                      {8, cast(std::int8_t{})},
                                                      {9, f3},
                                                      {10, cast(std::uint32_t{})},
                                                      {11, cast(std::uint16_t{})},
                                                      {12, cast(std::uint64_t{})},
                                                      {16, cast(std::uint8_t{})}};
  for (const auto& [code, values] : expected) {
    for (const std::string order : {"lsb", "msb"}) {
      EXPECT_TRUE(all_samples(fmt::format("formats/segyio/multiformats/Format{}{}.sgy", code, order)) == values)
          << code << order;
    }
  }
}

TEST_F(PublicFiles, HaveTheirKnownSamplesAndTimes) {
  struct Known {
    std::string name;
    std::size_t values;
    double sum;
    TimeAxis time;
  };
  const std::vector<Known> files = {
      {"field/wghs_masw/wghs/6.dat", 36000, 3069977.139, {1500, 0.001, -0.5}},
      {"field/yilmaz_oz16/ozdata.16", 63600, 839739.7671, {1325, 0.004, 0.004}},
      {"formats/judi_shots/unit_test_shot_records_1.segy", 60120, 0, {501, 0.002, 0}},
      {"formats/judi_shots/unit_test_shot_records_2.segy", 120240, 55834.56491, {501, 0.002, 0}},
      {"formats/rsf/image2d.rsf", 65536, 8861.375671, {512, 0.004, 0}},
      {"formats/segyio/acute-small.sgy", 1250, 4025.305854, {50, 0.004, 0}},
      {"formats/segyio/delay-scalar.sgy", 251, 31375, {251, 0.004, 1}},
      {"formats/segyio/f3-lsb.sgy", 31050, 48166349, {75, 0.004, 0.004}},
      {"formats/segyio/f3.sgy", 31050, 48166349, {75, 0.004, 0.004}},
      {"formats/segyio/multi-text.sgy", 1, 0, {1, 0.004, 0}},
      {"formats/segyio/right-small.sgy", 1250, 4025.305854, {50, 0.004, 0}},
      {"formats/segyio/rotated-small-rev2.sgy", 1250, 4025.305854, {50, 0.004, 0}},
      {"formats/segyio/shot-gather.sgy", 1525, 8987.499733, {25, 0.001, 0}},
      {"formats/segyio/small-lsb.sgy", 1250, 4025.305854, {50, 0.004, 0}},
      {"formats/segyio/small-lsb.su", 1250, 4025.305854, {50, 0, 0}},
      {"formats/segyio/small-ps.sgy", 240, 36604.8102, {10, 0.004, 0}},
      {"formats/segyio/small.sgy", 1250, 4025.305854, {50, 0.004, 0}},
      {"formats/segyio/small.su", 1250, 4025.305854, {50, 0, 0}},
      {"formats/segyio/stanzas-known-count.sgy", 24, 52.92035198, {4, 0.001, 0}},
      {"formats/segyio/stanzas-unknown-count.sgy", 24, 52.92035198, {4, 0.001, 0}},
      {"formats/segyio/trace-header-extension1.sgy", 24, 52.92035198, {4, 0.001, 0}}};
  for (const Known& known : files) {
    const std::vector<float> values = all_samples(known.name);
    EXPECT_EQ(values.size(), known.values) << known.name;
    EXPECT_NEAR(sum_of_sizes(values), known.sum, 1e-8 * known.sum) << known.name;
    EXPECT_EQ(open(known.name).shots.front().time, known.time) << known.name;
  }
}

TEST_F(PublicFiles, JudiShotsHaveDepthsForElevations) {
  RecordOptions options;
  options.elevations_are_depths = true;
  const RecordFile file = open("formats/judi_shots/unit_test_shot_records_2.segy", options);
  ASSERT_EQ(file.shots.size(), 2U);
  EXPECT_EQ(file.shots[1].source.x, 1100.0);
  EXPECT_EQ(file.shots[1].source.z, 20.0);
  EXPECT_EQ(file.shots[1].channels.at(1).position.x, 59.244);
  EXPECT_EQ(file.shots[1].channels.at(119).position.z, 50.0);
  EXPECT_THAT(refusal_of([] { return Observations({open("formats/judi_shots/unit_test_shot_records_1.segy")}, {}); }),
              mentions("every sample", "zero"));
}

TEST_F(PublicFiles, FiveHammerBlowsStackIntoEachOfSixShots) {
  std::vector<RecordFile> files;
  for (int number = 6; number <= 40; number += number == 20 ? 6 : 1)
    files.push_back(open(fmt::format("field/wghs_masw/wghs/{}.dat", number)));
  double mean = 0.0;
  for (int blow = 0; blow < 5; ++blow) mean += files[blow].read(0).at(600) / 5.0;
  const Observations data(files, {});
  std::vector<double> sources;
  for (const Shot& shot : data.shots()) {
    sources.push_back(shot.source.x);
    ASSERT_EQ(shot.receivers.size(), 24U);
    EXPECT_EQ(shot.receivers.back().x, 46.0);
  }
  EXPECT_THAT(sources, testing::ElementsAre(-5, -10, -20, 51, 56, 66));
  EXPECT_NEAR(data.read(0).at(600), mean, 1e-5 * std::abs(mean));
}

TEST_F(PublicFiles, MadagascarFilesHaveTheirAxes) {
  const Array separate = read_array(public_data("formats/rsf/seis.rsf").value(), {});
  EXPECT_EQ(separate.describe_shape(), "(357, 401)");
  EXPECT_EQ(separate.axes[0].step, 25.0);
  EXPECT_EQ(separate.axes[1].step, 4.0);
  EXPECT_EQ(separate.axes[1].origin, 600.0);
  EXPECT_EQ(separate.values, read_array(public_data("formats/rsf/seis.rsf@").value(), {}).values);
}

}  // namespace
}  // namespace anisofwi
