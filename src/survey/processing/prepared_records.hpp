#pragma once

#include "survey/processing/processing.hpp"
#include "survey/processing/spreading.hpp"

namespace anisofwi {

/// Observed records as the inversion sees them: within the offset limits, corrected for spreading, and with zeros for
/// the lead. A shot without a trace in those limits is left out.
class PreparedRecords final : public RecordSource {
 public:
  /// With `windowed`, the time window is applied too, for records that are about to be transformed. `source` has the
  /// records of `shots`, and may be null if only the geometry is wanted.
  PreparedRecords(const RecordSource* source, std::vector<Shot> shots, const Processing& processing,
                  const Spreading& spreading, int components, bool windowed);

  [[nodiscard]] int size() const { return count_of(kept_); }
  [[nodiscard]] std::vector<Shot> shots() const;
  [[nodiscard]] Record read(int shot) const override;

 private:
  [[nodiscard]] Shot trimmed(int shot) const;

  const RecordSource* source_;
  std::vector<Shot> all_;
  std::vector<int> kept_;
  Processing processing_;
  Spreading spreading_;
  int components_;
  bool windowed_;
};

/// The mean amplitude spectrum of a few shots, in time.
struct DataSpectrum {
  double peak_frequency;
  double significant_frequency;  ///< Where it has fallen to 3% of its peak, or into white noise.
  double step;                   ///< Between amplitudes, in Hz.
  std::vector<double> amplitudes;
};
DataSpectrum spectrum_of(const RecordSource& records, const std::vector<Shot>& shots);

}  // namespace anisofwi
