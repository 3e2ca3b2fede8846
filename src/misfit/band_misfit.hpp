#pragma once

#include <memory>

#include "device/buffer.hpp"
#include "misfit/misfit.hpp"
#include "physics/propagator.hpp"
#include "survey/band.hpp"
#include "survey/records.hpp"

namespace anisofwi {

/// A band's filter on a device. Traces count as zero outside their samples and are cut back to them afterward, so the
/// filter is symmetric: its own adjoint.
class TraceFilter {
 public:
  /// For records of `traces` traces, on any time axis up to `longest`, with its step.
  TraceFilter(Device& device, const Band& band, const TimeAxis& longest, int traces);

  /// The floats that each trace must have room for. The extra 16 keep traces from sharing cache sets.
  static int pitch(const Band& band, const TimeAxis& longest) { return round_up(band.padded_length(longest), 16) + 16; }

  /// Filters one record in place, and leaves zeros after each trace's samples.
  void apply(float* record, int samples);

 private:
  Device& device_;
  int traces_;
  FftShape shape_;
  std::unique_ptr<RealFft> fft_;
  Buffer<float> gains_;
  Buffer<float> spectra_;
};

/// A record on the host, filtered on the CPU.
Record filtered(Record record, const TimeAxis& time, const Band& band);

/// A shot's misfit, from its records after the band's filter. If a gradient is wanted, it replaces `predicted` by
/// ∂misfit/∂predicted. Workers call it at the same time.
using HostMisfit = std::function<double(int shot, Samples& predicted, const Samples& observed)>;

/// Applies a band's filter on a device, and compares records: by ½ · dt · Σ residual² there, or else on the host.
class BandMisfit {
 public:
  struct Result {
    double value = 0.0;
    /// What the derivative left in the records must be multiplied by.
    double derivative_scale = 0.0;
  };

  BandMisfit(Device& device, const Survey& survey, const Band& band);

  /// The pitch that it needs of DeviceRecords.
  static int pitch(const Survey& survey, const Band& band);
  /// An upper bound on the bytes that it takes on a device.
  static double bytes(const Survey& survey, const Band& band, bool whole_records);

  /// Compares the prediction in `slot` of `records` with what `shot` observed. With `differentiate`, it leaves
  /// ∂misfit/∂prediction in its place, scaled to order 1.
  Result evaluate(const DeviceRecords& records, int slot, const Shot& shot, const Record& observed, bool differentiate);
  /// Likewise, by `compare` for shot `number`.
  Result evaluate(const DeviceRecords& records, int slot, const Shot& shot, const Record& observed, bool differentiate,
                  int number, const HostMisfit& compare);

 private:
  /// slot = `own` · slot + `other` · record, filtered.
  void blend(const DeviceRecords& records, int slot, const Shot& shot, float own, float other, const Record& record);

  Device& device_;
  TraceFilter filter_;
  Buffer<float> observed_;
};

}  // namespace anisofwi
