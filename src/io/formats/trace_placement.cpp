#include "io/formats/trace_placement.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/formats/coordinates.hpp"
#include "io/formats/trace_lattice.hpp"

namespace anisofwi {
namespace {

/// The axis along every `stride`th trace, from the first coordinates that are evenly spaced.
ArrayAxis axis_along(const std::vector<Trace>& traces, std::size_t count, std::size_t stride, double metres_per_unit) {
  if (count < 2) return {count};
  for (const Station Trace::* station : {&Trace::midpoint, &Trace::receiver, &Trace::source}) {
    const Station& first = traces.front().*station;
    const auto distance = [&](std::size_t i) {
      return std::hypot((traces[i * stride].*station).x - first.x, (traces[i * stride].*station).y - first.y);
    };
    const double step = distance(count - 1) / static_cast<double>(count - 1);
    bool even = step > 0.0;
    for (std::size_t i = 0; even && i < count; ++i) even = std::abs(distance(i) / step - static_cast<double>(i)) < 0.1;
    if (!even) continue;
    const Station& second = traces[stride].*station;
    std::optional<double> origin;
    if (second.y == first.y && second.x > first.x) origin = first.x * metres_per_unit;
    if (second.x == first.x && second.y > first.y) origin = first.y * metres_per_unit;
    return {count, step * metres_per_unit, origin};
  }
  return {count};
}

/// The traces in a line, if the file is several whole lines of in-line and cross-line numbers; else zero.
std::size_t traces_per_line(const std::vector<Trace>& traces) {
  if (traces.size() < 4) return 0;
  const auto slow = traces[0].in_line == traces[1].in_line ? &Trace::in_line : &Trace::cross_line;
  const auto fast = slow == &Trace::in_line ? &Trace::cross_line : &Trace::in_line;
  std::size_t width = 1;
  while (width < traces.size() && traces[width].*slow == traces[0].*slow) ++width;
  if (width == 1 || width == traces.size() || traces.size() % width != 0 || traces[0].*fast == traces[1].*fast)
    return 0;
  for (std::size_t i = 0; i < traces.size(); ++i) {
    if (traces[i].*fast != traces[i % width].*fast || traces[i].*slow != traces[i - i % width].*slow) return 0;
  }
  return width;
}

/// The first kind of position that tells the traces apart, in metres. Empty if none does.
MapPoints distinct_positions(const std::vector<Trace>& traces, double metres_per_unit) {
  for (const Station Trace::* station : {&Trace::midpoint, &Trace::receiver, &Trace::source}) {
    MapPoints points;
    for (const Trace& trace : traces)
      points.push_back(MapPoint((trace.*station).x, (trace.*station).y) * metres_per_unit);
    MapPoints sorted = points;
    std::ranges::sort(sorted, {}, [](MapPoint point) { return std::pair(point.real(), point.imag()); });
    if (std::ranges::adjacent_find(sorted) == sorted.end()) return points;
  }
  return {};
}

MapPoint farthest_from(const MapPoints& points, MapPoint from) {
  return std::ranges::max(points, {}, [&](MapPoint point) { return std::norm(point - from); });
}

double rounded_length(double metres) {
  return to_digits(metres, 10);
}

std::optional<TracePlacement> as_section(const MapPoints& points) {
  MapPoint first = farthest_from(points, points.front());
  MapPoint last = farthest_from(points, first);
  const MapPoint span = last - first;
  if ((std::abs(span.real()) >= std::abs(span.imag()) ? span.real() : span.imag()) < 0.0) std::swap(first, last);
  const auto is_behind = [&](MapPoint a, MapPoint b) { return std::real((b - a) * std::conj(last - first)) > 0.0; };
  const bool runs_backward = std::ranges::adjacent_find(points, is_behind) == points.end();
  const bool is_oblique = first.real() != last.real() && first.imag() != last.imag();
  if (runs_backward && is_oblique) std::swap(first, last);
  const double length = std::abs(span);
  const auto count = static_cast<double>(points.size());
  const auto [along, across] = along_and_across(points, (last - first) / length);
  const auto [left, right] = std::ranges::minmax(across);
  // A line may wander, but not so far that the order of its traces is in doubt.
  if (right - left > 0.25 * length) return std::nullopt;

  const double start = std::ranges::min(along);
  // Coordinates in whole metres are up to a metre off.
  const bool is_coarse = length > 1.1 * (count - 1.0) && length < 3.0 * count &&
                         std::ranges::all_of(points, [](MapPoint at) { return at.real() == std::round(at.real()); });
  const double slack = is_coarse ? (count - 1.0) / length : trace_slack;
  const auto is_even = [&](const LineNumbers& numbers, double steps) {
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      if (std::abs((along[i] - start) / length * steps - numbers[i]) > slack) return false;
    }
    return true;
  };
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::sort(order, {}, [&](std::size_t i) { return along[i]; });
  LineNumbers numbers(points.size());
  for (std::size_t rank = 0; rank < order.size(); ++rank) numbers[order[rank]] = static_cast<double>(rank);
  bool even = is_even(numbers, count - 1.0);
  if (LineNumbers gapped = numbered(along, 0.0); !even) {
    const double steps = std::ranges::max(gapped);
    even = count >= least_fill * steps && steps >= count && is_even(gapped, steps);
    if (even) numbers = std::move(gapped);
  }
  TracePlacement placement{{{static_cast<std::size_t>(std::ranges::max(numbers)) + 1}},
                           {numbers.begin(), numbers.end()}};
  ArrayAxis& axis = placement.axes.front();
  placement.is_mirrored = runs_backward && !is_oblique;
  if (!even) {
    placement.warning = "its traces are not evenly spaced, but are taken to be; resample it if that matters";
    return placement;
  }
  axis.step = rounded_length(length / static_cast<double>(axis.count - 1));
  if (first.imag() == last.imag()) axis.origin = first.real();
  if (first.real() == last.real()) axis.origin = first.imag();
  return placement;
}

TracePlacement as_cube(Lattice lattice) {
  const auto eastward = [&](std::size_t side) { return lattice.steps[side].real() / std::abs(lattice.steps[side]); };
  for (const std::size_t side : {0, 1}) {
    if (eastward(side) < 0.0) lattice.reverse(side);
  }
  // Of two sides at 45 degrees, x is the one that runs north-east.
  const auto merit = [&](std::size_t side) { return eastward(side) + (lattice.steps[side].imag() > 0.0 ? 1e-3 : 0.0); };
  const std::size_t x = merit(0) >= merit(1) ? 0 : 1;
  const std::size_t y = 1 - x;
  if ((lattice.steps[y] / lattice.steps[x]).imag() < 0.0) lattice.reverse(y);

  const MapPoint u = lattice.steps[x];
  const MapPoint v = lattice.steps[y];
  const MapPoint corner(std::round(1e6 * lattice.corner.real()) / 1e6 + 0.0,
                        std::round(1e6 * lattice.corner.imag()) / 1e6 + 0.0);
  TracePlacement placement{{{static_cast<std::size_t>(lattice.counts[x]), rounded_length(std::abs(u)), corner.real()},
                            {static_cast<std::size_t>(lattice.counts[y]), rounded_length(std::abs(v)), corner.imag()}},
                           {}};
  for (std::size_t n = 0; n < lattice.numbers[x].size(); ++n) {
    placement.nodes.push_back(
        static_cast<std::size_t>(lattice.numbers[x][n] * lattice.counts[y] + lattice.numbers[y][n]));
  }
  if (std::abs(u.imag()) * lattice.counts[x] > trace_slack * std::abs(v) ||
      std::abs(v.real()) * lattice.counts[y] > trace_slack * std::abs(u)) {
    placement.turn = {corner.real(), corner.imag(), std::arg(u)};
    for (ArrayAxis& axis : placement.axes) axis.origin.reset();
  }
  return placement;
}

/// Fills the gaps in one row of columns: between its traces, and with `to_ends` also beyond the first and the last.
void fill_row(Array& array, std::vector<bool>& filled, std::size_t first, std::size_t stride, std::size_t count,
              bool to_ends) {
  const std::size_t samples = array.axes.back().count;
  std::vector<std::size_t> known;
  for (std::size_t column = first; column < first + count * stride; column += stride) {
    if (filled[column]) known.push_back(column);
  }
  for (std::size_t column = first; !known.empty() && column < first + count * stride; column += stride) {
    const auto next = std::ranges::lower_bound(known, column);
    if (filled[column] || (!to_ends && (next == known.begin() || next == known.end()))) continue;
    const std::size_t a = next == known.begin() ? *next : *(next - 1);
    const std::size_t b = next == known.end() ? a : *next;
    const double share = a == b ? 0.0 : static_cast<double>(column - a) / static_cast<double>(b - a);
    for (std::size_t i = 0; i < samples; ++i)
      array.values[column * samples + i] = between(array.values[a * samples + i], array.values[b * samples + i], share);
    filled[column] = true;
  }
}

}  // namespace

