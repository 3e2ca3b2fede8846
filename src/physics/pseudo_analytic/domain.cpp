#include "physics/pseudo_analytic/domain.hpp"

#include <cmath>
#include <limits>

#include "core/error.hpp"
#include "device/grid_fft.hpp"

namespace anisofwi::pseudo_analytic {
namespace {

constexpr int down = 2;

struct NodeSpan {
  int first;
  int last;
};

/// The nodes of one axis that matter to a shot. A path out to x and back is at least (x − source) + (x − receiver)
/// long.
NodeSpan span_of(const Shot& shot, int axis, const Axis& nodes, double reach, double aperture) {
  const double source = coordinates_of(shot.source)[axis];
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  for (const Point& receiver : shot.receivers) {
    lowest = std::min(lowest, coordinates_of(receiver)[axis]);
    highest = std::max(highest, coordinates_of(receiver)[axis]);
  }
  const double from = std::min(source, lowest);
  const double to = std::max(source, highest);
  const auto node = [&](double position) { return static_cast<int>(std::clamp(position, 0.0, nodes.count - 1.0)); };
  return {node(std::floor(nodes.node_of(std::clamp(0.5 * (source + lowest - reach), from - aperture, from)))),
          node(std::ceil(nodes.node_of(std::clamp(0.5 * (source + highest + reach), to, to + aperture))))};
}

/// Thicker layers cost less in 2D, and their echoes spread less.
double wanted_nodes(const Tuning& tuning, double speed, const Axis& axis, bool is_3d) {
  return (is_3d ? 2.0 : 5.0) * speed / (tuning.frequency * axis.step);
}

/// Fast rock at an edge gets no more than a limit, since little comes back from it.
int layer_nodes(const Tuning& tuning, double edge_speed, const Axis& axis, bool is_3d) {
  const auto nodes = [&](double speed) { return wanted_nodes(tuning, speed, axis, is_3d); };
  if (is_3d) return static_cast<int>(std::clamp(nodes(edge_speed), 12.0, 28.0));
  return static_cast<int>(std::clamp(nodes(edge_speed), 20.0, std::clamp(nodes(tuning.slowest), 64.0, 128.0)));
}

int padded_length(int nodes, int axis) {
  return axis == down ? 2 * fast_grid_length(divide_up(nodes, 2))
                      : fast_grid_length(nodes);  // z is transformed in pairs.
}

/// At the depth d in a layer, from 0 to 1, γ is (onset·d^power + wall·d⁸) · speed / thickness. Slowing shortens the
/// waves and turns them into the layer. tools/sponge_echoes.py prints what each profile sends back.
struct SpongeProfile {
  double onset;
  double power;
  double wall;
  double slowing;
  double slowing_power;
};

constexpr SpongeProfile for_crossing_waves{3.1, 1.8, 12.3, 0.62, 1.25};
constexpr SpongeProfile for_grazing_waves{6.0, 3.5, 16.0, 0.65, 3.3};

struct Sponge {
  int nodes = 0;  ///< At least.
  double speed = 0.0;
  bool is_grazed = false;
  SpongeProfile profile = for_crossing_waves;
};

/// Whether a path from a source to a receiver, by way of a wavelength beyond an edge, meets it at more than 50°.
bool is_grazed(const Survey& survey, int axis, double edge, double wavelength) {
  return std::ranges::any_of(survey.shots, [&](const Shot& shot) {
    const PerAxis<double> from = coordinates_of(shot.source);
    return std::ranges::any_of(shot.receivers, [&](const Point& receiver) {
      const PerAxis<double> to = coordinates_of(receiver);
      const double along =
          square(to[(axis + 1) % 3] - from[(axis + 1) % 3]) + square(to[(axis + 2) % 3] - from[(axis + 2) % 3]);
      return along > square(1.2 * (std::abs(from[axis] - edge) + std::abs(to[axis] - edge) + 2.0 * wavelength));
    });
  });
}

Sponge sponge_at(const Grid& grid, int axis, int side, const Survey& survey, const Tuning& tuning,
                 std::optional<int> nodes) {
  const Axis user = axes_of(grid)[axis];
  const double speed = tuning.edge_speeds[axis][side];
  const double wavelength = speed / tuning.frequency;
  const bool grazed = is_grazed(survey, axis, side == 0 ? user.origin : user.end(), wavelength);
  Sponge sponge{nodes.value_or(layer_nodes(tuning, speed, user, grid.is_3d()) * (grazed ? 7 : 5) / 5), speed, grazed};
  // A gentle onset takes room from the rest, which a thin layer cannot spare.
  if (grazed && sponge.nodes * user.step > 2.4 * wavelength) sponge.profile = for_grazing_waves;
  return sponge;
}

void fill_layers(PaddedAxis& axis, const std::array<Sponge, 2>& sponges) {
  axis.damping.assign(axis.length, 0.0);
  axis.slowing.assign(axis.length, 0.0);
  for (int node = 0; node < axis.length; ++node) {
    const int place = axis.in_window(node);
    if (place >= 0 && place < axis.window) continue;
    const double thickness =
        (place < 0 ? axis.before : axis.length - axis.before - axis.window) + (axis.mirrored ? 1.0 : 0.5);
    const double depth = (place < 0 ? -place : place - axis.window + 1) / thickness;
    const auto& [nodes, speed, grazed, profile] = sponges[place < 0 ? 0 : 1];
    axis.damping[node] = speed / (thickness * axis.user.step) *
                         (profile.onset * std::pow(depth, profile.power) + profile.wall * std::pow(depth, 8));
    axis.slowing[node] = profile.slowing * std::pow(depth, profile.slowing_power);
  }
}

}  // namespace

// The limit on fast rock is meant, unless the whole survey lies along it. So elsewhere the slowest rock decides.
std::optional<ThinSponge> thin_sponge(const Setup& setup, const Tuning& tuning) {
  const Grid& grid = setup.grid();
  constexpr double least_share = 0.7;  // The error of a wave along a layer grows as the inverse of this share.
  std::optional<ThinSponge> found;
  for (int edge = 0; edge < 6; ++edge) {
    const int a = edge / 2;
    const int side = edge % 2;
    const Axis axis = axes_of(grid)[a];
    if (axis.count == 1 || (a == down && side == 0 && setup.free_surface)) continue;
    const Sponge sponge = sponge_at(grid, a, side, setup.survey, tuning, std::nullopt);
    const auto is_along = [&, place = side == 0 ? axis.origin : axis.end()](const Point& at) {
      return std::abs(coordinates_of(at)[a] - place) < tuning.slowest / tuning.frequency;
    };
    const bool carries_survey = sponge.is_grazed && std::ranges::all_of(setup.survey.shots, [&](const Shot& shot) {
                                  return is_along(shot.source) && std::ranges::all_of(shot.receivers, is_along);
                                });
    const double wanted = wanted_nodes(tuning, carries_survey ? sponge.speed : tuning.slowest, axis, grid.is_3d()) *
                          (sponge.is_grazed ? 1.4 : 1.0);
    if (sponge.nodes < least_share * wanted && (!found || wanted > found->wanted))
      found = {sponge.nodes, static_cast<int>(std::min(wanted, 1e4))};
  }
  return found;
}

Domain::Domain(const Grid& user_grid, const Survey& survey, const Tuning& tuning, const PseudoAnalyticOptions& options,
               double reach)
    : grid(user_grid), origins(survey.shots.size()) {
  for (int a = 0; a < 3; ++a) {
    PaddedAxis& axis = axes[a];
    axis.user = axes_of(grid)[a];
    if (axis.user.count == 1) continue;
    axis.mirrored = a == down && options.free_surface;
    for (std::size_t shot = 0; shot < origins.size(); ++shot) {
      const NodeSpan span =
          span_of(survey.shots[shot], a, axis.user, reach, a == down ? HUGE_VAL : options.aperture.value_or(HUGE_VAL));
      origins[shot][a] = axis.mirrored ? 0 : span.first;
      axis.window = std::max(axis.window, span.last - origins[shot][a] + 1);
    }

    const std::array sponges = {sponge_at(grid, a, 0, survey, tuning, options.absorbing_nodes),
                                sponge_at(grid, a, 1, survey, tuning, options.absorbing_nodes)};
    const std::array layers = {sponges[0].nodes, sponges[1].nodes};
    const auto length_for = [&](int window) {
      return padded_length(axis.mirrored ? 2 * (window + layers[1]) : window + layers[0] + layers[1], a);
    };
    axis.length = length_for(axis.window);
    if (length_for(axis.user.count) == axis.length) axis.window = axis.user.count;
    for (PerAxis<int>& origin : origins) origin[a] = std::min(origin[a], axis.user.count - axis.window);
    // What a fast length adds goes to the layers.
    axis.before = axis.mirrored
                      ? axis.length / 2
                      : static_cast<int>(product(axis.length - axis.window, layers[0]) / (layers[0] + layers[1]));
    fill_layers(axis, sponges);
  }
  if (1.0 * axes[0].length * axes[1].length * axes[2].length > std::numeric_limits<int>::max()) {
    refuse("a shot's grid of {} x {} x {} nodes is too large; use a coarser grid, or set numerics.aperture",
           axes[0].length, axes[1].length, axes[2].length);
  }
}

Grid Domain::window() const {
  return {{axes[0].window, grid.x.step}, {axes[1].window, grid.y.step}, {axes[2].window, grid.z.step}};
}

}  // namespace anisofwi::pseudo_analytic
