#pragma once

#include <map>
#include <vector>

#include "device/buffer.hpp"
#include "physics/propagator.hpp"

namespace anisofwi {

/// Holds what a batch's receivers sample at every step, and converts between those series and records.
/// The series are stored as [step][component][shot][receiver].
class Recorder {
 public:
  /// One per component. A record is `scale` times the channel.
  struct Output {
    Channel channel;
    double scale;
  };

  Recorder(Device& device, const Survey& survey, const TimeGrid& time, std::vector<Output> outputs, int batch,
           bool adjoint);
  /// Adds its bytes to a propagator's.
  static void add_footprint(Footprint& footprint, const Survey& survey, const TimeGrid& time, bool adjoint);

  void begin(int shots, const TimeAxis& axis);

  [[nodiscard]] int columns() const { return count_of(outputs_) * shots_ * receivers_; }
  [[nodiscard]] int column(int component, int shot, int receiver) const {
    return (component * shots_ + shot) * receivers_ + receiver;
  }
  /// There is a row for each step, and one more.
  [[nodiscard]] float* row(int step) const { return series_.data() + product(step, columns()); }

  void to_records(const DeviceRecords& records);
  /// The transpose of `to_records`, divided by `adjoint_unit` to keep it of order 1.
  void from_records(const DeviceRecords& records);
  [[nodiscard]] double adjoint_unit() const { return adjoint_unit_; }

 private:
  struct Matrix {
    Buffer<int> first_input;
    Buffer<kernels::Index> first_tap;
    Buffer<float> weights;
  };
  struct Resampler {
    Matrix forward;
    Matrix transposed;
  };

  void resample(const Matrix& matrix, int component, double scale, const float* from, float* to);
  void transpose(const DeviceRecords& records, bool into_records);

  Device& device_;
  TimeGrid time_;
  std::vector<Output> outputs_;
  bool adjoint_;
  int receivers_;
  double adjoint_unit_ = 0.0;
  Buffer<float> series_;
  Buffer<float> samples_;  ///< Records, time-major like the series.
  std::map<Channel, Resampler> resamplers_;
  TimeAxis axis_;
  int shots_ = 0;
};

}  // namespace anisofwi