TracePlacement placement_as_stored(const std::vector<Trace>& traces, double metres_per_unit) {
  TracePlacement placement{{axis_along(traces, traces.size(), 1, metres_per_unit)},
                           std::vector<std::size_t>(traces.size())};
  std::iota(placement.nodes.begin(), placement.nodes.end(), std::size_t{0});
  if (const std::size_t width = traces_per_line(traces); width > 0) {
    placement.axes = {axis_along(traces, traces.size() / width, width, metres_per_unit),
                      axis_along(traces, width, 1, metres_per_unit)};
  }
  return placement;
}

TracePlacement placement_by_coordinates(const std::vector<Trace>& traces, double metres_per_unit) {
  const MapPoints points = traces.size() > 1 ? distinct_positions(traces, metres_per_unit) : MapPoints();
  const bool is_spread = !points.empty() && std::abs(farthest_from(points, points.front()) - points.front()) > 1e-9;
  if (const auto lattice = is_spread ? lattice_of(traces, points) : std::nullopt) return as_cube(*lattice);
  TracePlacement stored = placement_as_stored(traces, metres_per_unit);
  if (stored.axes.size() == 1) {
    if (!is_spread) return stored;
    stored.warning = "its traces are neither along a line nor on a rectangular grid, so they lie as they are stored";
    return as_section(points).value_or(stored);
  }
  const Trace& first = traces.front();
  const Trace& last = traces.back();
  if (is_spread || first.in_line != traces[1].in_line || last.in_line < first.in_line ||
      last.cross_line < first.cross_line) {
    stored.warning = fmt::format(
        "its traces have no coordinates on a rectangular grid, so they lie as they are stored, with x along its {} "
        "numbers; "
        "state order = \"xyz\" if that is right, and \"yxz\" if not",
        first.in_line == traces[1].in_line ? "in-line" : "cross-line");
  }
  return stored;
}

void fill_missing_traces(Array& array, const TracePlacement& placement) {
  const std::size_t nx = placement.axes.front().count;
  const std::size_t ny = placement.axes.size() > 1 ? placement.axes.back().count : 1;
  if (placement.nodes.size() == nx * ny) return;
  std::vector<bool> filled(nx * ny);
  for (const std::size_t node : placement.nodes) filled[node] = true;
  for (const bool to_ends : {false, true}) {
    for (std::size_t ix = 0; ix < nx; ++ix) fill_row(array, filled, ix * ny, 1, ny, to_ends);
    for (std::size_t iy = 0; iy < ny; ++iy) fill_row(array, filled, iy, ny, nx, to_ends);
  }
  array.warnings.push_back(fmt::format("{} of its {} traces are missing, and are filled from their neighbours",
                                       nx * ny - placement.nodes.size(), nx * ny));
}

}  // namespace anisofwi
