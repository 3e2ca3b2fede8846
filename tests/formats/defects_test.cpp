// A recorder's defects, planted in the records of a point source, are found; and sound records are left alone.

#include <gtest/gtest.h>

#include <complex>
#include <functional>

#include "io/records/components.hpp"
#include "io/records/observations.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

/// Three shots into 16 receivers, in rock of 2000 m/s.
struct PlantedSurvey {
  using Plant = std::function<void(int shot, int receiver, std::vector<float>& trace)>;

  double depth = 300.0;  ///< Of the receivers, below the sources.
  double spacing = 30.0;
  int samples = 250;
  std::vector<double> frequencies{};
  Component component = Component::p;  ///< vx changes its sign across the source.
  double noise = 0.0;

  [[nodiscard]] std::vector<float> trace(const Point& source, const Point& at) const {
    const double distance = std::hypot(at.x - source.x, at.z - source.z, 0.02 * spacing);
    const double size = (component == Component::vx ? (at.x - source.x) / distance : 1.0) / distance;
    std::vector<float> values;
    for (const double frequency : frequencies) {
      const std::complex<float> value(size * std::polar(1.0, -2.0 * pi * frequency * distance / 2000.0));
      values.insert(values.end(), {value.real(), value.imag()});
    }
    for (int n = 0; frequencies.empty() && n < samples; ++n) {
      const double a = square(pi * 10.0 * (0.004 * n - 0.15 - distance / 2000.0));
      values.push_back(static_cast<float>(size * (1.0 - 2.0 * a) * std::exp(-a)));
    }
    return values;
  }

  [[nodiscard]] Observations observe(const Plant& plant = {}, const Observations::Request& request = {}) const {
    RecordFile file;
    file.frequencies = frequencies;
    std::vector<Record> records(3);
    for (int shot = 0; shot < 3; ++shot) {
      const Point source{spacing * (2 + 5 * shot), 0.0, 0.0};
      file.shots.push_back({"made", source, {frequencies.empty() ? samples : 0, 0.004}, {}});
      for (int receiver = 0; receiver < 16; ++receiver) {
        const Point at{spacing * receiver, 0.0, depth};
        set_component(file.shots.back().channels.emplace_back(StoredTrace{at, {}}).samples, component);
        std::vector<float> values = trace(source, at);
        if (plant) plant(shot, receiver, values);
        records[shot].insert(records[shot].end(), values.begin(), values.end());
      }
      add_noise(std::span(records[shot]), noise, shot);
    }
    file.reader = [records](const RecordFile& /*file*/, int shot) { return records[shot]; };
    return {{file}, request};
  }
};

/// Changes each sample of receiver 9 in shot 1, whose peak is about 0.003.
PlantedSurvey::Plant in_one_trace(const std::function<double(int n, double value)>& change) {
  return [change](int shot, int receiver, std::vector<float>& trace) {
    for (int n = 0; shot == 1 && receiver == 9 && n < count_of(trace); ++n)
      trace[n] = static_cast<float>(change(n, trace[n]));
  };
}

TEST(Defects, AreNamedWithTheirShotReceiverSizeAndRemedy) {
  const auto found = [](const std::function<double(int, double)>& change, const auto&... words) {
    EXPECT_THAT(PlantedSurvey().observe(in_one_trace(change)).tally().defects,
                ElementsAre(mentions("1 of 48", "shot 1, receiver 9 (p at x = 270 m", "data.suspect", words...)));
  };
  std::vector<double> noise(250, 1e-3);
  add_noise(std::span(noise), 1.0, 7);
  found([](int, double value) { return 1e4 * value; }, "louder", "e+04 times", "huber");
  found([](int, double value) { return 15.0 * value; }, "louder", "15.", "huber");
  found([](int n, double value) { return n == 80 ? 0.02 : value; }, "spike", "huber");
  found([](int n, double value) { return n == 249 ? 0.02 : value; }, "spike");
  found([](int, double value) { return std::clamp(value, -2e-3, 2e-3); }, "clipped", "in 6 samples");
  found([](int, double value) { return value + 3e-3; }, "DC offset", "remove_mean");
  found([](int n, double value) { return value + 2e-3 * std::sin(2.0 * pi * 59.9 * 0.004 * n); }, "hum", "60 Hz");
  found([&](int n, double) { return noise[n] - 1e-3; }, "nothing but noise");
  found([](int, double value) { return -value; }, "reversed");
}

