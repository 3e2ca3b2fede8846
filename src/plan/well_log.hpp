#pragma once

#include "config/job.hpp"
#include "inversion/posterior/log_data.hpp"

namespace anisofwi {

/// What was measured down a vertical well, in SI units.
struct WellLog {
  struct Readings {
    std::vector<double> depths;  ///< Ascending.
    std::vector<double> values;
  };

  std::string name;
  int ix;  ///< The nearest column of the grid.
  int iy;
  std::map<Property, Readings> fields;

  /// ‖model − log‖₂ / ‖log‖₂ over the readings, with the model interpolated linearly in depth.
  [[nodiscard]] double difference(const Model& model, Property property) const;
  /// The mean of the readings around each node, with `error` in its logarithm. Values that no rock has are left out.
  [[nodiscard]] std::vector<LogDatum> data(const Model& start, double error) const;
};

/// Keeps the model's fields, and the readings within its depths. Refuses a log of which that leaves nothing.
WellLog read_well_log(const WellSpec& spec, const Model& model);

}  // namespace anisofwi
