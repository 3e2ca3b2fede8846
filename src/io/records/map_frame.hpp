#pragma once

// From map coordinates to those of the grid.

#include <optional>
#include <span>
#include <string>

#include "io/records/record_file.hpp"

namespace anisofwi {

/// A horizontal frame whose x runs from `origin` along the unit vector `direction`, with y to its left.
struct MapFrame {
  Point origin;
  Point direction{1.0, 0.0, 0.0};
  int decimals = 2;  ///< Those of a metre that matter to the survey.

  [[nodiscard]] Point to_local(const Point& map) const;
  /// "line = [[…], […]]", to paste into a job.
  [[nodiscard]] std::string describe() const;
};

/// What the user says of the frame.
struct FrameChoice {
  bool fit = false;
  bool none = false;  ///< Positions are not to be projected.
  std::optional<Point> origin = {};
  std::optional<Point> direction = {};

  [[nodiscard]] bool is_stated() const { return fit || none || origin || direction; }
};

/// A fitted frame runs along the least-squares line through all positions, eastward (or northward, if it is nearer to
/// that), from the first of them.
MapFrame frame_for(std::span<const RecordFile> files, const FrameChoice& choice);

/// The box around all sources and live receivers, in a frame.
struct Extent {
  Point low;
  Point high;

  void add(const Point& point);
  [[nodiscard]] double length() const { return high.x - low.x; }
  [[nodiscard]] double width() const { return high.y - low.y; }
};

Extent extent_of(std::span<const RecordFile> files, const MapFrame& frame = {});

/// The most by which leaving out a frame's y shortens an offset, as a share of the longest offset.
double flattening_error(std::span<const RecordFile> files, const MapFrame& frame);

/// Moves all positions into the frame; `flatten` also projects them onto its x axis.
void move_into(std::span<RecordFile> files, const MapFrame& frame, bool flatten);

}  // namespace anisofwi
