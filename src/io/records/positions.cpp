#include "io/records/positions.hpp"

#include <algorithm>
#include <cmath>

namespace anisofwi {

PositionKeys::Key PositionKeys::operator()(const Point& point) {
  Key key = {point.x, point.y, point.z};
  for (std::size_t axis = 0; axis < key.size(); ++axis) {
    double& coordinate = key.at(axis);
    const auto near = seen_.at(axis).lower_bound(coordinate - tolerance_);
    if (near != seen_.at(axis).end() && *near <= coordinate + tolerance_) {
      coordinate = *near;
    } else {
      seen_.at(axis).insert(near, coordinate);
    }
  }
  return key;
}

bool is_in_line_with(const Point& receiver, const Point& source, double tolerance) {
  return std::abs(receiver.x - source.x) <= tolerance || std::abs(receiver.z - source.z) <= tolerance;
}

double survey_spacing(std::span<const RecordFile> files) {
  constexpr std::size_t enough = 10'000;
  std::vector<double> steps;
  const auto step_to = [&](const Point*& last, const Point& next) {
    const double step = last == nullptr ? 0.0 : distance_between(*last, next);
    if (step > 0.0) steps.push_back(step);
    last = &next;
  };
  const Point* source = nullptr;
  for (const RecordFile& file : files) {
    for (const StoredShot& shot : file.shots) {
      if (steps.size() > enough) break;
      step_to(source, shot.source);
      const Point* receiver = shot.channels.size() == 1 ? &shot.source : nullptr;
      for (const StoredTrace& channel : shot.channels) {
        if (!channel.samples.dead && channel.samples.sensor != Sensor::auxiliary) step_to(receiver, channel.position);
      }
    }
  }
  if (steps.empty()) return 0.0;
  // The three components of a receiver may differ by rounding, which makes two steps in three.
  const auto usual = steps.begin() + static_cast<std::ptrdiff_t>(3 * (steps.size() - 1) / 4);
  std::ranges::nth_element(steps, usual);
  return *usual;
}

double position_tolerance(const Grid& grid) {
  // A larger share would forgive coarser headers, and join shots that the grid tells apart.
  return 1e-3 * std::min({grid.x.step, grid.z.step, grid.is_3d() ? grid.y.step : HUGE_VAL});
}

double position_tolerance(std::span<const RecordFile> files) {
  return 1e-4 * survey_spacing(files);  // Traces in no order make the spacing seem many cells long.
}

}  // namespace anisofwi
