#pragma once

#include <vector>

#include "device/buffer.hpp"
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
  class Stage {
   public:
    struct Entry {
      int row;
      int column;
      float weight;
    };
    /// With `rows` of zero, it keeps only the rows that have entries, and subtracts them from the target.
    void assign(Device& device, std::vector<Entry> entries, int rows);
    void run(Device& device, const float* from, float* to) const;

   private:
    int rows_ = 0;
    Buffer<int> first_;
    Buffer<int> columns_;
    Buffer<float> weights_;
    Buffer<int> targets_;
  };

  Device& device_;
  const Domain& domain_;
  Buffer<float> taps_;
  Stage nodes_to_taps_;
  Stage taps_to_columns_;
  Stage columns_to_taps_;
  Stage taps_to_nodes_;
};

}  // namespace anisofwi::pseudo_analytic
