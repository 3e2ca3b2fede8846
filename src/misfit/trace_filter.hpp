#pragma once

#include <memory>

#include "device/buffer.hpp"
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

}  // namespace anisofwi
