#pragma once

#include <cstdint>
#include <vector>

#include "core/grid.hpp"
#include "core/names.hpp"

namespace anisofwi {

/// What a receiver measures: displacement, particle velocity or pressure.
enum class Component : std::uint8_t { ux, uz, vx, vz, p };

inline constexpr Names<Component, 5> component_names{"component", {"ux", "uz", "vx", "vz", "p"}};

constexpr std::string_view unit_of(Component component) {
  if (component == Component::p) return "Pa";
  return component == Component::ux || component == Component::uz ? "m" : "m/s";
}

constexpr bool is_vertical(Component component) {
  return component == Component::uz || component == Component::vz;
}

/// Sample n of a record is at start + n · step seconds.
struct TimeAxis {
  int samples = 0;
  double step = 0.0;
  double start = 0.0;

  [[nodiscard]] double at(int sample) const { return start + sample * step; }
  [[nodiscard]] double end() const { return at(samples - 1); }
  auto operator<=>(const TimeAxis&) const = default;
};

struct Shot {
  Point source;
  std::vector<Point> receivers;
  TimeAxis time;
};

/// A unit force along (x, z), or an explosion.
struct Mechanism {
  bool explosion = false;
  double x = 0.0;
  double z = 1.0;

  [[nodiscard]] bool is_like(const Mechanism& other) const {
    return explosion == other.explosion && (explosion || x * other.x + z * other.z > 0.999999);
  }
};

struct Survey {
  std::vector<Shot> shots;
  std::vector<Component> components;
  Mechanism mechanism;
  /// In Hz, ascending. If there are any, records are spectra at these, and shots have no time axis.
  std::vector<double> frequencies{};

  [[nodiscard]] int most_receivers() const;
  [[nodiscard]] int most_samples() const;
  /// An axis as long as any shot's.
  [[nodiscard]] TimeAxis longest_axis() const { return {most_samples(), shots.front().time.step}; }
  /// The time of the last sample of any shot.
  [[nodiscard]] double end_time() const;
  /// The numbers of at most so many shots, evenly spread.
  [[nodiscard]] std::vector<int> sample_of_shots(int most) const;
  /// The number of values in a shot's record.
  [[nodiscard]] std::size_t record_size(int shot) const;
};

}  // namespace anisofwi
