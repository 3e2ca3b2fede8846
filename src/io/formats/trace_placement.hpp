#pragma once

// Where the traces of a model lie, by the coordinates in their headers.

#include "io/formats/array.hpp"
#include "io/formats/traces.hpp"

namespace anisofwi {

struct TracePlacement {
  std::vector<ArrayAxis> axes;     ///< x, or x and y.
  std::vector<std::size_t> nodes;  ///< For each trace, its column in the array. Columns may be left without a trace.
  std::optional<MapTurn> turn = {};
  std::string warning = {};
  bool is_mirrored = false;  ///< A section is stored in order, but toward lower coordinates.
};

/// In the order of the file: a cube if its in-line and cross-line numbers come in whole lines, with the slower as x.
TracePlacement placement_as_stored(const std::vector<Trace>& traces, double metres_per_unit);

/// A section along x or y runs toward higher coordinates, and an oblique one as it is stored. A cube has x along its
/// side that is nearest to east, and y to the left of it. Traces that are neither lie as they are stored.
TracePlacement placement_by_coordinates(const std::vector<Trace>& traces, double metres_per_unit);

/// Interpolates the columns that no trace was placed in.
void fill_missing_traces(Array& array, const TracePlacement& placement);

}  // namespace anisofwi
