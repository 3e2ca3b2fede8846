#pragma once

// What one trace in time shows of a recorder's defects, and what two show of their polarity.

#include <complex>
#include <span>
#include <vector>

namespace anisofwi {

/// The measures of a trace, from two passes over its samples. The rest is computed only where these give cause.
class TraceShape {
 public:
  /// A shorter trace has no shape to speak of.
  static constexpr std::size_t least_samples = 16;

  /// The samples must be finite, and outlive this.
  explicit TraceShape(std::span<const float> samples);

  [[nodiscard]] std::span<const float> samples() const { return samples_; }
  /// About the mean, as is the peak.
  [[nodiscard]] double rms() const { return rms_; }
  [[nodiscard]] int peak_at() const { return peak_at_; }
  /// The dominant period, in samples.
  [[nodiscard]] double period() const;
  /// Whether the record ends as its strongest wave comes.
  [[nodiscard]] bool is_cut_off() const;
  /// False for noise, and for a record that is cut off.
  [[nodiscard]] bool holds_arrival() const;
  /// Whether it is steady noise, where `other` has distinct arrivals.
  [[nodiscard]] bool is_noise_beside(const TraceShape& other) const;
  /// The RMS of its quietest eighth.
  [[nodiscard]] double noise_floor() const;
  /// A quick sign, which no delay changes, that the two are of opposite polarity.
  [[nodiscard]] bool leans_against(const TraceShape& other) const;

  /// Each is zero for a sound trace. How far its peak stands out from the roughness around it, as a ratio.
  [[nodiscard]] double spike() const;
  /// The number of samples at the limit.
  [[nodiscard]] int clipped() const;
  /// The mean over the RMS.
  [[nodiscard]] double offset() const;
  /// The share of the energy that is a steady sinusoid. `phasors` holds that for a quarter of the trace at most.
  [[nodiscard]] double hum(std::span<const std::complex<float>> phasors) const;

  struct Likeness {
    double correlation = 0.0;
    double lag = 0.0;  ///< In samples.
  };
  /// The correlation around its peak with another trace, at the lag where that is largest in size.
  [[nodiscard]] Likeness likeness(const TraceShape& other) const;

 private:
  /// Less the mean; zero outside the trace.
  [[nodiscard]] double at(int sample) const;
  /// Those at this extreme, if the trace runs into it and stays there.
  [[nodiscard]] int samples_at(float limit) const;

  std::span<const float> samples_;
  double mean_ = 0.0;
  double rms_ = 0.0;
  float low_ = 0.0F;
  float high_ = 0.0F;
  int peak_at_ = 0;
  int at_extremes_ = 0;
  float kurtosis_ = 0.0F;   ///< 3 for Gaussian noise, and more for arrivals.
  float roughness_ = 0.0F;  ///< The energy of differences over that of samples: 2 for white noise.
  float skew_ = 0.0F;
  float slope_skew_ = 0.0F;
};

/// For `TraceShape::hum`: whole periods of a frequency. Empty if traces of this length and step cannot show it.
std::vector<std::complex<float>> hum_phasors(double frequency, std::size_t samples, double step);

}  // namespace anisofwi
