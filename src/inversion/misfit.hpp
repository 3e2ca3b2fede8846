#pragma once

#include "inversion/trace_filter.hpp"
#include "physics/propagator.hpp"
#include "survey/records.hpp"

namespace anisofwi {

/// ½ · dt · Σ residual² after a band's filter, formed on a device.
class LeastSquaresMisfit {
 public:
  struct Result {
    double value = 0.0;
    /// What the derivative left in the records must be multiplied by.
    double derivative_scale = 0.0;
  };

  LeastSquaresMisfit(Device& device, const Survey& survey, const Band& band);

  /// The pitch that it needs of DeviceRecords.
  static int pitch(const Survey& survey, const Band& band);
  /// An upper bound on the bytes that it takes on a device.
  static double bytes(const Survey& survey, const Band& band, bool whole_records);

  /// Compares the prediction in `slot` of `records` with what `shot` observed. With `differentiate`, it leaves
  /// ∂misfit/∂prediction in its place, scaled to order 1.
  Result evaluate(const DeviceRecords& records, int slot, const Shot& shot, const Record& observed, bool differentiate);

 private:
  Device& device_;
  TraceFilter filter_;
  Buffer<float> observed_;
};

}  // namespace anisofwi
