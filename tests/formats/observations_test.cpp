#include "io/records/observations.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "io/records/components.hpp"
#include "io/records/map_frame.hpp"
#include "io/records/resampler.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

using testing::ElementsAre;

struct MadeTrace {
  double x;
  std::vector<float> values;
  Component component = Component::vz;
  float gain = 1.0F;
  bool dead = false;
};

RecordFile one_shot(double source_x, const std::vector<MadeTrace>& traces, double step = 0.004, double start = 0.0) {
  RecordFile file;
  file.name = "made";
  StoredShot& shot =
      file.shots.emplace_back(StoredShot{"made", {source_x, 0, 5}, {count_of(traces[0].values), step, start}, {}});
  std::vector<float> values;
  for (const MadeTrace& trace : traces) {
    shot.channels.push_back({{trace.x, 0, 10}, {.gain = trace.gain, .dead = trace.dead}});
    set_component(shot.channels.back().samples, trace.component);
    values.insert(values.end(), trace.values.begin(), trace.values.end());
  }
  file.reader = [values](const RecordFile& /*file*/, int /*shot*/) { return values; };
  return file;
}

std::vector<float> sinusoid(double frequency, const TimeAxis& time) {
  std::vector<float> values(time.samples);
  for (int n = 0; n < time.samples; ++n)
    values[n] = static_cast<float>(std::cos(2.0 * pi * frequency * time.at(n) + 0.3));
  return values;
}

TEST(Resampler, KeepsTheBandAndStopsWhatWouldAlias) {
  const auto error = [](const TimeAxis& from, const TimeAxis& to, double frequency, double gain) {
    std::vector<float> found(to.samples);
    Resampler(from, to).add(sinusoid(frequency, from), 1.0F, found);
    const std::vector<float> exact = sinusoid(frequency, to);
    double worst = 0.0;
    for (int n = to.samples / 4; n < 3 * to.samples / 4; ++n)
      worst = std::max(worst, std::abs(found[n] - gain * exact[n]));
    return worst;
  };
  const TimeAxis fine{1001, 0.001, -0.5};
  const TimeAxis coarse{200, 0.0025, -0.1003};  // Its Nyquist frequency is 200 Hz.
  for (const double frequency : {0.0, 30.0, 100.0, 156.0}) {
    EXPECT_LT(error(fine, coarse, frequency, 1.0), 1e-3) << frequency;
    EXPECT_LT(error(coarse, {400, 0.001, -0.05}, frequency, 1.0), 1e-3) << frequency;
  }
  for (const double frequency : {201.0, 260.0, 450.0})
    EXPECT_LT(error(fine, coarse, frequency, 0.0), 1e-3) << frequency;
}

TEST(Observations, StackTheSoundTracesOfRepeatedShots) {
  constexpr float nan = std::numeric_limits<float>::quiet_NaN();
  const std::vector<RecordFile> files = {
      one_shot(0, {{10, {1, 2}}, {20, {nan, 1}}, {30, {0, 0}}, {40, {9, 9}, Component::vz, 1.0F, true}}),
      one_shot(50, {{10, {7, 7}}}), one_shot(0, {{20, {5, 6}}, {10, {1.5, 2}, Component::vz, 2.0F}, {30, {0, 0}}}),
      one_shot(90, {{10, {0, 0}}})};
  const Observations data(files, {});
  ASSERT_EQ(data.shots().size(), 2U);
  EXPECT_THAT(data.read(0), ElementsAre(2, 3, 5, 6));
  EXPECT_EQ(data.shots()[0].receivers.at(1).x, 20.0);
  EXPECT_THAT(data.read(1), ElementsAre(7, 7));
  EXPECT_EQ(data.tally().dead, 4U);
  EXPECT_EQ(data.tally().not_finite, 1U);
  EXPECT_EQ(data.tally().empty_shots, 1U);
  EXPECT_EQ(Observations(files, {.stack = false}).shots().size(), 3U);
  EXPECT_THAT(refusal_of([&] { return Observations({files[3]}, {}); }), mentions("every sample", "zero"));
}

TEST(Observations, JoinComponentsAndKeepOnlyWholeReceivers) {
  using enum Component;
  const std::vector<RecordFile> files = {one_shot(20, {{10, {1}, vx}, {20, {0}, vx}, {30, {0}, vx}}),
                                         one_shot(20, {{10, {4}, vz}, {20, {5}, vz}, {30, {6}, vz}, {40, {7}, vz}})};
  const Observations data(files, {.stack = false});
  EXPECT_THAT(data.components(), ElementsAre(vx, vz));
  EXPECT_THAT(data.read(0), ElementsAre(1, 0, 4, 5));  // Below the source, vx is zero by symmetry.
  EXPECT_EQ(data.tally().incomplete, 2U);
  EXPECT_THAT(Observations(files, {.components = {vz}, .scale = -2.0}).read(0), ElementsAre(-8, -10, -12, -14));
  EXPECT_THAT(refusal_of([&] { return Observations(files, {.components = {p}}); }),
              mentions("no component p", "vx, vz"));
}

TEST(Observations, ShareOneSampleInterval) {
  const TimeAxis fine{801, 0.001, -0.1};
  const TimeAxis coarse{151, 0.004, 0.0};
  const std::vector<RecordFile> files = {one_shot(0, {{10, sinusoid(9, fine)}}, fine.step, fine.start),
                                         one_shot(0, {{10, sinusoid(9, coarse)}}, coarse.step)};
  const Observations data(files, {.duration = 0.4});
  ASSERT_EQ(data.shots().at(0).time, (TimeAxis{101, 0.004, 0.0}));
  EXPECT_THAT(data.read(0), testing::Pointwise(testing::FloatNear(1e-3F), sinusoid(9, data.shots()[0].time)));
  EXPECT_EQ(Observations({files[0]}, {.step = 0.002}).shots()[0].time, (TimeAxis{401, 0.002, -0.1}));
  EXPECT_THAT(refusal_of([&] { return Observations(files, {.step = 4.0}); }), mentions("dt is in seconds"));
}

TEST(MapFrame, RecoversDistancesAlongALineOfAnyAzimuth) {
  for (const double degrees : {-30.0, 0.0, 60.0, 90.0, 120.0}) {
    std::vector<RecordFile> files = {one_shot(300, {{0, {1}}, {125, {1}}, {900, {1}}})};
    const auto onto_map = [&](Point& at) {
      at = {5e5 + at.x * std::cos(degrees * pi / 180.0), 6e6 + at.x * std::sin(degrees * pi / 180.0), at.z};
    };
    StoredShot& shot = files[0].shots[0];
    onto_map(shot.source);
    for (StoredTrace& channel : shot.channels) onto_map(channel.position);
    move_into(files, frame_for(files, {.fit = true}), true);
    EXPECT_NEAR(shot.source.x, 300.0, 1e-6) << degrees;
    EXPECT_NEAR(shot.channels[2].position.x, 900.0, 1e-6) << degrees;
  }
}

}  // namespace
}  // namespace anisofwi
