#include "io/records/map_frame.hpp"

#include <algorithm>
#include <cmath>

#include "io/records/components.hpp"

namespace anisofwi {
namespace {

/// Visits the source and receiver of each trace that counts. Dead and auxiliary traces often have no position.
template <class Visit>
void each_pair(std::span<const RecordFile> files, const Visit& visit) {
  for (const RecordFile& file : files) {
    for (const StoredShot& shot : file.shots) {
      for (const StoredTrace& channel : shot.channels) {
        if (!channel.samples.dead && component_of(channel.samples)) visit(shot.source, channel.position);
      }
    }
  }
}

template <class Visit>
void each_position(std::span<const RecordFile> files, const Visit& visit) {
  each_pair(files, [&](const Point& source, const Point& receiver) {
    visit(source);
    visit(receiver);
  });
}

MapFrame fitted_frame(std::span<const RecordFile> files) {
  double count = 0.0;
  Point mean;
  each_position(files, [&](const Point& at) {
    count += 1.0;
    mean = {mean.x + (at.x - mean.x) / count, mean.y + (at.y - mean.y) / count};
  });
  double xx_minus_yy = 0.0;
  double xy = 0.0;
  each_position(files, [&](const Point& at) {
    xx_minus_yy += square(at.x - mean.x) - square(at.y - mean.y);
    xy += (at.x - mean.x) * (at.y - mean.y);
  });
  double angle = 0.5 * std::atan2(2.0 * xy, xx_minus_yy);
  if (angle < -0.25 * pi) angle += pi;
  MapFrame frame{mean, {std::cos(angle), std::sin(angle)}};
  const Extent extent = extent_of(files, frame);
  const double first = extent.low.x;
  if (extent.length() > 0.0)
    frame.decimals = static_cast<int>(std::clamp(std::ceil(4.0 - std::log10(extent.length())), 2.0, 15.0));
  frame.origin = {mean.x + first * frame.direction.x, mean.y + first * frame.direction.y};
  return frame;
}

}  // namespace

Point MapFrame::to_local(const Point& map) const {
  const double east = map.x - origin.x;
  const double north = map.y - origin.y;
  return {east * direction.x + north * direction.y, north * direction.x - east * direction.y, map.z};
}

std::string MapFrame::describe() const {
  const double span = std::pow(10.0, 6 - decimals);
  return fmt::format("line = [[{0:.{4}f}, {1:.{4}f}], [{2:.{4}f}, {3:.{4}f}]]", origin.x, origin.y,
                     origin.x + span * direction.x, origin.y + span * direction.y, decimals);
}

MapFrame frame_for(std::span<const RecordFile> files, const FrameChoice& choice) {
  MapFrame frame = choice.fit ? fitted_frame(files) : MapFrame{};
  frame.origin = choice.origin.value_or(frame.origin);
  frame.direction = choice.direction.value_or(frame.direction);
  return frame;
}

void Extent::add(const Point& point) {
  low = {std::min(low.x, point.x), std::min(low.y, point.y), std::min(low.z, point.z)};
  high = {std::max(high.x, point.x), std::max(high.y, point.y), std::max(high.z, point.z)};
}

Extent extent_of(std::span<const RecordFile> files, const MapFrame& frame) {
  std::optional<Extent> box;
  each_position(files, [&](const Point& map) {
    const Point at = frame.to_local(map);
    if (!box) box = {at, at};
    box->add(at);
  });
  return box.value_or(Extent{});
}

double flattening_error(std::span<const RecordFile> files, const MapFrame& frame) {
  double longest = 0.0;
  double worst = 0.0;
  each_pair(files, [&](const Point& source, const Point& receiver) {
    const double offset = std::hypot(receiver.x - source.x, receiver.y - source.y);
    longest = std::max(longest, offset);
    worst = std::max(worst, offset - std::abs(frame.to_local(receiver).x - frame.to_local(source).x));
  });
  return longest > 0.0 ? worst / longest : 0.0;
}

void move_into(std::span<RecordFile> files, const MapFrame& frame, bool flatten) {
  const auto move = [&](Point& point) {
    point = frame.to_local(point);
    if (flatten) point.y = 0.0;
  };
  for (RecordFile& file : files) {
    for (StoredShot& shot : file.shots) {
      move(shot.source);
      for (StoredTrace& channel : shot.channels) move(channel.position);
    }
  }
}

}  // namespace anisofwi
