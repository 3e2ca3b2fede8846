#pragma once

#include "misfit/misfit.hpp"
#include "misfit/trace_filter.hpp"
#include "physics/propagator.hpp"

namespace anisofwi {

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
