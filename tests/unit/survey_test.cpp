#include <gtest/gtest.h>

#include <random>

#include "misfit/band_misfit.hpp"
#include "survey/interpolation.hpp"
#include "survey/wavelet.hpp"
#include "tests/support/files.hpp"

namespace anisofwi {
namespace {

template <class Function>
double interpolate(const Interpolation& interpolation, const Function& function) {
  double sum = 0.0;
  for (int k = 0; k < count_of(interpolation.weights); ++k)
    sum += interpolation.weights[k] * function(interpolation.first + k);
  return sum;
}

TEST(Interpolation, SincIsAccurateDownToFourNodesPerWavelength) {
  for (int step = 0; step < 40; ++step) {
    for (const double wavelength : {4.0, 5.5, 12.0, 100.0}) {
      const auto wave = [&](double x) { return std::cos(2.0 * pi * x / wavelength + 0.3); };
      const double position = 7.0 + step / 37.0;
      EXPECT_NEAR(interpolate(windowed_sinc(position), wave), wave(position), 0.002);
    }
  }
}

TEST(Interpolation, NearASurfaceUsesNoNodeAboveIt) {
  const auto odd = [](double z) { return std::sin(0.9 * z); };
  const auto even = [](double z) { return std::cos(0.9 * (z + 0.5)); };
  const auto smooth = [](double z) { return std::exp(-0.3 * z); };
  for (int step = 0; step < 25; ++step) {
    const double z = 0.2 * step;
    EXPECT_NEAR(interpolate(mirrored_sinc(z, 0.0, -1.0), odd), odd(z), 0.002);
    EXPECT_NEAR(interpolate(mirrored_sinc(z - 0.5, -0.5, 1.0), even), even(z - 0.5), 0.002);
    EXPECT_NEAR(interpolate(one_sided_interpolation(z - 0.5), smooth), smooth(z - 0.5), 0.002);
    EXPECT_GE(one_sided_interpolation(z - 0.5).first, 0);
  }
}

TEST(Wavelet, ASampledRickerHasTheSpectrumAndBandOfTheFormula) {
  std::vector<double> samples;
  for (int n = 0; n < 500; ++n) {
    const double a = square(pi * 6.0 * (0.002 * n - 0.25));
    samples.push_back((1.0 - 2.0 * a) * std::exp(-a));
  }
  const Wavelet formula = ricker_wavelet(6.0, 0.35);
  const Wavelet sampled = sampled_wavelet(samples, {500, 0.002, 0.1});
  for (const double f : {1.0, 6.0, 13.3}) EXPECT_LT(std::abs(sampled.spectrum(f) / formula.spectrum(f) - 1.0), 3e-7);
  EXPECT_NEAR(sampled.significant_frequency, formula.significant_frequency, 0.7);
  EXPECT_NEAR(sampled.highest_frequency, formula.highest_frequency, 0.7);

  std::mt19937 generator(1);
  for (double& sample : samples) sample += 0.02 * std::normal_distribution<double>()(generator);
  EXPECT_NEAR(sampled_wavelet(samples, {500, 0.002}).significant_frequency, 15.0, 2.0) << "noise is not signal";
  EXPECT_THAT(refusal_of([] { return sampled_wavelet({0.0, 0.0}, {2, 0.1}); }), mentions("zero throughout"));
}

TEST(Band, FiltersWithZeroPhaseAndTheStatedGain) {
  const TimeAxis time{4000, 0.004};
  const Band band{3.0, 8.0};
  for (const double frequency : {2.5, 3.0, 5.0, 8.0, 10.0}) {
    Record wave(time.samples);
    for (int n = 0; n < time.samples; ++n) wave[n] = static_cast<float>(std::sin(2.0 * pi * frequency * time.at(n)));
    const Record result = filtered(wave, time, band);
    const double gain = 1.0 / (1.0 + std::pow(frequency / 8.0, 12)) / (1.0 + std::pow(3.0 / frequency, 12));
    for (int n = 1900; n < 2100; ++n) ASSERT_NEAR(result[n], gain * wave[n], 2e-6) << frequency;
  }
}

}  // namespace
}  // namespace anisofwi
