#pragma once

#include "config/job.hpp"
#include "core/progress.hpp"
#include "inversion/posterior/log_data.hpp"

namespace anisofwi {

/// What was measured down a vertical well, in SI units.
struct WellLog {
  struct Readings {
    std::vector<double> depths;  ///< Ascending.
    std::vector<double> values;
    std::vector<std::size_t> after_gaps;  ///< The readings that a gap parts from the one before.
  };

  std::string name;
  int ix;  ///< The nearest column of the grid.
  int iy;
  std::map<Property, Readings> fields;

  /// ‖model − log‖₂ / ‖log‖₂ over the readings, with the model interpolated linearly in depth.
  [[nodiscard]] double difference(const Model& model, Property property) const;
  /// The mean of the readings around each node, with `error` in its logarithm.
  [[nodiscard]] std::vector<LogDatum> data(const Model& start, double error) const;
};

/// Keeps the model's fields, and the physical readings within its depths. Refuses a log of which that leaves nothing.
WellLog read_well_log(const WellSpec& spec, const Model& model, Progress& progress);

}  // namespace anisofwi
