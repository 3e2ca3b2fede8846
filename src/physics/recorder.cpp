#include "physics/recorder.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace anisofwi {
namespace {

int series_rows(const TimeGrid& time) {
  return round_up(time.steps() + 1, kernels::ResampleRows::block);
}

int sample_rows(const Survey& survey) {
  return round_up(survey.most_samples(), kernels::ResampleRows::block);
}

std::size_t columns_per_shot(const Survey& survey) {
  return product(survey.components.size(), padded_receivers(survey));
}

}  // namespace

Recorder::Recorder(Device& device, const Survey& survey, const TimeGrid& time, std::vector<Output> outputs, int batch,
                   bool adjoint)
    : device_(device),
      time_(time),
      outputs_(std::move(outputs)),
      adjoint_(adjoint),
      receivers_(padded_receivers(survey)),
      series_(device, product(series_rows(time), batch, columns_per_shot(survey))),
      samples_(device, product(sample_rows(survey), batch, columns_per_shot(survey))) {
  for (const Output& output : outputs_) {
    const double gain = output.channel.differentiate ? time.highest_frequency : 1.0;
    adjoint_unit_ = std::max(adjoint_unit_, std::abs(output.scale) * gain);
  }
}

void Recorder::add_footprint(Footprint& footprint, const Survey& survey, const TimeGrid& time, bool adjoint) {
  footprint.per_shot +=
      static_cast<double>(product(sizeof(float), series_rows(time) + sample_rows(survey), columns_per_shot(survey)));
  const TimeAxis longest{survey.most_samples(), survey.shots.front().time.step};
  const int channels = divide_up(count_of(survey.components), 2);
  footprint.shared += (adjoint ? 2 : 1) * channels * resampling_matrix_bytes(time, longest);
}

void Recorder::begin(int shots, const TimeAxis& axis) {
  shots_ = shots;
  if (axis != axis_) resamplers_.clear();
  axis_ = axis;
  const auto upload = [&](const BandedMatrix& matrix) {
    return Matrix{{device_, matrix.first_input}, {device_, matrix.first_tap}, {device_, matrix.weights}};
  };
  for (const Output& output : outputs_) {
    if (resamplers_.contains(output.channel)) continue;
    const BandedMatrix matrix = resampling_matrix(time_, output.channel, axis);
    resamplers_[output.channel] = {upload(matrix),
                                   adjoint_ ? upload(matrix.transposed(series_rows(time_), axis.samples)) : Matrix{}};
  }
}

void Recorder::to_records(const DeviceRecords& records) {
  for (int component = 0; component < count_of(outputs_); ++component) {
    const Output& output = outputs_[component];
    resample(resamplers_.at(output.channel).forward, component, output.scale, series_.data(), samples_.data());
  }
  transpose(records, true);
}

void Recorder::from_records(const DeviceRecords& records) {
  transpose(records, false);
  for (int component = 0; component < count_of(outputs_); ++component) {
    const Output& output = outputs_[component];
    resample(resamplers_.at(output.channel).transposed, component, output.scale / adjoint_unit_, samples_.data(),
             series_.data());
  }
}

void Recorder::resample(const Matrix& matrix, int component, double scale, const float* from, float* to) {
  const int first = column(component, 0, 0);
  device_.run(kernels::ResampleRows{.extent = {shots_ * receivers_, count_of(matrix.first_input)},
                                    .first_input = matrix.first_input.data(),
                                    .first_tap = matrix.first_tap.data(),
                                    .weights = matrix.weights.data(),
                                    .scale = static_cast<float>(scale),
                                    .from = from + first,
                                    .to = to + first,
                                    .pitch = columns()});
}

void Recorder::transpose(const DeviceRecords& records, bool into_records) {
  constexpr int group = 16;  // Receivers at a time: a cache line on one side, and as many streams on the other.
  const kernels::Extent extent{group, axis_.samples, receivers_ / group};
  const kernels::StridedCopy::Strides time_major{1, columns(), group};
  const kernels::StridedCopy::Strides trace_major{records.pitch, 1, kernels::Index{group} * records.pitch};
  for (int shot = 0; shot < shots_; ++shot) {
    for (int component = 0; component < count_of(outputs_); ++component) {
      float* samples = samples_.data() + column(component, shot, 0);
      float* traces = records.traces(shot, component);
      device_.run(into_records ? kernels::StridedCopy{extent, samples, time_major, traces, trace_major}
                               : kernels::StridedCopy{extent, traces, trace_major, samples, time_major});
    }
  }
}

Record download_record(Device& device, const DeviceRecords& records, int slot, const Shot& shot) {
  std::vector<float> padded(product(records.components, records.receivers, records.pitch));
  device.download(padded.data(), records.traces(slot), sizeof(float) * padded.size());
  Record record;
  record.reserve(product(records.components, shot.receivers.size(), shot.time.samples));
  for (int component = 0; component < records.components; ++component) {
    for (int receiver = 0; receiver < count_of(shot.receivers); ++receiver) {
      const float* trace = &padded[product(component * records.receivers + receiver, records.pitch)];
      record.insert(record.end(), trace, trace + shot.time.samples);
    }
  }
  return record;
}

}  // namespace anisofwi
