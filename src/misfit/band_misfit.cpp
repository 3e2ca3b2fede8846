#include "misfit/band_misfit.hpp"

#include <algorithm>
#include <cmath>

#include "device/cpu/cpu_device.hpp"

namespace anisofwi {
namespace {

int traces_per_shot(const Survey& survey) {
  return count_of(survey.components) * padded_receivers(survey);
}

}  // namespace

BandMisfit::BandMisfit(Device& device, const Survey& survey, const Band& band)
    : device_(device),
      filter_(device, band, survey.longest_axis(), traces_per_shot(survey)),
      observed_(device, product(traces_per_shot(survey), survey.most_samples())) {}

int BandMisfit::pitch(const Survey& survey, const Band& band) {
  return TraceFilter::pitch(band, survey.longest_axis());
}

double BandMisfit::bytes(const Survey& survey, const Band& band, bool whole_records) {
  // Spectra, and as much again for the transform's workspace.
  const int spectra = whole_records && !band.passes_all() ? 2 * pitch(survey, band) : 0;
  return static_cast<double>(product(sizeof(float), traces_per_shot(survey), survey.most_samples() + spectra));
}

void BandMisfit::blend(const DeviceRecords& records, int slot, const Shot& shot, float own, float other,
                       const Record& record) {
  const int samples = shot.time.samples;
  const int receivers = count_of(shot.receivers);
  observed_.upload(record);
  for (int component = 0; component < records.components; ++component) {
    device_.run(kernels::BlendRows{{samples, receivers},
                                   own,
                                   records.traces(slot, component),
                                   records.pitch,
                                   other,
                                   observed_.data() + product(component, receivers, samples),
                                   samples});
  }
  filter_.apply(records.traces(slot), samples);
}

BandMisfit::Result BandMisfit::evaluate(const DeviceRecords& records, int slot, const Shot& shot,
                                        const Record& observed, bool differentiate, int number,
                                        const HostMisfit& compare) {
  const auto download = [&] {
    const Record record = download_record(device_, records, slot, shot);
    return Samples(record.begin(), record.end());
  };
  filter_.apply(records.traces(slot), shot.time.samples);
  Samples predicted = download();
  blend(records, slot, shot, 0.0F, 1.0F, observed);
  Result result{compare(number, predicted, download())};
  if (!differentiate) return result;

  result.derivative_scale = std::sqrt(dot_product(predicted, predicted) / static_cast<double>(predicted.size()));
  const double factor = result.derivative_scale > 0.0 ? 1.0 / result.derivative_scale : 0.0;
  Record derivative(predicted.size());
  std::ranges::transform(predicted, derivative.begin(),
                         [&](double value) { return static_cast<float>(factor * value); });
  blend(records, slot, shot, 0.0F, 1.0F, derivative);
  return result;
}

BandMisfit::Result BandMisfit::evaluate(const DeviceRecords& records, int slot, const Shot& shot,
                                        const Record& observed, bool differentiate) {
  const int samples = shot.time.samples;
  const int traces = records.components * records.receivers;
  blend(records, slot, shot, 1.0F, -1.0F, observed);
  float* residual = records.traces(slot);
  const double energy = device_.sum_of_squares(residual, product(traces, records.pitch));
  Result result{0.5 * shot.time.step * energy};

  const double typical = std::sqrt(energy / static_cast<double>(observed.size()));
  if (differentiate && typical > 1e-35) {
    const auto factor = static_cast<float>(1.0 / typical);
    device_.run(kernels::BlendRows{{samples, traces}, factor, residual, records.pitch, 0.0F, residual, records.pitch});
    filter_.apply(residual, samples);
    result.derivative_scale = shot.time.step / factor;
  }
  return result;
}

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
