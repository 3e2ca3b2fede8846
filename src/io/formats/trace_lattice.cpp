#include "io/formats/trace_lattice.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace anisofwi {
namespace {

/// Fits the steps by least squares. Empty unless each trace is at a node of its own.
std::optional<Lattice> fitted_lattice(const MapPoints& points, std::array<LineNumbers, 2> numbers) {
  Lattice lattice{std::move(numbers)};
  const LineNumbers& i = lattice.numbers[0];
  const LineNumbers& j = lattice.numbers[1];
  const auto count = static_cast<double>(points.size());
  lattice.counts = {std::ranges::max(i) + 1.0, std::ranges::max(j) + 1.0};
  if (count < least_fill * lattice.counts[0] * lattice.counts[1] || count < 1.4 * std::ranges::max(lattice.counts))
    return std::nullopt;
  const double mean_i = std::accumulate(i.begin(), i.end(), 0.0) / count;
  const double mean_j = std::accumulate(j.begin(), j.end(), 0.0) / count;
  double ii = 0.0;
  double ij = 0.0;
  double jj = 0.0;
  MapPoint mean;
  MapPoint with_i;
  MapPoint with_j;
  for (std::size_t n = 0; n < points.size(); ++n) {
    const MapPoint point = points[n] - points.front();
    ii += (i[n] - mean_i) * (i[n] - mean_i);
    ij += (i[n] - mean_i) * (j[n] - mean_j);
    jj += (j[n] - mean_j) * (j[n] - mean_j);
    mean += point / count;
    with_i += (i[n] - mean_i) * point;
    with_j += (j[n] - mean_j) * point;
  }
  const double determinant = ii * jj - ij * ij;
  if (!(determinant > 1e-9 * ii * jj)) return std::nullopt;
  const auto [u, v] =
      lattice.steps = {(jj * with_i - ij * with_j) / determinant, (ii * with_j - ij * with_i) / determinant};
  lattice.corner = points.front() + mean - mean_i * u - mean_j * v;
  // The sides must be at right angles.
  if (!(std::abs((u * std::conj(v)).real()) < 0.05 * std::abs(u) * std::abs(v))) return std::nullopt;
  std::vector<bool> taken(static_cast<std::size_t>(lattice.counts[0] * lattice.counts[1]));
  for (std::size_t n = 0; n < points.size(); ++n) {
    const MapPoint off = points[n] - lattice.corner - i[n] * u - j[n] * v;
    const auto node = static_cast<std::size_t>(i[n] * lattice.counts[1] + j[n]);
    if (taken[node] || std::abs((off / u).real()) > trace_slack || std::abs((off / v).real()) > trace_slack)
      return std::nullopt;
    taken[node] = true;
  }
  return lattice;
}

/// The direction of the lines, from the shortest step between traces, made finer over ever longer ones along it.
MapPoint lattice_direction(const MapPoints& points, double& gap) {
  const MapPoint centre =
      std::accumulate(points.begin(), points.end(), MapPoint()) / static_cast<double>(points.size());
  const MapPoint from = std::ranges::min(points, {}, [&](MapPoint point) { return std::norm(point - centre); });
  MapPoints others;
  for (const MapPoint point : points) {
    if (point != from) others.push_back(point - from);
  }
  std::ranges::sort(others, {}, [](MapPoint step) { return std::norm(step); });
  gap = std::abs(others.front());
  MapPoint direction = others.front() / gap;
  for (const MapPoint step : others) {
    const MapPoint local = step / direction;
    if (local.real() > 0.0 && std::abs(local.imag()) < trace_slack * gap) direction = step / std::abs(step);
  }
  return direction;
}

}  // namespace

LineNumbers numbered(const std::vector<double>& values, double least_gap) {
  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::sort(order, {}, [&](std::size_t i) { return values[i]; });
  const auto gap = [&](std::size_t i) { return values[order[i]] - values[order[i - 1]]; };
  std::vector<double> gaps;
  for (std::size_t i = 1; i < order.size(); ++i) {
    if (gap(i) > least_gap) gaps.push_back(gap(i));
  }
  LineNumbers numbers(values.size());
  if (gaps.empty()) return numbers;
  std::ranges::sort(gaps);
  const double step = gaps[(gaps.size() - 1) / 2];
  for (std::size_t i = 1; i < order.size(); ++i) numbers[order[i]] = numbers[order[i - 1]] + std::round(gap(i) / step);
  return numbers;
}

std::array<std::vector<double>, 2> along_and_across(const MapPoints& points, MapPoint direction) {
  std::array<std::vector<double>, 2> found;
  for (const MapPoint point : points) {
    const MapPoint local = (point - points.front()) * std::conj(direction);
    found[0].push_back(local.real());
    found[1].push_back(local.imag());
  }
  return found;
}

std::optional<Lattice> lattice_of(const std::vector<Trace>& traces, const MapPoints& points) {
  std::array<std::vector<double>, 2> lines;
  for (const Trace& trace : traces) {
    lines[0].push_back(trace.in_line);
    lines[1].push_back(trace.cross_line);
  }
  if (auto lattice = fitted_lattice(points, {numbered(lines[0], 0.0), numbered(lines[1], 0.0)})) return lattice;
  double gap = 0.0;
  for (const MapPoint direction : {lattice_direction(points, gap), MapPoint(1.0)}) {
    const auto [along, across] = along_and_across(points, direction);
    if (auto lattice = fitted_lattice(points, {numbered(along, 0.5 * gap), numbered(across, 0.5 * gap)}))
      return lattice;
  }
  return std::nullopt;
}

}  // namespace anisofwi
