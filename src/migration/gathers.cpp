#include "migration/gathers.hpp"

#include <algorithm>
#include <utility>

#include "core/field_filters.hpp"
#include "modelling/illumination.hpp"
#include "survey/processing/processing.hpp"

namespace anisofwi {
namespace {

constexpr double degree = pi / 180.0;

/// It turns a step in velocity into a peak.
Field vertical_derivative(const Grid& grid, const Field& field) {
  Field result(field.size());
  for (std::size_t top = 0; top < field.size(); top += grid.z.count) {
    for (int iz = 1; iz + 1 < grid.z.count; ++iz)
      result[top + iz] = (field[top + iz + 1] - field[top + iz - 1]) / (2.0 * grid.z.step);
  }
  return result;
}

/// Σ g·g' over all pairs of live classes, over the most that it can be for their energy. The gathers are first averaged
/// over `across` metres, since in one class the gaps between shots leave steep stripes.
double flatness_of(const Grid& grid, const OffsetClasses& classes, const Field& gathers, double across) {
  std::vector<int> live(grid.z.count);
  Field sum(grid.size());
  Field energy(grid.size());
  for (int index = 0; index < classes.count(); ++index) {
    const std::span<const double> own = std::span(gathers).subspan(index * grid.size(), grid.size());
    if (std::ranges::all_of(own, [](double value) { return value == 0.0; })) continue;
    for (int iz = 0; iz < grid.z.count; ++iz) live[iz] += classes.mute(index, grid.z.at(iz)) > 0.0 ? 1 : 0;
    const Field gather = smooth_symmetrically(grid, Field(own.begin(), own.end()), across, 0.0);
    for (std::size_t i = 0; i < gather.size(); ++i) {
      sum[i] += gather[i];
      energy[i] += square(gather[i]);
    }
  }
  double alike = 0.0;
  double most = 0.0;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    alike += square(sum[i]) - energy[i];
    most += (live[i % grid.z.count] - 1) * energy[i];
  }
  return most > 0.0 ? alike / most : 0.0;
}

}  // namespace

OffsetClasses::OffsetClasses(const Survey& survey, const Grid& grid, const MigrationOptions& options)
    : count_(options.offsets), max_angle_(options.max_angle * degree) {
  double longest = 0.0;
  for (const Shot& shot : survey.shots) {
    for (const Point& receiver : shot.receivers) {
      shortest_ = std::min(shortest_, offset_between(shot.source, receiver));
      longest = std::max(longest, offset_between(shot.source, receiver));
      top_ = std::min(top_, 0.5 * (shot.source.z + receiver.z));
    }
  }
  longest = std::min(longest, 2.0 * (grid.z.end() - top_) * std::tan(max_angle_));
  width_ = std::max(longest - shortest_, 1e-3 * grid.x.step) * (1.0 + 1e-9) / count_;
}

int OffsetClasses::of(const Point& source, const Point& receiver) const {
  return static_cast<int>(std::min<double>((offset_between(source, receiver) - shortest_) / width_, count_));
}

double OffsetClasses::mute(int index, double depth) const {
  if (max_angle_ >= 90.0 * degree) return 1.0;
  const double inside = (max_angle_ - std::atan2(0.5 * centre(index), depth - top_)) / (0.2 * max_angle_);
  return square(std::sin(0.5 * pi * std::clamp(inside, 0.0, 1.0)));
}

Migration make_gathers(const Grid& grid, const OffsetClasses& classes, AdjointImages found, double wavelength,
                       const MigrationOptions& options) {
  const Field weights = illumination_weights(smooth(grid, found.illumination, 0.25 * wavelength));
  Migration result{{}, std::move(found.images), Field(grid.size())};
  for (int index = 0; index < classes.count(); ++index) {
    result.offsets.push_back(classes.centre(index));
    const std::span<double> gather = std::span(result.gathers).subspan(index * grid.size(), grid.size());
    Field field(grid.size());
    for (std::size_t i = 0; i < field.size(); ++i) field[i] = gather[i] * square(weights[i]);
    add_scaled(field, -1.0, smooth(grid, field, 0.15 * wavelength));
    if (options.derivative) field = vertical_derivative(grid, field);
    for (int iz = 0; iz < grid.z.count; ++iz) {
      const double mute = classes.mute(index, grid.z.at(iz));
      for (std::size_t i = iz; i < field.size(); i += grid.z.count) result.image[i] += gather[i] = mute * field[i];
    }
  }
  result.flatness = flatness_of(grid, classes, result.gathers, 0.4 * wavelength);

  // The scale means nothing, and may lie outside float32's range.
  const double largest = largest_magnitude(result.image);
  for (Field* field : {&result.image, &result.gathers}) {
    for (double& value : *field) value = largest > 0.0 ? value / largest : value;
  }
  return result;
}

AdjointImages migrate_by_offset(Modelling& modelling, const Model& model, const Objective& objective,
                                const OffsetClasses& classes) {
  const AdjointSource unpredicted = [&](int index, const Shot& shot, int length, const Samples& direct, Samples data) {
    const double energy = dot_product(direct, direct);
    add_scaled(data, energy > 0.0 ? -dot_product(direct, data) / energy : 0.0, direct);
    for (std::size_t trace = 0; trace < data.size() / length; ++trace) {
      if (classes.of(shot.source, shot.receivers[trace % shot.receivers.size()]) != index)
        std::fill_n(&data[trace * length], length, 0.0);
    }
    return data;
  };
  return modelling.migrate(model, objective, classes.count(), unpredicted);
}

}  // namespace anisofwi
