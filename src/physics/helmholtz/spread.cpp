#include <array>
#include <cmath>
#include <map>

#include "physics/helmholtz/mesh.hpp"

namespace anisofwi::helmholtz {
namespace {

/// Positions that differ by less than this share of a cell are one.
constexpr double resolution = 1e-10;

using Place = std::array<long long, 2>;

long long quantized(const MeshAxis& axis, double coordinate) {
  return std::llround(axis.user.node_of(coordinate) / resolution);
}

/// Along one direction: the probes of a receiver with their weights, and the nodes of a probe with theirs.
struct AxisProbes {
  const MeshAxis& axis;
  bool at_nodes;

  [[nodiscard]] Interpolation taps(long long place) const {
    return axis.taps(axis.user.origin + static_cast<double>(place) * resolution * axis.user.step);
  }

  [[nodiscard]] std::vector<std::pair<long long, double>> of_receiver(long long place) const {
    if (!at_nodes) return {{place, 1.0}};
    const Interpolation nodes = taps(place);
    std::vector<std::pair<long long, double>> result;
    result.reserve(nodes.weights.size());
    for (const double weight : nodes.weights) result.emplace_back(nodes.first + count_of(result), weight);
    return result;
  }

  [[nodiscard]] Interpolation of_probe(long long probe) const {
    return at_nodes ? Interpolation{static_cast<int>(probe), {1.0}} : taps(probe);
  }
};

void add_point(SparseRows& rows, const Mesh& mesh, const Interpolation& x, const Interpolation& z) {
  for (int i = 0; i < count_of(x.weights); ++i) {
    for (int k = 0; k < count_of(z.weights); ++k)
      rows.add((x.first + i) * mesh.z.count + z.first + k, x.weights[i] * z.weights[k]);
  }
  rows.end_row();
}

/// Each receiver has its weight.
using Layouts = std::map<std::vector<std::pair<Place, double>>, int>;

/// Calls `visit(probe, weight)` for the probes of one receiver.
template <class Visit>
void for_each_probe(const std::array<AxisProbes, 2>& axes, const Place& receiver, const Visit& visit) {
  const auto downward = axes[1].of_receiver(receiver[1]);
  for (const auto& [x, across] : axes[0].of_receiver(receiver[0])) {
    for (const auto& [z, down] : downward) visit(Place{x, z}, across * down);
  }
}

/// It stops counting beyond `most`.
std::map<Place, int> find_probes(const std::array<AxisProbes, 2>& axes, const Layouts& layouts, std::size_t most) {
  std::map<Place, int> probes;
  for (const auto& [receivers, layout] : layouts) {
    for (const auto& receiver : receivers)
      for_each_probe(axes, receiver.first, [&](const Place& probe, double) { probes[probe]; });
    if (probes.size() > most) break;
  }
  return probes;
}

}  // namespace

Spread spread_on(const Mesh& mesh, const Survey& survey, const Processing& processing) {
  Spread spread;
  auto& [probes, layouts, layout_of_shot, first_trace, sources] = spread;
  Layouts distinct;
  for (const Shot& shot : survey.shots) {
    Layouts::key_type receivers;
    receivers.reserve(shot.receivers.size());
    for (const Point& at : shot.receivers) {
      receivers.emplace_back(Place{quantized(mesh.x, at.x), quantized(mesh.z, at.z)},
                             processing.trace_weight(offset_between(shot.source, at)));
    }
    layout_of_shot.push_back(distinct.emplace(std::move(receivers), count_of(distinct)).first->second);
    first_trace.push_back(first_trace.back() + shot.receivers.size());
    add_point(sources, mesh, mesh.x.taps(shot.source.x), mesh.z.taps(shot.source.z));
  }

  const auto axes_for = [&](int choice) {
    return std::array{AxisProbes{mesh.x, choice % 2 == 1}, AxisProbes{mesh.z, choice >= 2}};
  };
  int best = 0;
  std::map<Place, int> numbers = find_probes(axes_for(best), distinct, SIZE_MAX);
  for (int choice = 1; choice < 4; ++choice) {
    std::map<Place, int> others = find_probes(axes_for(choice), distinct, numbers.size());
    if (others.empty() || others.size() >= numbers.size()) continue;
    numbers = std::move(others);
    best = choice;
  }

  const std::array axes = axes_for(best);
  for (auto& [place, number] : numbers) {
    number = probes.rows();
    add_point(probes, mesh, axes[0].of_probe(place[0]), axes[1].of_probe(place[1]));
  }
  layouts.resize(distinct.size());
  for (const auto& [receivers, layout] : distinct) {
    SparseRows& rows = layouts[layout];
    for (const auto& receiver : receivers) {
      for_each_probe(axes, receiver.first,
                     [&](const Place& probe, double weight) { rows.add(numbers.at(probe), receiver.second * weight); });
      rows.end_row();
    }
  }
  return spread;
}

}  // namespace anisofwi::helmholtz
