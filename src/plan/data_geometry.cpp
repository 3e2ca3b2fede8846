#include "plan/steps.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "io/contents/contents.hpp"
#include "io/records/components.hpp"

namespace anisofwi {
namespace {

/// A file without record numbers is one run of traces, which is cut into the stated shots.
void split_into_shots(RecordFile& file, std::size_t shots) {
  if (file.kind == FileFormat::hdf5 || file.shots.size() != 1 || file.shots[0].channels.size() % shots != 0) return;
  const StoredShot all = std::move(file.shots.front());
  const auto size = static_cast<std::ptrdiff_t>(all.channels.size() / shots);
  file.shots.clear();
  for (auto first = all.channels.begin(); first != all.channels.end(); first += size) {
    file.shots.push_back(
        {fmt::format("{}: shot {}", file.name, file.shots.size()), all.source, all.time, {first, first + size}});
  }
}

void take_shot_positions(StoredShot& shot, const Shot& stated, const std::string& place) {
  const Point old_source = std::exchange(shot.source, stated.source);
  if (stated.receivers.empty()) {
    for (StoredTrace& channel : shot.channels) {
      channel.position.x += stated.source.x - old_source.x;
      channel.position.y += stated.source.y - old_source.y;
    }
    return;
  }
  const std::vector<Component> held = components_of(shot);
  std::map<Component, std::size_t> counts;
  for (StoredTrace& channel : shot.channels) {
    std::optional<Component> component = component_of(channel.samples);
    if (component && channel.samples.dead && held.size() == 1) component = held.front();
    if (component) channel.position = stated.receivers[counts[*component]++ % stated.receivers.size()];
  }
  for (const auto& [component, count] : counts) {
    if (count == stated.receivers.size()) continue;
    refuse("{}: it has {} receivers, but {} has {} traces of {}; give a receiver for each", place,
           stated.receivers.size(), shot.place, count, component_names[component]);
  }
}

Extent extent_of_shots(const std::vector<Shot>& shots) {
  Extent box{shots.front().source, shots.front().source};
  for (const Shot& shot : shots) {
    box.add(shot.source);
    for (const Point& receiver : shot.receivers) box.add(receiver);
  }
  return box;
}

bool is_beside(const Grid& grid, const Point& point) {
  return !grid.contains({point.x, point.y, grid.z.origin});
}

std::string likely_remedy(const Point& outside, const Extent& box, const Grid& grid) {
  if (!is_beside(grid, outside)) {
    if (outside.z > grid.z.origin) return "deepen the grid, or check data.elevation_scale and data.length_unit";
    return fmt::format(
        "z is depth, positive downward, and the data's runs from {:g} to {:g} m: if the file has depths in "
        "the place of elevations, state elevation = \"down\" under [data]; if it has heights, state datum = "
        "{:g}, the elevation of z = 0",
        box.low.z + 0.0, box.high.z + 0.0, grid.z.origin - box.low.z);
  }
  const double length = grid.x.end() - grid.x.origin;
  const std::string span = fmt::format("the data's x runs from {:.10g} to {:.10g} m", box.low.x, box.high.x);
  if (box.length() > 3.0 * length) {
    return span +
           ": the coordinate scalar in the headers may be wrong; state coordinate_scale = 0.01 or the like under "
           "[data], or length_unit = \"ft\"";
  }
  if (box.low.x > grid.x.end() || box.high.x < grid.x.origin || (grid.is_3d() && !grid.y.contains(box.low.y))) {
    return span +
           ", which look like map coordinates: state the map position of x = 0 under [data], as origin = [x, y], or "
           "give the grid's own as x0";
  }
  return span + "; widen the grid, check its origin, or leave such traces out with crop = true under [data]";
}

}  // namespace

void take_positions(std::span<RecordFile> files, const StatedShots& stated) {
  for (const RecordFile& file : files) {
    const bool has_offsets = file.geometry == Geometry::offsets || file.geometry == Geometry::positions;
    if (!stated.shots.empty() && (has_offsets || !stated.shots.front().receivers.empty())) continue;
    if (file.geometry == Geometry::positions) refuse("{}: geometry = \"survey\" needs sources there", stated.place);
    refuse("{}: {}; give {} under [survey], or say where its headers have them with data.headers", file.name,
           geometry_defect(file.geometry), has_offsets ? "sources" : "sources and receivers");
  }
  if (files.size() == 1) split_into_shots(files.front(), stated.shots.size());
  std::size_t held = 0;
  for (const RecordFile& file : files) held += file.shots.size();
  if (held != stated.shots.size()) {
    refuse("{}: it has {} shots, but the data have {}; give a source for each", stated.place, stated.shots.size(),
           held);
  }
  auto next = stated.shots.begin();
  for (RecordFile& file : files) {
    for (StoredShot& shot : file.shots) take_shot_positions(shot, *next++, stated.place);
  }
}

void move_onto_grid(std::span<RecordFile> files, const FrameChoice& choice, const Grid& grid, Progress& progress) {
  constexpr double tolerated = 0.01;
  const bool has_line = choice.fit || choice.none || choice.direction;
  for (const RecordFile& file : files) {
    if (grid.is_3d() && file.kind == FileFormat::hdf5 && !file.is_3d) {
      refuse("{}: its positions have no y, but the grid is 3D; give them as (x, y, z)", file.name);
    }
    if (!grid.is_3d() && file.is_3d && !has_line && extent_of({&file, 1}).width() > 0.0) {
      refuse("{}: its y varies, but the grid is 2D; state line under [data] to project it, or use a 3D grid",
             file.name);
    }
  }
  const MapFrame frame = frame_for(files, choice);
  if (choice.fit) progress.note(fmt::format("the fitted line, from x = 0, is {}", frame.describe()));
  if (const double error = grid.is_3d() ? 0.0 : flattening_error(files, frame); error > tolerated) {
    if (!has_line) {
      refuse(
          "{}: its positions do not run along x, as with map coordinates; under [data], state line = \"fit\", or two "
          "map "
          "points with the first at x = 0. The best fit is {}",
          files.front().name, frame_for(files, {.fit = true}).describe());
    }
    progress.warn(
        fmt::format("{}: its positions are off the line, which shortens offsets by up to {:.1f}% of the longest",
                    files.front().name, 100.0 * error));
  }
  move_into(files, frame, !grid.is_3d());
}

std::size_t crop_to_grid(std::span<RecordFile> files, const Grid& grid) {
  std::size_t cropped = 0;
  std::size_t kept = 0;
  for (RecordFile& file : files) {
    for (StoredShot& shot : file.shots) {
      for (StoredTrace& channel : shot.channels) {
        if (!component_of(channel.samples)) continue;
        const bool outside = is_beside(grid, shot.source) || is_beside(grid, channel.position);
        ++(outside ? cropped : kept);
        if (outside) channel.samples.sensor = Sensor::auxiliary;
      }
    }
  }
  if (kept > 0) return cropped;
  refuse("{}: all of its traces are outside the grid, which covers {}; check the grid's origin against the data's",
         files.front().name, grid.describe_extent());
}

void check_data_on_grid(const Observations& data, const Grid& grid, Progress& progress) {
  const Extent box = extent_of_shots(data.shots());
  for (int number = 0; number < count_of(data.shots()); ++number) {
    const Shot& shot = data.shots()[number];
    const auto off = std::ranges::find_if(shot.receivers, [&](const Point& at) { return !grid.contains(at); });
    const bool source_is_off = !grid.contains(shot.source);
    if (!source_is_off && off == shot.receivers.end()) continue;
    const Point& point = source_is_off ? shot.source : *off;
    refuse("{}: {} at {} is outside the grid, which covers {}; {}", data.place(number),
           source_is_off ? "the source" : fmt::format("receiver {}", off - shot.receivers.begin()),
           grid.describe(point), grid.describe_extent(), likely_remedy(point, box, grid));
  }
  const double span = std::max(box.length(), box.width());
  const double length = grid.x.end() - grid.x.origin;
  if (span == 0.0 || span > 0.1 * length || data.shots().front().receivers.size() < 8) return;
  const std::string message = fmt::format(
      "{}: its positions span only {:g} m of the grid's {:g} m; if the coordinate scalar in its headers is wrong, "
      "state coordinate_scale under [data]",
      data.place(0), span, length);
  const auto [top, bottom] = std::ranges::minmax(data.shots().front().receivers, {}, &Point::z);
  if (bottom.z - top.z > span) return;  // A well.
  if (span < grid.x.step) refuse("{}", message);
  progress.warn(message);
}

void check_against_data(const StatedShots& stated, const Observations& data, const Grid& grid) {
  constexpr std::string_view remedy =
      "leave out sources and receivers to use those of the data, or state geometry = \"survey\" under [data] to use "
      "these";
  if (stated.shots.front().receivers.empty()) {
    refuse("{}: give both sources and receivers, or neither to use those of the data", stated.place);
  }
  const Observations::Tally& tally = data.tally();
  if (stated.shots.size() != tally.stored_shots && stated.shots.size() != tally.stored_shots - tally.merged_shots) {
    refuse("{}: it has {} shots, but the data have {}; {}", stated.place, stated.shots.size(),
           tally.stored_shots - tally.merged_shots, remedy);
  }
  const double reach = 0.01 * grid.x.step;
  const auto same = [&](const Point& a, const Point& b) {
    return std::abs(a.x - b.x) <= reach && std::abs(a.y - b.y) <= 0.01 * grid.y.step &&
           std::abs(a.z - b.z) <= 0.01 * grid.z.step;
  };
  for (int number = 0; number < count_of(data.shots()); ++number) {
    const Shot& held = data.shots()[number];
    const auto matches = [&](const Shot& shot) {
      if (!same(shot.source, held.source)) return false;
      std::vector<Point> sorted = shot.receivers;
      std::erase_if(sorted, [&](const Point& at) { return stated.streamer && is_beside(grid, at); });
      std::ranges::sort(sorted, {}, &Point::x);
      return (tally.dropped() > 0 || sorted.size() == held.receivers.size()) &&
             std::ranges::all_of(held.receivers, [&](const Point& at) {
               return std::any_of(std::ranges::lower_bound(sorted, at.x - reach, {}, &Point::x),
                                  std::ranges::upper_bound(sorted, at.x + reach, {}, &Point::x),
                                  [&](const Point& other) { return same(at, other); });
             });
    };
    if (std::ranges::any_of(stated.shots, matches)) continue;
    refuse("{}: its positions for shot {} are not those in {}; {}", stated.place, number, data.place(number), remedy);
  }
}

}  // namespace anisofwi
