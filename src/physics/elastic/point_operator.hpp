#pragma once

#include <cstdint>
#include <vector>

#include "physics/device_rows.hpp"
#include "physics/elastic/padded_grid.hpp"

namespace anisofwi::elastic {

/// `weight` times a field at a position, which belongs to one column of a series.
struct PointTerm {
  int shot;
  Point position;
  int field;  ///< ux, uz, or sxx for the sum of the normal stresses.
  int column;
  double weight;
};

/// Connects series, stored as [step][column], with points of the wavefield. Interpolation along z happens within the
/// steps, at taps; interpolation along x happens between segments, from taps to columns or back.
class PointOperator {
 public:
  enum class Role : std::uint8_t { sources, receivers };

  /// `steps` is the most that will be held at a time.
  PointOperator(Device& device, const PaddedGrid& padded, Role role, int steps)
      : device_(device), padded_(padded), role_(role), steps_(steps) {}

  /// An upper bound on its bytes for one shot.
  static double bytes(const PaddedGrid& padded, std::size_t terms, int steps);

  void assign(const std::vector<PointTerm>& terms, int shots, int columns);

  /// Taps for the steps to sample into, starting from zero.
  [[nodiscard]] kernels::elastic::Taps begin_sampling();
  /// Writes `steps` rows of series from what the taps sampled.
  void end_sampling(int steps, float* series);

  /// Taps that inject `steps` rows of series, each `pitch` floats after the last. For receivers this is the adjoint of
  /// sampling: time runs backward, and stress, which lags half a step, takes its series from one row later.
  [[nodiscard]] kernels::elastic::Taps injection(int steps, const float* series, kernels::Index pitch);

 private:
  using Mix = DeviceRows<float>;

  void run(const Mix& mix, int steps, const float* from, kernels::Index from_pitch, float* to) const;
  [[nodiscard]] kernels::elastic::Taps taps_with(const Buffer<float>& profiles) const;

  Device& device_;
  const PaddedGrid& padded_;
  Role role_;
  int steps_;
  int tap_count_ = 0;

  bool has_stress_ = false;
  Buffer<kernels::elastic::Tap> taps_;
  Buffer<int> first_tap_;
  Buffer<float> sampling_profiles_;
  Buffer<float> injection_profiles_;
  Buffer<float> values_;
  Mix to_columns_;
  Mix to_taps_;
};

}  // namespace anisofwi::elastic
