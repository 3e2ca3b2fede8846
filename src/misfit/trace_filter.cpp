#include "misfit/trace_filter.hpp"

#include <algorithm>

#include "device/cpu/cpu_device.hpp"

namespace anisofwi {

TraceFilter::TraceFilter(Device& device, const Band& band, const TimeAxis& longest, int traces)
    : device_(device), traces_(traces) {
  const int length = band.padded_length(longest);
  // A CPU takes a trace at a time, which stays in cache; a GPU takes as many as it can use.
  int count = std::min(device.preferred_batch(length), traces);
  while (traces % count != 0) --count;
  shape_ = {length, count, pitch(band, longest), round_up(length / 2 + 1, 8)};
  if (band.passes_all()) return;

  std::vector<float> gains(product(2, shape_.complex_pitch));
  for (int bin = 0; bin <= length / 2; ++bin) {
    const auto gain = static_cast<float>(band.gain(bin / (length * longest.step)) / length);
    std::fill_n(&gains[product(2, bin)], 2, gain);
  }
  gains_ = Buffer<float>(device, gains);
  spectra_ = Buffer<float>(device, product(count, gains.size()));
  fft_ = device.plan_fft(shape_);
}

void TraceFilter::apply(float* record, int samples) {
  const auto clear_tails = [&](float* first, int count) {
    device_.run(kernels::ClearRows{{shape_.real_pitch - samples, count}, first + samples, shape_.real_pitch});
  };
  if (!fft_) {
    clear_tails(record, traces_);
    return;
  }
  const int floats = 2 * shape_.complex_pitch;
  for (int trace = 0; trace < traces_; trace += shape_.count) {
    float* series = record + product(trace, shape_.real_pitch);
    clear_tails(series, shape_.count);
    fft_->forward(series, spectra_.data());
    device_.run(kernels::WeightRows{{floats, shape_.count}, spectra_.data(), floats, gains_.data()});
    fft_->inverse(spectra_.data(), series);
    clear_tails(series, shape_.count);
  }
}

Record filtered(Record record, const TimeAxis& time, const Band& band) {
  const std::unique_ptr<Device> cpu = make_cpu_device(1);
  TraceFilter filter(*cpu, band, time, 1);
  Buffer<float> padded(*cpu, TraceFilter::pitch(band, time));
  for (std::size_t first = 0; first < record.size(); first += time.samples) {
    const std::span<float> trace = std::span(record).subspan(first, time.samples);
    padded.upload(trace);
    filter.apply(padded.data(), time.samples);
    padded.download(trace);
  }
  return record;
}

}  // namespace anisofwi
