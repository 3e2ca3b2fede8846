#include "io/records/trace_shape.hpp"

#include <algorithm>
#include <cmath>

#include "core/numbers.hpp"

namespace anisofwi {
namespace {

/// Gaussian noise of a hundred samples stays below the first, and a trace with distinct arrivals is above the second.
constexpr float steady_kurtosis = 4.0F;
constexpr float distinct_kurtosis = 7.0F;
/// Noise of the whole band is above the first, and a wave of twelve samples to a period below the second.
constexpr float white_roughness = 1.2F;
constexpr float smooth_roughness = 0.3F;

}  // namespace

TraceShape::TraceShape(std::span<const float> samples) : samples_(samples) {
  const float* values = samples.data();
  const int count = count_of(samples);
  double sum = 0.0;
  float low = values[0];
  float high = values[0];
#pragma omp simd reduction(+ : sum) reduction(min : low) reduction(max : high)
  for (int n = 0; n < count; ++n) {
    sum += values[n];
    low = values[n] < low ? values[n] : low;
    high = values[n] > high ? values[n] : high;
  }
  mean_ = sum / count;
  low_ = low;
  high_ = high;
  const double peak = std::max(high - mean_, mean_ - low);
  if (peak < 1e-37) return;
  peak_at_ = static_cast<int>(std::ranges::find(samples, high - mean_ >= mean_ - low ? high : low) - samples.begin());

  const auto mean = static_cast<float>(mean_);
  const auto scale = static_cast<float>(1.0 / peak);
  if (peak > 1e37) {  // Its differences would overflow, and its size alone makes it suspect.
    rms_ = peak / std::sqrt(count);
    return;
  }
  // Adding and taking away 4 rounds tiny values to zero, whose powers would be subnormal and slow.
  const auto scaled = [=](float value) { return ((value - mean) * scale + 4.0F) - 4.0F; };
  float second = square(scaled(values[0]));
  float third = second * scaled(values[0]);
  float fourth = square(second);
  float slope_second = 0.0F;
  float slope_third = 0.0F;
  int extremes = 0;
#pragma omp simd reduction(+ : second, third, fourth, slope_second, slope_third, extremes)
  for (int n = 1; n < count; ++n) {
    const float value = scaled(values[n]);
    const float slope = value - scaled(values[n - 1]);
    second += value * value;
    third += value * value * value;
    fourth += square(value * value);
    slope_second += slope * slope;
    slope_third += slope * slope * slope;
    extremes += static_cast<int>(values[n] == low) + static_cast<int>(values[n] == high);
  }
  if (second == 0.0F || slope_second == 0.0F) return;
  rms_ = peak * std::sqrt(second / static_cast<float>(count));
  at_extremes_ = extremes;
  kurtosis_ = static_cast<float>(count) * fourth / square(second);
  roughness_ = slope_second / second;
  skew_ = third / std::pow(second, 1.5F);
  slope_skew_ = slope_third / std::pow(slope_second, 1.5F);
}

double TraceShape::at(int sample) const {
  return sample >= 0 && sample < count_of(samples_) ? samples_[sample] - mean_ : 0.0;
}

double TraceShape::period() const {
  return std::min<double>(2.0 * pi / std::sqrt(std::max(roughness_, 1e-12F)), count_of(samples_));
}

bool TraceShape::is_cut_off() const {
  return peak_at_ + 0.25 * period() >= count_of(samples_) - 1;
}

bool TraceShape::holds_arrival() const {
  return rms_ > 0.0 && !is_cut_off() && (kurtosis_ > steady_kurtosis || roughness_ < smooth_roughness);
}

bool TraceShape::is_noise_beside(const TraceShape& other) const {
  if (kurtosis_ > steady_kurtosis || count_of(samples_) < 8.0 * period() || !other.holds_arrival()) return false;
  const bool differs = other.kurtosis_ > std::max(distinct_kurtosis, 2.5F * kurtosis_) ||
                       (roughness_ > white_roughness && other.roughness_ < smooth_roughness);
  return differs && noise_floor() > 0.4 * rms_;  // A geophone that rings beside the source is quiet before the shot.
}

double TraceShape::noise_floor() const {
  const int length = count_of(samples_) / 8;
  double least = HUGE_VAL;
  for (int first = 0; first < 8 * length; first += length) {
    double energy = 0.0;
    for (int n = first; n < first + length; ++n) energy += square(at(n));
    least = std::min(least, energy);
  }
  return std::sqrt(least / length);
}

bool TraceShape::leans_against(const TraceShape& other) const {
  return skew_ * other.skew_ + slope_skew_ * other.slope_skew_ < 0.0F;
}

double TraceShape::spike() const {
  constexpr int widest = 3;
  constexpr int reach = 8;
  constexpr double least_ratio = 10.0;  // A pulse at the limit of the sampling reaches about 4.
  const auto is_within = [&](int n) { return at(n) / at(peak_at_) > 0.7; };
  int first = peak_at_;
  int last = peak_at_;
  while (last - first < widest && is_within(first - 1)) --first;
  while (last - first < widest && is_within(last + 1)) ++last;
  if (last - first == widest || rms_ == 0.0) return 0.0;
  const int end = count_of(samples_) - 1;
  const auto bend = [&](int n) { return std::abs(at(n - 1) - 2.0 * at(n) + at(n + 1)); };
  double size = std::abs(at(peak_at_) - 0.5 * (at(first - 1) + at(last + 1)));
  if (first == 0 || last == end) size = bend(first == 0 ? last + 1 : first - 1);
  double around = 1e-6 * size;
  for (int step = 2; step < 2 + reach; ++step) {
    for (const int n : {first - step, last + step}) {
      if (n > 0 && n < end) around = std::max(around, bend(n));
    }
  }
  // The front of a wave that the record's end cuts off also rises steeply, but not out of nothing.
  const bool is_front = last == end && std::abs(at(first - 1)) > 2.0 * std::abs(at(first - 2));
  // So does a wave at the edge of a mute, which has zeros on one side alone.
  const auto is_zero = [&](int n) { return n >= 0 && n <= end && samples_[n] == 0.0F; };
  const bool is_muted = (is_zero(first - 1) && is_zero(first - 2)) != (is_zero(last + 1) && is_zero(last + 2)) &&
                        first > 1 && last < end - 1;
  return size > least_ratio * around && !is_front && !is_muted ? size / around : 0.0;
}

int TraceShape::samples_at(float limit) const {
  const double peak = std::abs(at(peak_at_));
  if (limit == 0.0F || std::abs(limit - mean_) < 0.5 * peak) return 0;
  int count = 0;
  bool has_run = false;
  double finest = HUGE_VAL;
  double steepest = 0.0;
  for (int n = 1; n < count_of(samples_); ++n) {
    const double step = std::abs(at(n) - at(n - 1));
    const bool is_there = samples_[n] == limit;
    if (step > 0.0) finest = std::min(finest, step);
    if (is_there != (samples_[n - 1] == limit)) steepest = std::max(steepest, step);
    count += is_there ? 1 : 0;
    has_run = has_run || (step == 0.0 && is_there);
  }
  // Rounding to whole counts flattens a smooth crest too, but that is reached in the finest steps.
  return has_run && steepest > std::max(4.5 * finest, 0.01 * peak) ? count : 0;
}

int TraceShape::clipped() const {
  constexpr int fewest = 3;  // Two samples astride a symmetric crest are rightly equal.
  const int count = at_extremes_ > fewest ? samples_at(low_) + samples_at(high_) : 0;
  return count >= fewest ? count : 0;
}

double TraceShape::offset() const {
  // A lasting displacement starts from zero, and an offset is there from the first sample on.
  const bool is_large = std::abs(mean_) > 2.0 * rms_ && std::abs(at(0)) < 0.9 * std::abs(mean_);
  return is_large && rms_ > 0.0 ? std::abs(mean_) / rms_ : 0.0;
}

double TraceShape::hum(std::span<const std::complex<float>> phasors) const {
  constexpr int pieces = 4;
  constexpr double least_share = 0.5;
  if (phasors.empty() || rms_ == 0.0 || kurtosis_ > 3.0F * distinct_kurtosis) return 0.0;
  // Waves pass, and hum is in each piece of the record. Short pieces forgive a drift of its frequency.
  double share = 1.0;
  for (int piece = 0; piece < pieces && share > least_share; ++piece) {
    const int first = piece * (count_of(samples_) - count_of(phasors)) / (pieces - 1);
    std::complex<double> sum;
    for (int n = 0; n < count_of(phasors); ++n) sum += at(first + n) * std::complex<double>(phasors[n]);
    share = std::min(share, 2.0 * std::norm(sum / (rms_ * count_of(phasors))));
  }
  return share > least_share ? share : 0.0;
}

TraceShape::Likeness TraceShape::likeness(const TraceShape& other) const {
  const int stride = std::max(static_cast<int>(period() / 16.0), 1);
  const int half = stride * static_cast<int>(1.25 * period() / stride);
  const int moveout = other.peak_at_ - peak_at_;
  const int centre = std::abs(moveout) < 3 * half ? moveout : 0;
  Likeness best;
  for (int lag = centre - half; lag <= centre + half; lag += stride) {
    double own = 0.0;
    double theirs = 0.0;
    double shared = 0.0;
    for (int n = peak_at_ - half; n <= peak_at_ + half; n += stride) {
      own += square(at(n));
      theirs += square(other.at(n + lag));
      shared += at(n) * other.at(n + lag);
    }
    const double correlation = shared == 0.0 ? 0.0 : shared / (std::sqrt(own) * std::sqrt(theirs));
    if (std::abs(correlation) > std::abs(best.correlation)) best = {correlation, static_cast<double>(lag)};
  }
  return best;
}

std::vector<std::complex<float>> hum_phasors(double frequency, std::size_t samples, double step) {
  constexpr double fewest_periods = 3.0;
  constexpr double most_periods = 10.0;
  const double periods = std::min(std::floor(0.25 * static_cast<double>(samples) * step * frequency), most_periods);
  if (periods < fewest_periods || frequency * step > 0.49) return {};
  std::vector<std::complex<float>> phasors(std::lround(periods / (frequency * step)));
  for (int n = 0; n < count_of(phasors); ++n) phasors[n] = std::polar(1.0, 2.0 * pi * frequency * step * n);
  return phasors;
}

}  // namespace anisofwi
