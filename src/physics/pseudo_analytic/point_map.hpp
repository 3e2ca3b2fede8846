#pragma once

#include <vector>

#include "physics/device_rows.hpp"
#include "physics/pseudo_analytic/domain.hpp"

namespace anisofwi::pseudo_analytic {

/// `weight` times the field of one shot of a batch at a position, which belongs to one column of a series.
struct PointTerm {
  int slot;
  PerAxis<int> origin;
  Point position;
  int column;
  double weight;
};

/// Connects a row of a series with points of the wavefield, in two stages: along z at taps, which points at one depth
/// share, and across from taps to points. Above a free surface each point has an image of the opposite sign.
class PointMap {
 public:
  PointMap(Device& device, const Domain& domain) : device_(device), domain_(domain) {}

  /// An upper bound on its bytes for the points of one shot.
  static double bytes(const Domain& domain, const std::vector<Point>& points);

  void assign(const std::vector<PointTerm>& terms, int columns);
  void sample(const float* field, float* row) const;
  /// Subtracts the transpose of `sample` from the field.
  void subtract(const float* row, float* field) const;

 private:
  using Stage = DeviceRows<float>;

  /// A stage with `targets` is subtracted from those entries of `to`.
  void run(const Stage& stage, const float* from, float* to) const;

  Device& device_;
  const Domain& domain_;
  Buffer<float> taps_;
  Stage nodes_to_taps_;
  Stage taps_to_columns_;
  Stage columns_to_taps_;
  Stage taps_to_nodes_;
};

}  // namespace anisofwi::pseudo_analytic
