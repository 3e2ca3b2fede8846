#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "modelling/modelling.hpp"

namespace anisofwi {

struct MigrationOptions {
  int offsets = 0;                 ///< Classes of equal width.
  double max_angle = 0.0;          ///< Of a straight ray from the vertical, in degrees.
  std::optional<double> smooth{};  ///< σ of the model, in m; by default a quarter of a wavelength.
  bool derivative = false;
};

/// Equal ranges of offset, from the survey's shortest to its longest, or the longest that `max_angle` leaves anything
/// of.
class OffsetClasses {
 public:
  OffsetClasses(const Survey& survey, const Grid& grid, const MigrationOptions& options);

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] double centre(int index) const { return shortest_ + (index + 0.5) * width_; }
  /// It may be beyond the last.
  [[nodiscard]] int of(const Point& source, const Point& receiver) const;
  /// The share of a class's image that is kept at a depth. Wide angles hold refractions and stretch.
  [[nodiscard]] double mute(int index, double depth) const;

 private:
  int count_;
  double max_angle_;
  double top_ = HUGE_VAL;  ///< The depth of the shallowest midpoint.
  double shortest_ = HUGE_VAL;
  double width_;
};

struct Migration {
  std::vector<double> offsets;  ///< The centre of each class.
  Field gathers;                ///< [offset][node]
  Field image;                  ///< Their sum.
  /// The mean correlation between the classes, weighted by energy: 1 if all are alike, and 0 if they are unrelated.
  double flatness = 0.0;
};

/// Evens the images out by their illumination, and takes off what varies over more than about `wavelength`.
Migration make_gathers(const Grid& grid, const OffsetClasses& classes, AdjointImages found, double wavelength,
                       const MigrationOptions& options);

inline constexpr Imaging migration_imaging{
    .gradient = true, .illumination = true, .anisotropy = false, .velocity = VelocityImage::reflectivity};

/// Migrates what the smooth `model` does not predict, one class of offsets at a time. The prediction is first scaled to
/// fit each shot, so that the data may have any unit, and may lack their direct waves.
AdjointImages migrate_by_offset(Modelling& modelling, const Model& model, const Objective& objective,
                                const OffsetClasses& classes);

}  // namespace anisofwi
