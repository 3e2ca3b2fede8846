#pragma once

#include <cstdint>

#include "survey/processing/processing.hpp"
#include "survey/records.hpp"
#include "survey/survey.hpp"

namespace anisofwi {

enum class SpreadingKind : std::uint8_t { none, single_velocity, direct, reflected };

inline constexpr Names<SpreadingKind, 4> spreading_names{"spreading correction",
                                                         {"none", "single-velocity", "direct", "reflected"}};

/// Turns the records of a point source into those of the line source that a 2D grid simulates. Far from the source, a
/// wave that has come a way s at the speed v needs a convolution with 1/√t and the factor √(2·s·v). The kinds differ in
/// what they take s and v to be at the distance r and travel time t: r and `velocity`; r and r/t; or `velocity`·t and
/// `velocity`. Nothing arrives before r / `velocity`, so until then all three agree.
struct Spreading {
  SpreadingKind kind = SpreadingKind::none;
  double velocity = 0.0;
  double source_time = 0.0;  ///< Travel times count from here.

  void correct(const Shot& shot, Record& record) const;
};

/// Observed records as the inversion sees them: within the offset limits, corrected for spreading, and with zeros for
/// the lead. A shot without a trace in those limits is left out.
class PreparedRecords final : public RecordSource {
 public:
  /// With `windowed`, the time window is applied too, for records that are about to be transformed. `source` has the
  /// records of `shots`, and may be null if only the geometry is wanted.
  PreparedRecords(const RecordSource* source, std::vector<Shot> shots, Processing processing,
                  const Spreading& spreading, int components, bool windowed);

  [[nodiscard]] std::vector<Shot> shots() const;
  /// The number of each among those given.
  [[nodiscard]] const std::vector<int>& numbers() const { return kept_; }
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