TEST(Defects, OfWholeShotsAndReceiversAreFoundInTimeAndInSpectra) {
  for (const PlantedSurvey& survey : {PlantedSurvey(), PlantedSurvey{.frequencies = {4.0, 7.0, 10.0}}}) {
    const auto scaled = [&](int which_shot, int which_receiver, float factor) {
      const auto plant = [=](int shot, int receiver, std::vector<float>& trace) {
        const bool is_hit =
            (which_shot < 0 || shot == which_shot) && (which_receiver < 0 || receiver == which_receiver);
        for (float& value : trace) value *= is_hit ? factor : 1.0F;
      };
      return survey.observe(plant).tally().defects;
    };
    EXPECT_THAT(scaled(2, -1, 100.0F), ElementsAre(mentions("16 of 48", "than the others", "shot 2 (made)")));
    EXPECT_THAT(scaled(2, -1, 0.005F), ElementsAre(mentions("16 of 48", "quieter", "shot 2 (made)")));
    for (const int first : {0, 6, 11}) {
      const auto box = [=](int shot, int receiver, std::vector<float>& trace) {
        for (float& value : trace) value *= shot == 1 && receiver >= first && receiver < first + 5 ? 1000.0F : 1.0F;
      };
      EXPECT_THAT(survey.observe(box).tally().defects, ElementsAre(mentions("5 of 48", "louder"))) << first;
    }
    // The weak trace hides the jump on one side, which must not make a box of all the traces up to the line's end.
    const auto beside_weak = [](int shot, int receiver, std::vector<float>& trace) {
      for (float& value : trace) value *= shot != 1 ? 1.0F : (receiver == 3 ? 100.0F : (receiver == 2 ? 0.1F : 1.0F));
    };
    EXPECT_THAT(survey.observe(beside_weak).tally().defects, ElementsAre(mentions("1 of 48", "receiver 3")));
    EXPECT_THAT(scaled(-1, 15, 100.0F), ElementsAre(mentions("louder", "one receiver, in 3 shots")));
    EXPECT_THAT(scaled(-1, 4, -1.0F), ElementsAre(mentions("reversed", "one receiver, in 3 shots")));
    const auto copy = [&](int shot, int receiver, std::vector<float>& trace) {
      if (shot == 0 && receiver == 0) trace = survey.trace({}, {1.0, 0.0, 299.0});
      if (shot == 0 && receiver == 1) trace = survey.trace({}, {1.0, 0.0, 299.0});
    };
    EXPECT_THAT(survey.observe(copy).tally().defects, ElementsAre(mentions("2 of 48", "duplicates")));
    EXPECT_EQ(survey.observe(in_one_trace([](int, double) { return 0.25; })).tally().dead, 1U);
  }
}

TEST(Defects, ADcOffsetIsRemovedOnRequestAndTheLargestFloatIsFound) {
  const Observations level =
      PlantedSurvey().observe(in_one_trace([](int, double value) { return value + 3e-3; }), {.removes_mean = true});
  EXPECT_THAT(level.tally().defects, IsEmpty());
  EXPECT_THAT(level.read(1), testing::Pointwise(testing::FloatNear(1e-8F), PlantedSurvey().observe().read(1)));
  EXPECT_THAT(
      PlantedSurvey().observe(in_one_trace([](int n, double value) { return n == 80 ? 3e38 : value; })).tally().defects,
      ElementsAre(mentions("shot 1, receiver 9")));
}

TEST(Defects, AreDroppedOrOverlookedOnRequest) {
  const PlantedSurvey::Plant loud = in_one_trace([](int, double value) { return 1e4 * value; });
  const Observations dropped = PlantedSurvey().observe(loud, {.suspects = SuspectUse::drop});
  EXPECT_EQ(dropped.tally().suspect, 1U);
  EXPECT_EQ(dropped.shots()[1].receivers.at(9).x, 300.0);
  EXPECT_LT(std::ranges::max(dropped.read(1)), 0.004F);
  EXPECT_THAT(PlantedSurvey().observe(loud, {.suspects = SuspectUse::keep}).tally().defects, IsEmpty());
  const auto is_far = [](const Point& source, const Point& at) { return std::abs(at.x - source.x) > 70.0; };
  EXPECT_THAT(PlantedSurvey().observe(loud, {.is_fitted = is_far}).tally().defects, IsEmpty());
}

TEST(Defects, AreNotSeenInSoundRecords) {
  // Receivers on the sources, nodal planes, sparse spreads, records that end early, noise, and single frequencies.
  for (const Component component : {Component::p, Component::vx}) {
    for (const auto& [depth, spacing] : {std::pair{0.0, 30.0}, {0.0, 100.0}, {300.0, 30.0}, {50.0, 400.0}}) {
      for (const double noise : {0.0, 0.1}) {
        for (const int samples : {250, 90, 0}) {
          const PlantedSurvey survey{
              depth, spacing, samples, samples > 0 ? std::vector<double>() : std::vector{10.0}, component, noise};
          EXPECT_THAT(survey.observe().tally().defects, IsEmpty())
              << depth << ' ' << spacing << ' ' << noise << ' ' << samples;
        }
      }
    }
  }
}

}  // namespace
}  // namespace anisofwi
